"""What `run.py html` writes into a folder, and what it leaves there. See also test_book.py."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from helpers import ROOT
from nbformat.v4 import new_markdown_cell, new_notebook

from tools import keeping, pages
from tools.book import site

pytestmark = pytest.mark.slow


def save(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    nbformat.write(new_notebook(cells=[new_markdown_cell(text)]), path)


def contents(folder):
    paths = [path for path in folder.rglob("*") if path.is_file()]
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}


def earlier_page(path, text):
    """A page as releases before the book wrote it: stamped, and on no list."""
    keeping.replace(path, keeping.stamped(f"{text}<!-- {keeping.BLANK} -->\n"))


def test_a_page_of_the_lecturer_s_own_is_kept_and_ours_are_replaced(tmp_path, as_built):
    for name in ("contents.ipynb", "contents-kept-1.ipynb"):
        shutil.copy(as_built / "contents.ipynb", tmp_path / name)
    folder = tmp_path / "site"
    folder.mkdir()
    (folder / "index.html").write_text("my course site")
    pages.write(folder, tmp_path)
    first = contents(folder)
    pages.write(folder, tmp_path)
    assert contents(folder) == first
    names = sorted(path.name for path in folder.iterdir())
    assert names == [
        "book-files",
        "index-kept-1.html",
        "index.html",
        "search.html",
        "searchindex.js",
    ]
    assert (folder / "index-kept-1.html").read_text() == "my course site"


@pytest.mark.parametrize("text", ["<<<<<<< HEAD", "[]"])
def test_a_damaged_notebook_is_named_before_a_page_is_written(tmp_path, as_built, text):
    shutil.copy(as_built / "contents.ipynb", tmp_path)
    (tmp_path / "own.ipynb").write_text(text)
    with pytest.raises(SystemExit, match="own.ipynb is no valid notebook"):
        pages.write(tmp_path / "site", tmp_path)
    assert not (tmp_path / "site").exists()


@pytest.mark.parametrize("name", ["index", "search"])
def test_a_notebook_may_not_take_the_place_of_another_page(tmp_path, name):
    for stem in ("contents", name):
        save(tmp_path / f"{stem}.ipynb", "# A title")
    with pytest.raises(SystemExit, match=f"another page {name}.html. Rename .*{name}.ipynb"):
        pages.write(tmp_path / "site", tmp_path)
    assert not (tmp_path / "site").exists()


def test_pages_with_somebody_s_work_in_them_are_pointed_out(tmp_path, as_built, capsys):
    with pytest.raises(SystemExit, match="no notebooks"):
        pages.write(tmp_path / "site", tmp_path)
    contents = shutil.copy(as_built / "contents.ipynb", tmp_path)
    with pytest.raises(SystemExit, match="is a file"):
        pages.write(tmp_path / "contents.ipynb", tmp_path)
    (tmp_path / "exam.ipynb").write_bytes(Path(contents).read_bytes().replace(b"hill", b"42"))
    pages.write(tmp_path / "site", tmp_path)
    assert capsys.readouterr().out.endswith("saved in them: exam.ipynb.\n")
    assert "over a 42" in (tmp_path / "site/exam.html").read_text(encoding="utf-8")


def test_no_trace_of_the_solutions_stays_in_a_folder_that_had_them(tmp_path, as_built):
    course, folder, chapter = tmp_path / "course", tmp_path / "site", "01_elements"
    save(course / "solutions/own.ipynb", "# Answers\n\nIt is zugzwang.")
    (course / "solutions/plot.png").write_bytes(b"zugzwang!")
    links = '[one](./solutions/own.ipynb#Answers), <a href="solutions/own.html">two</a>'
    save(course / "own.ipynb", f"# Tasks\n\nSee {links}. ![A plot](solutions/plot.png)")
    for name in (f"{chapter}.ipynb", f"solutions/{chapter}.ipynb"):
        shutil.copy(as_built / name, course / name)
    for name in (f"{chapter}.html", f"solutions/{chapter}.html", "solutions/gone.html"):
        earlier_page(folder / name, "An earlier page")
    traces = rb"zugzwang|enVnendhbmch|[Ww]orked solutions|solutions/"  # the second is the picture

    pages.write(folder, course)
    found = contents(folder)
    assert not any("-kept-" in name for name in found)
    assert b"zugzwang" in found["searchindex.js"] and b"enVnendhbmch" in found["own.html"]
    assert b'href="own.html"' in found["index.html"]  # made up, as there is no contents.ipynb

    pages.write(folder, course, solutions=False)
    found = contents(folder)
    assert [name for name, data in found.items() if re.search(traces, data)] == []
    assert not (folder / "solutions").exists() and b"See one, two." in found["own.html"]


def test_the_command_takes_the_flag(tmp_path):
    command = [sys.executable, "-m", "tools.pages", tmp_path, "--no-solutions"]
    subprocess.run(command, cwd=ROOT, check=True)
    found = contents(tmp_path)
    assert "06_afem.html" in found and not (tmp_path / "solutions").exists()
    assert [name for name, data in found.items() if b"solutions/" in data] == []


def test_only_unchanged_files_of_ours_are_replaced_or_removed(tmp_path, capsys):
    names = "a.css", "b.css", "old.html", "notes.html", "solutions/a.html", "solutions/b.html"
    site.update(tmp_path, dict.fromkeys(names, b"first\n"), solutions=True)
    own = dict.fromkeys(["a.css", "notes.html", "solutions/a.html", "book-files/my.css"], b"mine")
    for name, data in (own | {"b.css": b"first\r\n"}).items():
        (tmp_path / name).write_bytes(data)
    earlier_page(tmp_path / "week1.html", "A copy of a page")
    own["week1.html"] = (tmp_path / "week1.html").read_bytes()

    new = dict.fromkeys(names[:2], b"second\n")
    site.update(tmp_path, new, solutions=False)
    found = contents(tmp_path)
    del found["book-files/as-built.json"]
    assert found == own | new | {"a-kept-1.css": b"mine"}
    said = capsys.readouterr().out
    assert "a-kept-1.css" in said and "notes.html is no longer part" in said
    assert said.endswith("were kept: solutions/a.html.\n")


@pytest.mark.parametrize("obstacle", ["solutions", "solutions/a.html/notes.txt"])
def test_something_in_the_way_is_named_before_a_page_is_written(tmp_path, obstacle):
    (tmp_path / obstacle).parent.mkdir(parents=True, exist_ok=True)
    (tmp_path / obstacle).write_text("mine")
    with pytest.raises(SystemExit, match="solutions.* where the book needs a"):
        site.update(tmp_path, {"index.html": b"", "solutions/a.html": b""}, solutions=True)
    assert contents(tmp_path) == {obstacle: b"mine"}
