"""The playground: its presets, typed mistakes, uploads, and the code that it shows."""

import asyncio
import html
import re
from datetime import UTC, datetime

import numpy as np
import pytest
from helpers import ROOT, ROUGH
from mesh_writers import gmsh, text

from crlib import certify, domains, examples, labs
from crlib.labs import _presets, _sources

pytestmark = pytest.mark.slow


def picture(panel):
    assert panel.error == "" and panel._notes == []
    return bytes(panel._image.value)


@pytest.fixture
def panel():
    panel = labs.playground()
    panel.controls["budget"].value = 2000
    return panel


def upload(panel, **files):
    about = {"type": "", "size": 0, "last_modified": datetime.now(UTC)}
    panel._upload.value = tuple(
        {"name": name, "content": memoryview(data), **about} for name, data in files.items()
    )


def rerun(panel):
    panel._button.click()
    names = {}
    exec(html.unescape(re.sub("<[^>]*>", "", panel._listing.value)), names)
    last = names["steps"][-1]
    assert panel.caption.startswith(f"{last.unknowns:,} unknowns, η = {last.estimate.eta:.3g}")
    return last


@pytest.mark.parametrize("preset", _presets.PRESETS)
def test_the_code_reproduces_each_preset_which_equals_its_example(panel, preset):
    panel.controls["preset"].value = preset
    problem = rerun(panel).solution.problem
    assert panel.controls["preset"].value == preset
    if name := _presets.PRESETS[preset].example:
        known = getattr(examples, name)().on(problem.mesh)
        assert known.exact is not None
        for data in ("load_h", "obstacle_h", "dirichlet_h"):
            np.testing.assert_allclose(getattr(problem, data), getattr(known, data), atol=1e-11)


@pytest.mark.parametrize(
    ("field", "typed", "words"),
    [
        ("load", "0,5", "load f: this looks like a decimal comma.*\n  0,5\n   \\^"),
        ("load", "<script>", "unknown name"),
        ("load", "ln(x)", r"load is NaN at x = \("),
        ("obstacle", "1", "lies above the Dirichlet data"),
        ("dirichlet", "z", "boundary g: there is no z in 2D"),
        ("neumann", ("upper", "lower"), "no Dirichlet side"),
    ],
)
def test_a_mistake_keeps_the_last_picture_and_its_code(panel, field, typed, words):
    good, before = picture(panel), panel.controls[field].value
    panel.controls[field].value = typed
    assert re.search(words, panel.error) and "<script>" not in panel._text.value
    assert panel._image.value == good
    rerun(panel)
    panel.controls[field].value = before
    assert picture(panel) == good


def bracket(panel):
    return [float(end) for end in re.search(r"(\S+) ≤ I\(u\) ≤ (\S+)", panel.caption).groups()]


@pytest.mark.parametrize("mark_by", ["indicators", "certificate"])
def test_the_block_gets_a_proved_bracket(panel, mark_by):
    panel.controls["preset"].value = "block"
    panel.controls["mark_by"].value = mark_by
    lower, upper = bracket(panel)
    assert "(proved" in panel.caption and picture(panel)
    assert ("the obstacle jumps" in panel.caption) == (mark_by == "indicators")
    assert 0.6 < lower < ROUGH["block"]["lower"] < ROUGH["block"]["upper"] < upper < 0.8
    proof = certify(rerun(panel).solution)
    assert "crlib.certify(" in panel._listing.value
    assert [proof.lower, proof.upper] == pytest.approx([lower, upper], abs=1e-6)


def test_the_caption_says_which_kind_of_bracket_it_shows(panel):
    panel.controls["preset"].value = "radial"
    assert "(not guaranteed: g is not affine" in panel.caption and "No proof" in panel.caption
    rerun(panel)
    assert "crlib.certify(" not in panel._listing.value

    panel.controls["preset"].value = "pyramid"
    panel.controls["load"].value = "1/sqrt(|x - 1|)"
    assert "No proof: the load has no finite" in panel.caption and "(proved" not in panel.caption

    panel.controls["load"].value = "-1"
    panel.controls["obstacle"].value = "2 exp(-((x - 0.37)^2 + (y - 0.58)^2) / 0.0001^2) - 1"
    assert "(proved" in panel.caption and "marking by its width may help" in panel.caption


def test_in_a_kernel_the_panel_opens_before_the_proof():
    async def opened():
        panel = labs.playground()
        first = panel.caption, picture(panel)
        await asyncio.sleep(0)
        await panel._task
        return first, (panel.caption, picture(panel))

    (before, early), (after, late) = asyncio.run(opened())
    assert "(guaranteed up to quadrature" in before and "(proved" in after and early != late


def test_an_uploaded_mesh_with_a_neumann_group(panel, tmp_path, monkeypatch):
    mesh = domains.rectangle(3)
    blocks = [("line", mesh.sides[mesh.groups["top"]], [1]), ("triangle", mesh.cells, [2])]
    path = gmsh(tmp_path / "it's.msh", mesh.points, blocks, "4.1", True, [(1, 1, "<i>'lid")])
    upload(panel, **{path.name: path.read_bytes()})
    panel.controls["neumann"].value = ("<i>'lid",)
    monkeypatch.chdir(tmp_path)
    assert rerun(panel).solution.problem.neumann_sides.any()
    assert picture(labs.playground(path))


def test_several_files_at_once_and_then_a_bad_one(panel):
    mesh = domains.box(2)
    tables = {"coordinates.dat": text(mesh.points), "elements.dat": text(mesh.cells + 1)}
    upload(panel, **{name: content.encode() for name, content in tables.items()})
    good = picture(panel)
    assert not panel.controls["share"].disabled
    upload(panel, **{"../cut.msh": b"$MeshFormat\n4.1 0 8\n"})
    assert panel.error.startswith("cut.msh: the file is truncated")
    assert panel._image.value == good


def test_a_preset_builds_its_mesh_once_and_frees_no_side(panel, monkeypatch):
    built, build = [], _sources.built_in
    monkeypatch.setattr(_sources, "built_in", lambda name: built.append(name) or build(name))
    for preset in ("pyramid", "biactive"):  # another domain, then the same one
        panel.controls["preset"].value = preset
        assert built == ["square (−1, 1)²"] and panel.controls["preset"].value == preset
        built.clear()
        panel.controls["neumann"].value = ("top",)


def test_a_reader_s_warning_stays_as_long_as_its_mesh(panel):
    upload(panel, **{"a.msh": (ROOT / "tests/files/inputs/nonmatching_circle.msh").read_bytes()})
    panel.controls["theta"].value = 0.7
    assert "a.msh: cells touch" in panel._text.value
    panel.controls["preset"].value = "pyramid"
    assert picture(panel)
