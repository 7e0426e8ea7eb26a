"""Write the saved notebooks as web pages, with their pictures."""

import re
import sys
from pathlib import Path

import nbformat
from nbconvert import HTMLExporter

from . import keeping
from .build import WIDGET
from .sources import CONTENTS, NOTEBOOKS


def write(folder: Path, notebooks: Path = NOTEBOOKS) -> None:
    exporter = HTMLExporter(exclude_input_prompt=True, exclude_output_prompt=True)
    paths = sorted([*notebooks.glob("*.ipynb"), *notebooks.glob("solutions/*.ipynb")])
    if not (paths := [path for path in paths if not keeping.is_kept(path)]):
        sys.exit(f"There are no notebooks in {notebooks}.")
    if files := [path for path in (folder, *folder.parents) if path.is_file()]:
        sys.exit(f"{files[0]} is a file; name a folder for the pages.")
    for path, notebook in [(path, _read(path)) for path in paths]:
        notebook.metadata.pop("widgets", None)
        for cell in notebook.cells:
            if cell.cell_type == "markdown":
                cell.source = re.sub(r"(\]\([^):]+)\.ipynb\)", r"\1.html)", cell.source)
                cell.source = cell.source.replace(f"]({CONTENTS}.html)", "](index.html)")
                for title in re.findall(r"\A# (.*)", cell.source):
                    notebook.metadata.setdefault("title", title)
            for output in cell.get("outputs", []):
                output.get("data", {}).pop(WIDGET, None)
        name = "index" if path.stem == CONTENTS else path.stem
        target = folder / path.parent.relative_to(notebooks) / f"{name}.html"
        html = exporter.from_notebook_node(notebook)[0].replace("\r\n", "\n")
        keeping.replace(target, keeping.stamped(f"{html}<!-- {keeping.BLANK} -->\n"))
    print(f"The course is in {folder}; it starts at index.html.")
    if own := [path.name for path in paths if not keeping.untouched(path.read_bytes())]:
        print(f"Look before you publish: these show what was saved in them: {', '.join(own)}.")


def _read(path: Path) -> nbformat.NotebookNode:
    try:
        return nbformat.read(path, as_version=4)
    except (ValueError, nbformat.ValidationError):
        sys.exit(f"{path} is no valid notebook. Repair it, or move it out of that folder.")


if __name__ == "__main__":
    write(Path(sys.argv[1]))
