"""Make each chapter and its worked solutions from their one source in notebooks/source/.

In a source, everything from the heading "## Exercises" on also goes into the solutions, after the
first code cell. Markdown cells that start with "**Solution" go there alone, and so do the lines
of a code cell between "# solution" and "# end".
"""

import base64
import io
import re
import sys
from copy import deepcopy
from pathlib import Path

import jupytext
import nbformat
from nbclient import NotebookClient
from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell, new_notebook
from PIL import Image

NOTEBOOKS = Path(__file__).resolve().parents[1] / "notebooks"
SOURCES = sorted((NOTEBOOKS / "source").glob("[0-9]*.md"))
CONTENTS = "contents"
QUIET = ["--log-level=ERROR"]  # for the kernel

_ANSWER = re.compile(r"^( *)# solution\n(.*?)^ *# end\n", re.M | re.S)
_KERNEL = {"display_name": "Python 3 (ipykernel)", "language": "python", "name": "python3"}
_WIDGET = "application/vnd.jupyter.widget-view+json"


def derived(source: Path) -> dict[Path, NotebookNode]:
    """The notebooks that come from a source, without outputs, by their paths."""
    cells = [part for cell in jupytext.read(source).cells for part in _split(cell)]
    if source.stem == CONTENTS:
        return {NOTEBOOKS / f"{CONTENTS}.ipynb": _notebook(cells, paired=True)}
    chapter, answers = [], []
    start = next(i for i, cell in enumerate(cells) if cell.source.startswith("## Exercises"))
    for index, cell in enumerate(cells):
        if not cell.source.startswith("**Solution"):
            chapter.append(_edited(cell, r"\1...  # your code here\n"))
        if index >= start:
            answers.append(_edited(cell, r"\2"))
    name, links = f"{source.stem}.ipynb", _links(source)
    head = f"# Worked solutions to chapter {_title(source)}\n\n[Back to the chapter](../{name})"
    setup = next(cell for cell in cells if cell.cell_type == "code")
    foot = f"[Worked solutions](solutions/{name})\n\n---\n\n{links}"
    return {
        NOTEBOOKS / name: _notebook(
            [new_markdown_cell(links), *chapter, new_markdown_cell(foot)], paired=True
        ),
        NOTEBOOKS / "solutions" / name: _notebook(
            [new_markdown_cell(head), setup, *answers], paired=False
        ),
    }


def build(source: Path) -> None:
    """Run and write the notebooks of a source. One whose text and numbers are the same is kept."""
    for path, notebook in derived(source).items():
        path.parent.mkdir(exist_ok=True)
        NotebookClient(
            notebook, store_widget_state=False, record_timing=False, extra_arguments=QUIET
        ).execute(cwd=str(path.parent))
        notebook.metadata.language_info = {"name": "python", "pygments_lexer": "ipython3"}
        for cell in notebook.cells:
            for output in cell.get("outputs", []):
                _lighten(output.get("data", {}))
        text = nbformat.writes(notebook) + "\n"
        if not path.exists() or path.read_text(encoding="utf-8") != text:
            path.write_text(text, encoding="utf-8", newline="\n")
            print(f"wrote {path.relative_to(NOTEBOOKS.parent)}, {len(text) / 1e6:.2f} MB")
        if "jupytext" in notebook.metadata:  # after the notebook, or JupyterLab finds it outdated
            jupytext.write(notebook, path.with_suffix(".md"))


def _split(cell: NotebookNode) -> list[NotebookNode]:
    """Start a new cell at each section, exercise and solution."""
    if cell.cell_type != "markdown":
        return [cell]
    parts = re.split(r"\n\n(?=## |\*\*\d\.\d \(|\*\*Solution)", cell.source)
    return [new_markdown_cell(part) for part in parts]


def _edited(cell: NotebookNode, answer: str) -> NotebookNode:
    copy = deepcopy(cell)
    copy.source = _ANSWER.sub(answer, cell.source)
    return copy


def _title(source: Path) -> str:
    return re.findall(r"^# (.*)", source.read_text(encoding="utf-8"), re.M)[0]


def _links(source: Path) -> str:
    index = SOURCES.index(source)
    before = [f"[← {_title(s)}]({s.stem}.ipynb)" for s in SOURCES[max(index - 1, 0) : index]]
    after = [f"[{_title(s)} →]({s.stem}.ipynb)" for s in SOURCES[index + 1 : index + 2]]
    return " · ".join([*before, f"[Contents]({CONTENTS}.ipynb)", *after])


def _notebook(cells: list[NotebookNode], paired: bool) -> NotebookNode:
    notebook = new_notebook(metadata={"kernelspec": _KERNEL})
    if paired:
        keep = {"notebook_metadata_filter": "-jupytext.text_representation.jupytext_version"}
        notebook.metadata.jupytext = nbformat.from_dict({"formats": "ipynb,md", **keep})
    notebook.cells = deepcopy(cells)
    for index, cell in enumerate(notebook.cells):
        cell.id, cell.metadata = f"cell-{index}", NotebookNode()
    return notebook


def _lighten(data: NotebookNode) -> None:
    """Keep a panel's still and not its widget, which needs a kernel; and use 256 colours."""
    data.pop(_WIDGET, None)
    if "image/png" in data:
        picture, file = Image.open(io.BytesIO(base64.b64decode(data["image/png"]))), io.BytesIO()
        reduced = picture.convert("RGB").quantize(
            256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE
        )
        reduced.save(file, "png", optimize=True)
        data["image/png"] = base64.b64encode(file.getvalue()).decode()


def main(prefixes: list[str]) -> None:
    sources = [NOTEBOOKS / "source" / f"{CONTENTS}.md", *SOURCES]
    for prefix in prefixes:
        if not any(source.name.startswith(prefix) for source in sources):
            sys.exit(f"No file in notebooks/source starts with {prefix!r}.")
    for source in sources:
        if source.name.startswith(tuple(prefixes) or ""):
            build(source)


if __name__ == "__main__":
    main(sys.argv[1:])
