"""Chapters of format version 1, which jupytext paired with a Markdown file.

Jupytext refuses a pair whose files disagree, or shows only one of them. We hand out each file on
its own. The first save makes that last; the Markdown file is never removed.
"""

import re
from difflib import SequenceMatcher
from pathlib import Path
from typing import Any

from nbformat.v4 import new_markdown_cell

_FILTER = "-jupytext.text_representation.jupytext_version"
_PAIRING = re.compile(
    rf"^    formats: ipynb,md\r?\n(?=    notebook_metadata_filter: {_FILTER})", re.M
)
# Other people's pairs may have the same settings, but not these words.
_OURS = re.compile(r"import crlib|\[Contents\]\(contents\.ipynb\)|\(00_obstacle_problem\.ipynb\)")
_UNANSWERED = re.compile(r"def .*:\n +\.\.\.  # your code here\s+exercises\.check\(\w+\)\s*")
_NOTE = "*The chapter's `.md` file was newer than this notebook, and has this version:*"


def unpair(notebook: Any, path: Path) -> None:
    """End the pairing of the notebook at `path`, and take in the edits of a newer text file."""
    pairing = {"formats": "ipynb,md", "notebook_metadata_filter": _FILTER}
    ours = pairing.items() <= notebook.metadata.get("jupytext", {}).items()
    if ours and any(_OURS.search(cell.source) for cell in notebook.cells):
        notebook.cells = _merged(notebook.cells, _newer_cells(notebook, path))
        del notebook.metadata["jupytext"]


def unpaired_text(text: str) -> str:
    """The text file without its pairing. Opened as a notebook, it then overwrites no other."""
    return _PAIRING.sub("", text, count=1) if _OURS.search(text) else text


def _newer_cells(notebook: Any, path: Path) -> list[Any]:
    """The cells of the text file, if it was changed after the notebook."""
    text = path.with_suffix(".md")
    try:
        import jupytext

        if text.stat().st_mtime < path.stat().st_mtime:
            return []
        cells = jupytext.reads(text.read_text(encoding="utf-8-sig"), "md").cells
        unchanged = jupytext.reads(jupytext.writes(notebook, "md"), "md").cells
    except Exception:  # whatever is wrong with the text file must not lock the notebook
        return []
    return [] if _inputs(cells) == _inputs(unchanged) else cells


def _merged(own: list[Any], others: list[Any]) -> list[Any]:
    """Both versions wherever they differ, except that an answer takes the place of a blank."""
    cells = []
    matcher = SequenceMatcher(None, _inputs(own), _inputs(others), autojunk=False)
    for kind, start, stop, other_start, other_stop in matcher.get_opcodes():
        kept = own[start:stop]
        if kind != "equal" and (added := _written(others[other_start:other_stop])):
            kept = _written(kept)
            kept += [new_markdown_cell(_NOTE), *added] if kept else added
        cells += kept
    return cells


def _written(cells: list[Any]) -> list[Any]:
    return [cell for cell in cells if not _UNANSWERED.fullmatch(cell.source)]


def _inputs(cells: list[Any]) -> list[tuple[str, str]]:
    return [(cell.cell_type, cell.source.strip()) for cell in cells]
