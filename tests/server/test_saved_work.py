"""What a Jupyter server with our extension hands out and writes, beside jupytext or without it."""

import asyncio
import json
import os
import shutil

import nbformat
import pytest
from helpers import released_chapter
from jupyter_core.utils import ensure_async
from jupyter_server.services.contents.largefilemanager import (
    AsyncLargeFileManager,
    LargeFileManager,
)
from jupytext.async_contentsmanager import build_async_jupytext_contents_manager_class
from jupytext.sync_contentsmanager import build_sync_jupytext_contents_manager_class
from nbformat.sign import MemorySignatureStore, NotebookNotary
from nbformat.v4 import new_code_cell, new_notebook, new_output

from crlib_server import _manager
from tools.sources import inputs
from tools.stills import WIDGET

NAME = "00_obstacle_problem"
SAVED = released_chapter()
ANSWER, BLANK = "return 1 - (1 - c) ** 0.5  # my answer", "...  # your code here"
MANAGERS = {
    "jupytext": build_async_jupytext_contents_manager_class(_manager(AsyncLargeFileManager)),
    "synchronous": build_sync_jupytext_contents_manager_class(_manager(LargeFileManager)),
    "plain": _manager(AsyncLargeFileManager),
}


class Server:
    def __init__(self, kind, folder):
        notary = NotebookNotary(secret=b"test", store_factory=MemorySignatureStore)
        self.manager = MANAGERS[kind](root_dir=str(folder), notary=notary)
        self.notebook, self.text = folder / f"{NAME}.ipynb", folder / f"{NAME}.md"

    def open(self, suffix=".ipynb"):
        model = asyncio.run(ensure_async(self.manager.get(NAME + suffix, type="notebook")))
        nbformat.validate(model["content"])
        return model["content"]

    def save(self, notebook, suffix=".ipynb"):
        model = {"type": "notebook", "content": json.loads(json.dumps(notebook))}
        asyncio.run(ensure_async(self.manager.save(model, NAME + suffix)))


@pytest.fixture(params=MANAGERS)
def server(request, tmp_path):
    released_chapter(tmp_path)
    return Server(request.param, tmp_path)


def edit(path, old=ANSWER, new=ANSWER, age=0):
    assert old.encode() in path.read_bytes()
    path.write_bytes(path.read_bytes().replace(old.encode(), new.encode()))
    os.utime(path, (1e9 - age,) * 2)


def panel_outputs(notebook):
    (cell,) = [cell for cell in notebook.cells if cell.source == "labs.push()"]
    return [set(output.data) for output in cell.outputs]


def test_a_panel_opens_as_a_picture_with_a_hint_and_is_saved_as_a_picture(server):
    still = {"image/png", "text/plain"}
    assert panel_outputs(SAVED) == [still | {WIDGET}]
    assert panel_outputs(server.open()) == [{"text/markdown", "text/plain"}, still]
    for notebook in (server.open(), SAVED):
        server.save(notebook)
        assert panel_outputs(nbformat.read(server.notebook, as_version=4)) == [still]


def test_pictures_open_with_their_text_alternatives_and_a_view_keeps_its_data(server):
    plotly, about = "application/vnd.plotly.v1+json", {"width": 9, "alt": '"<b>'}

    def output(name, **more):
        data = {"image/png": "AAAA", "text/plain": name, **more}
        return new_output("display_data", data, metadata={"image/png": about})

    outputs = [output("<figure>"), output("<view: a>", **{plotly: {}}), output("<view: b>")]
    outputs.append(output("<Image>", **{"text/html": "theirs"}))
    server.save(new_notebook(cells=[new_code_cell(outputs=outputs)]))
    figure, live, hint, _, other = (opened := server.open()).cells[0].outputs
    assert figure.data["text/html"].endswith('AAAA" width="9" alt="&quot;&lt;b&gt;">')
    assert plotly in live.data and "This view is a still" in hint.data["text/plain"]
    assert other == outputs[-1]
    server.save(opened)
    assert nbformat.read(server.notebook, as_version=4).cells[0].outputs == outputs


@pytest.mark.parametrize("age", [100, 0, -100], ids=["older", "as old", "newer"])
@pytest.mark.parametrize("text", ["same", "unanswered", "missing", "damaged", "from Windows"])
def test_a_pair_opens_with_the_notebook_s_answer_whatever_its_text_file_is(server, text, age):
    edit(server.notebook)
    if text == "from Windows":
        server.text.write_bytes(b"\xef\xbb\xbf" + server.text.read_bytes().replace(b"\n", b"\r\n"))
    elif text == "damaged":
        server.text.write_bytes(b"\xff" + server.text.read_bytes())
    edit(server.text, new=BLANK if text == "unanswered" else ANSWER, age=age)
    before = server.text.read_bytes()
    if text == "missing":
        server.text.unlink()
    assert inputs(server.open()) == inputs(SAVED)

    server.save(server.open())
    assert "jupytext" not in nbformat.read(server.notebook, as_version=4).metadata
    assert inputs(server.open()) == inputs(SAVED)
    assert not server.text.exists() if text == "missing" else server.text.read_bytes() == before


@pytest.mark.parametrize("age", [100, -100], ids=["older", "newer"])
def test_an_answer_that_was_written_into_the_text_file_fills_the_blank(server, age):
    edit(server.notebook, new=BLANK)
    edit(server.text, age=age)
    assert inputs(server.open()) == inputs(SAVED)


@pytest.mark.parametrize(("age", "kind"), [(100, "markdown"), (-100, "code")])
def test_two_different_answers_are_both_shown_once(server, age, kind):
    edit(server.notebook, new=f"{BLANK}" + r"\n    return 1")
    edit(server.text, age=age)
    server.save(server.open())
    cells = server.open().cells
    first, second = [i for i, cell in enumerate(cells) if "def free_boundary" in cell.source]
    assert "return 1\n" in cells[first].source and ANSWER in cells[second].source
    assert (cells[first].cell_type, cells[second].cell_type) == ("code", kind)
    assert "`.md` file" in cells[first + 1].source and len(cells) == len(SAVED.cells) + 2


def test_a_leftover_text_file_neither_locks_nor_overwrites_a_new_chapter(server, as_built):
    edit(server.text)
    shutil.copy(as_built / f"{NAME}.ipynb", server.notebook)
    fresh = server.notebook.read_bytes()
    if hasattr(server.manager, "paired_notebooks"):
        assert inputs(server.open(".md")) == inputs(SAVED)
        server.save(server.open(".md"), ".md")
    assert inputs(server.open()) == inputs(nbformat.reads(fresh.decode(), 4))
    assert server.notebook.read_bytes() == fresh and ANSWER.encode() in server.text.read_bytes()


def test_other_people_s_pairs_and_widgets_are_left_alone(server):
    server.text.unlink()
    data = {WIDGET: {"model_id": "1"}, "image/png": "", "text/plain": "Image()"}
    cell = new_code_cell("image", outputs=[new_output("display_data", data)])
    server.save(new_notebook(cells=[cell], metadata=SAVED.metadata))
    opened = server.open()
    assert (
        opened.metadata.jupytext.formats == "ipynb,md" and opened.cells[0].outputs == cell.outputs
    )
    assert server.text.exists() == hasattr(server.manager, "paired_notebooks")
