"""The time from a key press on a panel's first slider to its new picture, in Chromium."""

import os
import statistics
from pathlib import Path
from tempfile import TemporaryDirectory

import psutil

from tools import browser, sources

PRESSES = 10


def main() -> None:
    core = min(os.sched_getaffinity(0))
    with TemporaryDirectory() as folder, browser.lab(Path(folder)) as lab:
        for source in sources.chapters():
            lab.open(f"{source.stem}.ipynb")
            for process in psutil.Process().children(recursive=True):
                if (
                    process.status() != psutil.STATUS_ZOMBIE
                    and "ipykernel_launcher" in process.cmdline()
                ):
                    process.cpu_affinity([core])
            lab.run_all()
            medians = []
            for panel in lab.panels():
                delays = []
                for press in range(PRESSES):
                    delays.append(lab.press(panel, "ArrowRight" if press % 2 else "ArrowLeft"))
                    lab.settle(panel)
                medians.append(f"{1000 * statistics.median(delays):.0f}")
            print(f"{source.stem:22} median ms for each panel: {', '.join(medians)}", flush=True)


if __name__ == "__main__":
    main()
