"""`run.py html`: write the saved notebooks as a book that needs no network."""

import argparse
import sys
from importlib.util import find_spec
from pathlib import Path

import nbformat

from . import keeping
from .book import site, typesetting
from .sources import CONTENTS, NOTEBOOKS


def write(folder: Path, notebooks: Path = NOTEBOOKS, solutions: bool = True) -> None:
    patterns = ["*.ipynb", "solutions/*.ipynb"] if solutions else ["*.ipynb"]
    paths = sorted(path for pattern in patterns for path in notebooks.glob(pattern))
    if not (paths := [path for path in paths if not keeping.is_kept(path)]):
        sys.exit(f"There are no notebooks in {notebooks}.")
    if files := [path for path in (folder, *folder.parents) if path.is_file()]:
        sys.exit(f"{files[0]} is a file; name a folder for the pages.")
    pages: dict[str, nbformat.NotebookNode] = {}
    for path in paths:
        stem = "index" if path.stem == CONTENTS else path.stem
        name = (path.parent.relative_to(notebooks) / stem).as_posix()
        if name in (*pages, "search"):
            sys.exit(f"The book has another page {name}.html. Rename {path}.")
        pages[name] = _read(path)
    if not all(map(find_spec, typesetting.PACKAGES)):
        sys.exit("The book needs more packages: pip install -r requirements-book.txt")
    site.update(folder, typesetting.typeset(pages, notebooks, solutions), solutions)
    print(f"The course is in {folder}; it starts at index.html.")
    if own := [path.name for path in paths if not keeping.untouched(path.read_bytes())]:
        print(f"Look before you publish: these show what was saved in them: {', '.join(own)}.")


def _read(path: Path) -> nbformat.NotebookNode:
    try:
        return nbformat.read(path, as_version=4)
    except (ValueError, AttributeError, nbformat.ValidationError):
        sys.exit(f"{path} is no valid notebook. Repair it, or move it out of that folder.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m tools.pages", description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--no-solutions", action="store_true", help="leave the solutions out")
    arguments = parser.parse_args()
    try:
        write(arguments.folder, solutions=not arguments.no_solutions)
    except OSError as error:
        sys.exit(f"The book could not be written: {error}")
