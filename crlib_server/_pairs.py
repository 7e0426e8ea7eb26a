"""Chapters of format version 1, which jupytext paired with a Markdown file.

Jupytext refuses a pair whose files disagree, or shows only one of them. We hand out each file on
its own. The first save makes that last; the Markdown file is never removed.
"""

import re
from difflib import SequenceMatcher
from pathlib import Path
from textwrap import indent
from typing import Any

from nbformat.v4 import new_markdown_cell

_FILTER = "-jupytext.text_representation.jupytext_version"
_PAIRING = re.compile(
    rf"^    formats: ipynb,md\r?\n(?=    notebook_metadata_filter: {_FILTER})", re.M
)
# Other people's pairs may have the same settings, but not these words.
_OURS = re.compile(r"import crlib|\[Contents\]\(contents\.ipynb\)|\(00_obstacle_problem\.ipynb\)")
_UNANSWERED = re.compile(r"def .*:\n +\.\.\.  # your code here\s+exercises\.check\(\w+\)\s*")
_NOTE = "*The chapter's `.md` file differs from this notebook here. It has:*"


def unpair(notebook: Any, path: Path) -> None:
    """End the pairing of the notebook at `path`, and take in what only its text file has."""
    pairing = {"formats": "ipynb,md", "notebook_metadata_filter": _FILTER}
    ours = pairing.items() <= notebook.metadata.get("jupytext", {}).items()
    if ours and any(_OURS.search(cell.source) for cell in notebook.cells):
        notebook.cells = _merged(notebook.cells, *_text_cells(notebook, path))
        del notebook.metadata["jupytext"]


def unpaired_text(text: str) -> str:
    """The text file without its pairing. Opened as a notebook, it then overwrites no other."""
    return _PAIRING.sub("", text, count=1) if _OURS.search(text) else text


def _text_cells(notebook: Any, path: Path) -> tuple[list[Any], bool]:
    """The cells of the text file if they differ, and whether it is the newer of the two."""
    text = path.with_suffix(".md")
    try:
        import jupytext

        cells = jupytext.reads(text.read_text(encoding="utf-8-sig"), "md").cells
        unchanged = jupytext.reads(jupytext.writes(notebook, "md"), "md").cells
        newer = text.stat().st_mtime >= path.stat().st_mtime
    except Exception:  # whatever is wrong with the text file must not lock the notebook
        return [], False
    return [] if _inputs(cells) == _inputs(unchanged) else cells, newer


def _merged(own: list[Any], others: list[Any], newer: bool) -> list[Any]:
    """Both versions wherever they differ, except that an answer takes the place of a blank.

    Copying changes a file's date, so the date only decides whether the others' code may run.
    """
    cells = []
    matcher = SequenceMatcher(None, _inputs(own), _inputs(others), autojunk=False)
    for kind, start, stop, other_start, other_stop in matcher.get_opcodes():
        kept, added = own[start:stop], _written(others[other_start:other_stop])
        if kind == "equal" or not added:
            cells += kept
        elif kept and not _written(kept):
            cells += added
        else:
            cells += [*kept, new_markdown_cell(_NOTE), *(added if newer else map(_quoted, added))]
    return cells


def _quoted(cell: Any) -> Any:
    return new_markdown_cell(indent(cell.source, "    ")) if cell.cell_type == "code" else cell


def _written(cells: list[Any]) -> list[Any]:
    return [cell for cell in cells if not _UNANSWERED.fullmatch(cell.source)]


def _inputs(cells: list[Any]) -> list[tuple[str, str]]:
    return [(cell.cell_type, cell.source.strip()) for cell in cells]
