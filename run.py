"""Set up the workbook in .venv, then open it, test it or export it. Needs Python 3.11 or newer."""

from __future__ import annotations

import argparse
import hashlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")

COMMANDS = """commands:
  (none)         open the workbook in JupyterLab; options go to JupyterLab
  test           run the tests; further arguments go to pytest
  lint           run ruff and mypy
  html [FOLDER]  write the course as web pages, by default into site/
  build [NN]     remake the notebooks from notebooks/source/, or only chapter NN
"""


def call(*arguments: str | Path, quiet: bool = False) -> int:
    """Run the environment's Python as if the environment were active."""
    path = os.pathsep.join([str(PYTHON.parent), os.environ.get("PATH", "")])
    # The matrices are too small to gain from threads, and a class shares its cores.
    environment = {"OMP_NUM_THREADS": "1", **os.environ, "PATH": path, "PYTHONUTF8": "1"}
    output = subprocess.DEVNULL if quiet else None
    command = [str(part) for part in (PYTHON, *arguments)]
    process = subprocess.Popen(command, cwd=ROOT, env=environment, stdout=output, stderr=output)
    while True:
        try:
            return process.wait()
        except KeyboardInterrupt:  # the child has got it too, and decides how to stop
            continue


def works() -> bool:
    try:
        return call("-m", "pip", "--version", quiet=True) == 0
    except OSError:
        return False


def install(requirements: str) -> None:
    """Install a list of requirements and crlib, unless a stamp says that this is done."""
    lists = [ROOT / name for name in ("pyproject.toml", "requirements.txt", requirements)]
    wanted = hashlib.sha256(os.fsencode(ROOT) + b"".join(map(Path.read_bytes, lists))).hexdigest()
    stamp, unfinished = VENV / f"{requirements}.done", VENV / "unfinished"
    # pip can leave a package half written and later take it for whole, so we start afresh.
    broken = unfinished.exists() or not PYTHON.exists()
    if not broken and stamp.exists() and stamp.read_text() == wanted:
        return
    if broken or not works():
        create()
    print(f"Installing {requirements} into .venv. The first time, this takes a few minutes.")
    sys.stdout.flush()
    unfinished.touch()
    if call("-m", "pip", "install", "--disable-pip-version-check", "-r", requirements, "-e", "."):
        sys.exit("The install did not finish; pip says why above. Run the same command again.")
    stamp.write_text(wanted)
    unfinished.unlink()


def create() -> None:
    if Path(sys.prefix).resolve() == VENV.resolve():
        sys.exit(".venv must be made afresh. Deactivate it, and run the same command again.")
    if VENV.exists():
        shutil.rmtree(VENV)
    VENV.mkdir()
    (VENV / "unfinished").touch()
    if subprocess.call([sys.executable, "-m", "venv", str(VENV)]):
        sys.exit("Python could not make .venv. On Debian and Ubuntu, install python3-venv.")


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(f"The workbook needs Python 3.11 or newer, and this is {sys.version.split()[0]}.")
    parser = argparse.ArgumentParser(
        usage="python run.py [command] [arguments]",
        description=__doc__,
        epilog=COMMANDS,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    named = arguments and not arguments[0].startswith("-")
    command, *rest = arguments if named else ["", *arguments]
    if command != "test" and {"-h", "--help"} & set(rest):
        parser.parse_args(["--help"])
    if command not in ("", "test", "lint", "html", "build"):
        parser.error(f"unknown command {command!r}; see python run.py --help")

    install("requirements-dev.txt" if command in ("test", "lint") else "requirements.txt")
    if command == "test":
        return call("-m", "pytest", *rest)
    if command == "lint":
        checks = [("ruff", "check"), ("ruff", "format", "--check"), ("mypy",)]
        return int(any([call("-m", *check) for check in checks]))
    if command == "html":
        return call("-m", "tools.pages", Path(rest[0]).resolve() if rest else ROOT / "site")
    if command == "build":
        return call("-m", "tools.build", *rest)
    as_root = ["--allow-root"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    landing = "--LabApp.default_url=/lab/tree/notebooks/contents.ipynb"
    return call("-m", "jupyterlab", landing, *as_root, *rest)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
