"""The notebooks as files. nbval runs them."""

import io
import re
import subprocess
import zipfile
from base64 import b64decode

import nbformat
import pytest
from helpers import ROOT
from PIL import Image

from tools import build, sources

COURSE = {
    path.relative_to(sources.NOTEBOOKS).as_posix(): notebook
    for path, notebook in sources.course().items()
}


@pytest.mark.parametrize("name", COURSE)
def test_a_notebook_is_in_step_with_its_source_and_is_not_paired(as_built, name):
    path = as_built / name
    saved = nbformat.read(path, as_version=4)
    assert sources.inputs(saved) == sources.inputs(COURSE[name]), "run: python run.py build"
    assert "jupytext" not in saved.metadata
    assert path.stat().st_size < 1.5e6
    for cell in saved.cells:
        for link in re.findall(r"\]\(([^):]+)\)", cell.source) * (cell.cell_type == "markdown"):
            assert (path.parent / link).exists()
        for output in cell.get("outputs", []):
            assert output.output_type != "error" and output.get("name") != "stderr"
            if "image/png" in output.get("data", {}):
                about = output.metadata["image/png"]
                assert len(about["alt"]) > 30 and not about["alt"].startswith("A figure:")
                picture = Image.open(io.BytesIO(b64decode(output.data["image/png"])))
                assert picture.width >= (1.24 if "06" in name else 2) * about["width"]
            heads = re.findall(r"<th>(.*?)</th>", output.get("data", {}).get("text/html", ""))
            assert not re.search("[_²$]", re.sub(r"\\\(.*?\\\)|<.*?>", "", " ".join(heads)))


@pytest.mark.slow  # not in time, but a student may well commit their answers
def test_the_committed_notebooks_are_those_that_the_committed_sources_give(tmp_path):
    if not (ROOT / ".git").exists():
        pytest.skip("this is no clone")
    archive = subprocess.check_output(
        ["git", "archive", "--format=zip", "HEAD", "notebooks"], cwd=ROOT
    )
    zipfile.ZipFile(io.BytesIO(archive)).extractall(tmp_path)
    folder = tmp_path / "notebooks"
    assert build.out_of_step(folder) == [], "run python run.py build, and commit what it writes"
    assert set(folder.glob("*.*")) | set(folder.glob("solutions/*")) == set(sources.course(folder))


@pytest.mark.parametrize("name", [source.stem for source in sources.chapters()[:-1]])
def test_a_chapter_has_its_exercises_and_its_stills(as_built, name):
    cells = nbformat.read(as_built / f"{name}.ipynb", as_version=4).cells
    prose = "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
    kinds = re.findall(r"^\*\*\d\.\d \(([\w-]+)", prose, re.M)
    assert kinds == ["warm-up"] * 4 + ["proof", "code", "experiment"]
    assert "**Solution" not in prose and "## To remember" in prose and "**Read on.**" in prose
    panels = [cell for cell in cells if re.search(r"^labs\.\w+\(", cell.source, re.M)]
    assert panels and all(
        set(cell.outputs[-1].data) == {"image/png", "text/plain"} for cell in panels
    )
    assert any("labs.bench(" in cell.source for cell in panels) == (name[1] in "12456")
    assert any("labs.view(" in cell.source for cell in panels) == (name[1] in "01567")


def test_the_project_keeps_its_solution_to_itself():
    stages, worked = COURSE["08_project.ipynb"].cells, COURSE["solutions/08_project.ipynb"].cells
    assert sum(cell.source.startswith("## Stage") for cell in stages) == 8
    answers = [cell.source for cell in stages if cell.source.startswith("def ")]
    assert all(answer.count("\n") == 4 and "your code here" in answer for answer in answers)
    assert not any("<summary>Hint" in cell.source for cell in worked)
    assert not any("crlib" in cell.source for cell in worked if cell.source.startswith("def "))


def test_each_work_that_is_cited_with_a_year_is_in_the_bibliography():
    entries = (sources.NOTEBOOKS / "source/outlook.md").read_text("utf-8").split("\n- ")[1:]
    for source in sources.pages():
        prose = re.sub(r"\s+", " ", source.read_text("utf-8").split("## Bibliography")[0])
        for name, year in re.findall(
            r"([A-ZÀ-Ž][a-zà-ž]+)(?:'s)?(?:, | \()((?:19|20)\d\d)\b", prose
        ):
            assert any(name in entry and year in entry for entry in entries), (name, year)
