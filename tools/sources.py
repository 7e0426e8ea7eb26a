"""Each chapter and its worked solutions come from one source in notebooks/source/.

In a source, everything from the heading "## Exercises" or "## Stage" on also goes into the
solutions, after the first code cell. Markdown cells that start with "**Solution" go there alone,
and so do the lines of a code cell between "# solution" and "# end". Hints stay out of them.
"""

import re
from collections.abc import Iterable
from copy import deepcopy
from pathlib import Path

import jupytext
from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell, new_notebook

NOTEBOOKS = Path(__file__).resolve().parents[1] / "notebooks"
CONTENTS = "contents"
BACK_MATTER = ("outlook", "appendix_paper")  # pages after the chapters, without exercises

_ANSWER = re.compile(r"^( *)# solution\n(.*?)^ *# end$\n?", re.M | re.S)
_HINT = re.compile(r"\n*<details>\s*<summary>Hint.*?</details>", re.S)
_LINK = re.compile(r"\]\((\w+\.ipynb)\)")
_KERNEL = {"display_name": "Python 3 (ipykernel)", "language": "python", "name": "python3"}


class SourceError(ValueError):
    """The sources do not make a course."""


def chapters(folder: Path = NOTEBOOKS) -> list[Path]:
    """The sources of the chapters, in their order, without the copies that file browsers make."""
    found = sorted((folder / "source").glob("[0-9]*.md"))
    return [path for path in found if not re.search(r"[- ][Cc]opy\W*\d*\W*$", path.stem)]


def pages(folder: Path = NOTEBOOKS) -> list[Path]:
    """The sources of the chapters and of the pages that follow them."""
    back = [folder / "source" / f"{name}.md" for name in BACK_MATTER]
    return chapters(folder) + [path for path in back if path.is_file()]


def course(folder: Path = NOTEBOOKS) -> dict[Path, NotebookNode]:
    """All notebooks that the sources give, without outputs, by their paths."""
    sources = [folder / "source" / f"{CONTENTS}.md", *pages(folder)]
    return {path: notebook for source in sources for path, notebook in _derived(source).items()}


def inputs(notebook: NotebookNode) -> list[tuple[str, str]]:
    """What must be equal for a notebook to be in step with its source."""
    return [(cell.cell_type, cell.source) for cell in notebook.cells]


def named_files(cells: Iterable[NotebookNode], folder: Path) -> list[Path]:
    """The data and pictures in the folder that these cells name."""
    words = "\n".join(cell.source for cell in cells)
    return [p for p in folder.iterdir() if re.search(rf"""["'(]{re.escape(p.name)}["'/)]""", words)]


def _derived(source: Path) -> dict[Path, NotebookNode]:
    if not source.is_file():
        raise SourceError(f"{source} is missing. In a clone, git restore notebooks/source gets it.")
    folder = source.parents[1]
    cells = [part for cell in jupytext.read(source).cells for part in _split(cell)]
    if source.stem == CONTENTS:
        return {folder / f"{CONTENTS}.ipynb": _notebook(cells)}
    name = f"{source.stem}.ipynb"
    if source.stem in BACK_MATTER:
        top, bottom = (new_markdown_cell(_links(source)) for _ in range(2))
        return {folder / name: _notebook([top, *cells, bottom])}
    chapter, answers, headings = [], [], ("## Exercises", "## Stage")
    start = next((i for i, cell in enumerate(cells) if cell.source.startswith(headings)), None)
    setup = next((cell for cell in cells if cell.cell_type == "code"), None)
    if start is None or setup is None:
        raise SourceError(f"{source} needs a code cell, and the heading '## Exercises'.")
    for index, cell in enumerate(cells):
        if not cell.source.startswith("**Solution"):
            chapter.append(_edited(cell, _ANSWER.sub(_blank, cell.source)))
        if index >= start and (solved := _HINT.sub("", _ANSWER.sub(r"\2", cell.source))):
            answers.append(_edited(cell, _LINK.sub(r"](../\1)", solved)))
    links = _links(source)
    head = f"# Worked solutions to chapter {_title(source)}\n\n[Back to the chapter](../{name})"
    foot = f"[Worked solutions](solutions/{name})\n\n---\n\n{links}"
    return {
        folder / name: _notebook([new_markdown_cell(links), *chapter, new_markdown_cell(foot)]),
        folder / "solutions" / name: _notebook([new_markdown_cell(head), setup, *answers]),
    }


def _split(cell: NotebookNode) -> list[NotebookNode]:
    """Start a new cell at each section, exercise and solution."""
    if cell.cell_type != "markdown":
        return [cell]
    parts = re.split(r"\n\n(?=## |\*\*\d\.\d \(|\*\*Solution)", cell.source)
    return [new_markdown_cell(part) for part in parts]


def _blank(answer: re.Match[str]) -> str:
    """A function's body needs the dots. On their own they would print "Ellipsis"."""
    return f"{answer[1]}...  # your code here\n" if answer[1] else "# your experiment here\n"


def _edited(cell: NotebookNode, source: str) -> NotebookNode:
    copy = deepcopy(cell)
    copy.source = source.rstrip("\n")
    return copy


def _title(source: Path) -> str:
    if not (titles := re.findall(r"^# (.*)", source.read_text(encoding="utf-8"), re.M)):
        raise SourceError(f"{source} needs a title, on a line that starts with '# '.")
    return str(titles[0])


def _links(source: Path) -> str:
    sources = pages(source.parents[1])
    index = sources.index(source)
    before = [f"[← {_title(s)}]({s.stem}.ipynb)" for s in sources[max(index - 1, 0) : index]]
    after = [f"[{_title(s)} →]({s.stem}.ipynb)" for s in sources[index + 1 : index + 2]]
    return " · ".join([*before, f"[Contents]({CONTENTS}.ipynb)", *after])


def _notebook(cells: list[NotebookNode]) -> NotebookNode:
    notebook = new_notebook(metadata={"kernelspec": _KERNEL})
    notebook.cells = deepcopy(cells)
    for index, cell in enumerate(notebook.cells):
        cell.id, cell.metadata = f"cell-{index}", NotebookNode()
        if cell.cell_type == "code" and "labs.view(" in cell.source:
            cell.metadata.tags = ["nbval-ignore-output"]  # a build keeps only the view's still
    return notebook
