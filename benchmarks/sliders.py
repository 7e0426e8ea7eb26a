"""The time from a key press on a panel's first slider to its new picture, in Chromium."""

import argparse
import statistics
from itertools import cycle
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import nbformat
from nbformat.v4 import new_code_cell, new_notebook

from crlib import Table
from tools import browser

from .chapters import ONE_CORE
from .commits import checked_out

PRESSES, ROUNDS = 8, 2
PAUSES = (100, 300, 500, 700)  # ms after a run; some presses meet the drawing of the sharp picture
BENCHES = ("interpolation", "duality", "errors", "estimator", "energy")
PLAIN = "push bases interpolation penalty jumps duality_gap iterates rates comparison indicators"
PANELS = {
    **{name: "" for name in f"{PLAIN} efficiency adaptive race playground project".split()},
    **{f"bench {quantity}": repr(quantity) for quantity in BENCHES},
    "slices": "{0}.solve({0}.examples.radial_3d().refined(3))",
}


def delays(lab: browser.Lab, panel: Any) -> list[float]:
    found = []
    for press, pause in zip(range(PRESSES), cycle(PAUSES)):
        found.append(1000 * lab.press(panel, "ArrowRight" if press % 2 else "ArrowLeft"))
        lab.page.wait_for_timeout(50)
        panel.locator(".progress").wait_for(state="hidden")
        lab.page.wait_for_timeout(pause)
    lab.page.wait_for_timeout(1000)  # the next panel has the kernel to itself
    return found


def medians(lab: browser.Lab, path: Path, setup: str, calls: list[str]) -> list[float]:
    """The panels share a kernel, and take turns."""
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python"}}
    cells = [new_code_cell(code) for code in [setup, *calls]]
    nbformat.write(new_notebook(cells=cells, metadata=kernel), path)
    lab.open(path.name)
    lab.run_all()
    panels = lab.panels()
    lab.settle(panels[0])
    rounds = [[delays(lab, panel) for panel in panels] for _ in range(ROUNDS)]
    return [statistics.median(sum(parts, [])) for parts in zip(*rounds)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--beside", metavar="COMMIT", help="also time the panels of this commit")
    commit, rows = parser.parse_args().beside, []
    with TemporaryDirectory() as folder, browser.lab(Path(folder)) as lab:
        other = checked_out(commit, folder).labs if commit else None
        setup = f"{ONE_CORE}; import sys; sys.path.append({folder!r}); import crlib"
        for index, (label, argument) in enumerate(PANELS.items()):
            name = label.split()[0]
            packages = ["crlib", *["beside"] * hasattr(other, name)]
            calls = [f"import {p}; {p}.labs.{name}({argument.format(p)})" for p in packages]
            times = medians(lab, Path(folder, f"notebooks/panel{index}.ipynb"), setup, calls)
            rows.append([*times, float("nan")][:2])
            print(label, *map(round, times), flush=True)
    ours, theirs = zip(*rows)
    ratios = [a / b for a, b in rows]
    columns = {"panel": PANELS, "ms": ours} | ({"beside": theirs, "ratio": ratios} if other else {})
    print(Table(columns, ".3g"))
    if other:
        both = [ratio for ratio in ratios if ratio == ratio]
        print(f"median ratio {statistics.median(both):.2f}, largest {max(both):.2f}")


if __name__ == "__main__":
    main()
