"""`run.py build` and `run.py fresh`: the notebooks with their outputs. Neither loses an edit."""

import os
import shutil
import subprocess
import sys
from collections.abc import Sequence
from copy import deepcopy
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError
from nbformat import NotebookNode

from . import keeping, stills
from .sources import NOTEBOOKS, SourceError, course, inputs, named_files

QUIET = ["--log-level=ERROR"]  # for the kernel


def executed(path: Path, notebook: NotebookNode) -> str:
    """The stamped text of a notebook, after a run in the folder that it belongs in."""
    path.parent.mkdir(exist_ok=True)
    notebook = deepcopy(notebook)
    client = NotebookClient(
        notebook,
        store_widget_state=False,
        record_timing=False,
        coalesce_streams=True,
        extra_arguments=QUIET,
    )
    outside = {key: value for key, value in os.environ.items() if key != "JPY_SESSION_NAME"}
    try:
        client.execute(cwd=str(path.parent), env=outside)  # even if JupyterLab called us
    except CellExecutionError as error:
        raise SourceError(f"{error}\n{path} is as it was, since this cell failed.") from None
    notebook.metadata.language_info = {"name": "python", "pygments_lexer": "ipython3"}
    notebook.metadata.crlib = keeping.BLANK
    stills.lighten(notebook)
    return keeping.stamped(nbformat.writes(notebook) + "\n")


def pristine(path: Path, notebook: NotebookNode) -> str:
    """The notebook as its source gives it: from git if it is there, which keeps a clone clean."""
    found = _in_step(_committed(path), notebook) or _in_step(_saved(path), notebook)
    return found or executed(path, notebook)


def out_of_step(folder: Path) -> list[Path]:
    """The notebooks that are missing, or were changed, or whose source was."""
    return [path for path, given in course(folder).items() if not _in_step(_saved(path), given)]


def copy_as_built(target: Path, folder: Path = NOTEBOOKS) -> None:
    """Copy the course without anybody's work in it, for tests and benchmarks."""
    notebooks = course(folder)
    for path, notebook in notebooks.items():
        text = keeping.untouched(_saved(path)) or pristine(path, notebook)
        keeping.replace(target / path.relative_to(folder), text)
    shutil.copytree(folder / "source", target / "source")
    cells = (cell for notebook in notebooks.values() for cell in notebook.cells)
    for path in named_files(cells, folder):
        if not (target / path.name).exists():
            (shutil.copytree if path.is_dir() else shutil.copy)(path, target / path.name)


def _in_step(data: bytes, notebook: NotebookNode) -> str | None:
    text = keeping.untouched(data)
    return text if text and inputs(nbformat.reads(text, 4)) == inputs(notebook) else None


def _saved(path: Path) -> bytes:
    return path.read_bytes() if path.is_file() else b""


def _committed(path: Path) -> bytes:
    return _git(path.parent, "show", f"HEAD:./{path.name}")


def _committed_course(folder: Path) -> dict[Path, NotebookNode]:
    names = _git(folder, "ls-files", "-z", "*.ipynb").decode().split("\0")
    texts = {folder / name: keeping.untouched(_committed(folder / name)) for name in names if name}
    return {path: nbformat.reads(text, 4) for path, text in texts.items() if text}


def _git(folder: Path, *arguments: str) -> bytes:
    try:
        return subprocess.run(["git", *arguments], cwd=folder, capture_output=True).stdout
    except OSError:  # no git, or no such folder
        return b""


def main(command: str, prefixes: Sequence[str], folder: Path = NOTEBOOKS) -> None:
    """Chapters are named by their number, or by the start of their file's name."""
    graded = command == "fresh" and not (folder / "source").exists()  # a lecturer may hide it
    notebooks = (_committed_course(folder) if graded else {}) or course(folder)
    starts = [Path(prefix).stem.zfill(2 * prefix.isdigit()) for prefix in prefixes]
    for prefix, start in zip(prefixes, starts):
        if not any(path.name.startswith(start) for path in notebooks):
            names = ", ".join(path.stem for path in notebooks if path.parent == folder)
            sys.exit(f"There is no chapter {prefix!r}. The notebooks are: {names}.")
    make, written = pristine if command == "fresh" else executed, False
    for path, notebook in notebooks.items():
        if path.name.startswith(tuple(starts) or ""):
            text = make(path, notebook)
            if keeping.replace(path, text):
                print(f"Wrote {path.relative_to(folder.parent)}, {len(text) / 1e6:.2f} MB")
                written = True
    if written:
        print("If JupyterLab has one of these open, choose File > Reload Notebook from Disk there.")
    else:
        print("Nothing to write: the notebooks are as their sources give them.")


if __name__ == "__main__":
    try:
        main(sys.argv[1], sys.argv[2:])
    except SourceError as error:
        sys.exit(str(error))
