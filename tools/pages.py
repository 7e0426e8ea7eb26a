"""Write the saved notebooks as web pages, with their pictures."""

import re
import sys
from pathlib import Path

import nbformat
from nbconvert import HTMLExporter

from .build import _WIDGET, CONTENTS, NOTEBOOKS


def write(folder: Path) -> None:
    exporter = HTMLExporter(exclude_input_prompt=True, exclude_output_prompt=True)
    for path in sorted([*NOTEBOOKS.glob("*.ipynb"), *NOTEBOOKS.glob("solutions/*.ipynb")]):
        notebook = nbformat.read(path, as_version=4)
        notebook.metadata.pop("widgets", None)
        for cell in notebook.cells:
            if cell.cell_type == "markdown":
                cell.source = re.sub(r"(\]\([^):]+)\.ipynb\)", r"\1.html)", cell.source)
                cell.source = cell.source.replace(f"]({CONTENTS}.html)", "](index.html)")
                for title in re.findall(r"\A# (.*)", cell.source):
                    notebook.metadata.setdefault("title", title)
            for output in cell.get("outputs", []):
                output.get("data", {}).pop(_WIDGET, None)
        name = "index" if path.stem == CONTENTS else path.stem
        target = folder / path.parent.relative_to(NOTEBOOKS) / f"{name}.html"
        target.parent.mkdir(parents=True, exist_ok=True)
        target.write_text(exporter.from_notebook_node(notebook)[0], encoding="utf-8")
    print(f"The course is in {folder}; it starts at index.html.")


if __name__ == "__main__":
    write(Path(sys.argv[1]))
