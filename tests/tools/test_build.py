"""The commands build and fresh, on a course of one small chapter."""

import nbformat
import pytest
from helpers import commit, output

from tools import build, keeping

SOURCE = """# 1. One

```python
print(1 + 1)
```

## Exercises

```python
def twice(x):
    # solution
    return 2 * x
    # end
```
"""


@pytest.fixture
def runs(monkeypatch):
    """The notebooks that were run. No kernel is started."""
    log = []
    monkeypatch.setattr(build.NotebookClient, "execute", lambda self, cwd: log.append(self.nb))
    return log


@pytest.fixture
def chapter(tmp_path, runs):
    (tmp_path / "notebooks/source").mkdir(parents=True)
    (tmp_path / "notebooks/source/contents.md").write_text("# Contents")
    (tmp_path / "notebooks/source/01_one.md").write_text(SOURCE)
    build.main("build", [], tmp_path / "notebooks")
    runs.clear()
    return tmp_path / "notebooks/01_one.ipynb"


def answer(path):
    path.write_bytes(path.read_bytes().replace(b"...  #", b"return x + x  #"))


def tag(path):
    notebook = nbformat.read(path, as_version=4)
    notebook.cells[1].metadata.tags = ["slide"]
    nbformat.write(notebook, path)


def damage(path):
    path.write_bytes(b"<<<<<<< HEAD \xff")


def change_the_source(chapter):
    (chapter.parent / "source/01_one.md").write_text(SOURCE.replace("1 + 1", "1 + 2"))


def test_a_real_run_gives_the_outputs_and_the_same_bytes_twice(chapter, monkeypatch):
    monkeypatch.undo()
    notebook = nbformat.read(chapter, as_version=4)
    first, second = (build.executed(chapter, notebook) for _ in range(2))
    assert first == second and nbformat.reads(first, 4).cells[2].outputs[0].text == "2\n"


@pytest.mark.parametrize("command", ["build", "fresh"])
@pytest.mark.parametrize("edit", [answer, tag, damage])
def test_every_edit_is_kept_under_a_name_of_its_own(chapter, command, edit, capsys):
    built, edited = chapter.read_bytes(), []
    for _ in range(2):
        edit(chapter)
        edited.append(chapter.read_bytes())
        build.main(command, ["1"], chapter.parent)
        assert chapter.read_bytes() == built != edited[-1]
    kept = sorted(chapter.parent.rglob("*kept*"))
    assert [path.read_bytes() for path in kept] == edited
    assert f"kept as {kept[1]}" in capsys.readouterr().out


@pytest.mark.parametrize("line_end", [b"\n", b"\r\n"])
def test_an_untouched_notebook_is_replaced_without_a_copy(chapter, line_end):
    chapter.write_bytes(chapter.read_bytes().replace(b"\n", line_end))
    change_the_source(chapter)
    build.main("build", ["01_one.ipynb"], chapter.parent)
    assert b"1 + 2" in chapter.read_bytes() and not list(chapter.parent.rglob("*kept*"))


def test_fresh_leaves_a_clone_ready_for_git_pull_and_runs_nothing(chapter, runs):
    commit(chapter.parents[1])
    answer(chapter)
    (chapter.parent / "contents.ipynb").unlink()
    build.main("fresh", [], chapter.parent)
    status = output("git", "status", "--short", cwd=chapter.parents[1])
    assert status == "?? notebooks/01_one-kept-1.ipynb\n" and runs == []


def test_fresh_does_not_take_committed_answers_for_the_chapter(chapter):
    built = chapter.read_bytes()
    answer(chapter)
    commit(chapter.parents[1])
    build.main("fresh", ["01"], chapter.parent)
    assert chapter.read_bytes() == built


def test_a_failed_run_or_an_unknown_chapter_changes_nothing(chapter, monkeypatch):
    answer(chapter)
    before = chapter.read_bytes()
    with pytest.raises(SystemExit, match="no chapter '9'. The notebooks are: contents, 01_one"):
        build.main("fresh", ["1", "9"], chapter.parent)
    monkeypatch.setattr(build.NotebookClient, "execute", lambda *_, **__: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        build.main("build", ["1"], chapter.parent)
    assert chapter.read_bytes() == before and not list(chapter.parent.rglob("*kept*"))


@pytest.mark.parametrize("edit", [answer, damage, lambda path: path.unlink()])
@pytest.mark.parametrize("in_git", [False, True])
def test_the_copy_for_the_tests_holds_none_of_a_student_s_work(chapter, tmp_path, edit, in_git):
    built = chapter.read_bytes()
    if in_git:
        commit(tmp_path)
    edit(chapter)
    (chapter.parent / "Untitled.ipynb").write_text("")
    build.copy_as_built(tmp_path / "copy", chapter.parent)
    copied = {path.name: path.read_bytes() for path in (tmp_path / "copy").glob("*.ipynb")}
    assert set(copied) == {"contents.ipynb", "01_one.ipynb"} and copied["01_one.ipynb"] == built
    assert not chapter.exists() or keeping.untouched(chapter.read_bytes()) is None


@pytest.mark.parametrize("edit", [answer, tag, change_the_source, lambda path: path.unlink()])
def test_a_notebook_that_is_out_of_step_is_found(chapter, edit):
    assert build.out_of_step(chapter.parent) == []
    edit(chapter)
    assert chapter in build.out_of_step(chapter.parent)
