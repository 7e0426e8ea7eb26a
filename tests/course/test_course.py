"""The notebooks as files. nbval runs them."""

import re

import jupytext
import nbformat
import pytest

import crlib
from tools import build, pages

ROOT = build.NOTEBOOKS.parent
NOTEBOOKS = {
    path: notebook
    for source in [build.NOTEBOOKS / "source/contents.md", *build.SOURCES]
    for path, notebook in build.derived(source).items()
}
CHAPTERS = [build.NOTEBOOKS / f"{source.stem}.ipynb" for source in build.SOURCES]


def inputs(notebook):
    return [(cell.cell_type, cell.source) for cell in notebook.cells]


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_a_notebook_is_in_step_with_its_source_and_its_text_file(path):
    saved = nbformat.read(path, as_version=4)
    assert inputs(saved) == inputs(NOTEBOOKS[path]), "run: python run.py build"
    if path.parent.name != "solutions":
        assert saved.metadata.jupytext.formats == "ipynb,md"
        assert inputs(jupytext.read(path.with_suffix(".md"))) == inputs(saved)
    assert path.stat().st_size < 1.5e6
    for cell in saved.cells:
        for link in re.findall(r"\]\(([^):]+)\)", cell.source) * (cell.cell_type == "markdown"):
            assert (path.parent / link).exists()
        for output in cell.get("outputs", []):
            assert output.output_type != "error" and output.get("name") != "stderr"


@pytest.mark.parametrize("path", CHAPTERS, ids=lambda path: path.stem)
def test_a_chapter_has_its_length_its_exercises_and_its_stills(path):
    cells = nbformat.read(path, as_version=4).cells
    prose = "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
    words = re.findall(
        r"[A-Za-z][\w'’-]*", re.sub(r"\$\$.*?\$\$|\$.*?\$|\]\(.*?\)", " ", prose, flags=re.S)
    )
    assert 1200 <= len(words) <= 2000
    assert len(re.findall(r"^\*\*\d\.\d \(", prose, re.M)) >= 4 and "**Solution" not in prose
    panels = [cell for cell in cells if re.search(r"^labs\.\w+\(", cell.source, re.M)]
    assert panels and all(
        set(cell.outputs[-1].data) == {"image/png", "text/plain"} for cell in panels
    )
    assert any("labs.bench(" in cell.source for cell in panels) == (path.name[1] in "12456")


def test_the_web_pages_have_their_pictures_and_link_to_each_other(tmp_path):
    pages.write(tmp_path)
    found = list(tmp_path.rglob("*.html"))
    assert len(found) == len(NOTEBOOKS) and (tmp_path / "index.html").exists()
    for page in found:
        text = page.read_text(encoding="utf-8")
        links = re.findall(r'<a href="([^"#:]+)"', text)
        assert links and all((page.parent / link).exists() for link in links)
    afem = (tmp_path / "06_afem.html").read_text(encoding="utf-8")
    assert afem.count('src="data:image/png') == 10 and "<title>6. Adaptivity" in afem


@pytest.mark.parametrize(
    "page", [ROOT / "README.md", *ROOT.glob("docs/*.md")], ids=lambda p: p.name
)
def test_the_manual_s_links_and_examples(page):
    text = page.read_text(encoding="utf-8")
    for link in re.findall(r"\]\(([^):#]+)[#)]", text):
        assert (page.parent / link).exists()
    for code in re.findall(r"```python\n(import crlib.*?)```", text, re.S):
        exec(code, {})


def test_the_api_page_lists_every_public_name():
    text = (ROOT / "docs/api.md").read_text(encoding="utf-8")
    rooms = [getattr(crlib, name) for name in [*crlib.__all__, "plots", "labs", "exercises"]]
    names = crlib.__all__ + [name for room in rooms for name in getattr(room, "__all__", [])]
    assert [name for name in names if not re.search(rf"[`.]{name}\b", text)] == []
