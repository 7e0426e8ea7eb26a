"""Programs and files of release cea5f55, which wrote all the other files in this folder."""

import os
import sys

import meshio
import numpy as np
import pytest
from helpers import RELEASED, output, released_chapter
from numpy.testing import assert_allclose

import crlib
from tools import build


@pytest.mark.slow
def test_a_program_with_every_public_name_prints_what_it_did(tmp_path):
    environment = os.environ | {"PYTHONUTF8": "1"}
    printed = output(sys.executable, RELEASED / "program.py", tmp_path, cwd=None, env=environment)
    assert printed == (RELEASED / "program.txt").read_text(encoding="utf-8")


@pytest.mark.slow
def test_a_student_s_chapter_runs_and_its_answer_is_right(tmp_path):
    saved = released_chapter()
    for cell in saved.cells:
        cell.get("outputs", []).clear()
    assert "✓ free_boundary is right" in build.executed(tmp_path / "own.ipynb", saved)


def test_a_stored_result_opens_and_a_new_one_holds_the_same(tmp_path):
    solution = crlib.solve(crlib.examples.radial())
    assert_allclose(crlib.read_mesh(RELEASED / "result.vtu").barycenters, solution.mesh.barycenters)
    old, new = map(
        meshio.read, [RELEASED / "result.vtu", crlib.write_vtu(tmp_path / "a.vtu", solution)]
    )
    assert np.array_equal(old.cells[0].data, new.cells[0].data)
    for before, after in [(old.cell_data, new.cell_data), (old.point_data, new.point_data)]:
        for name, values in before.items():
            assert_allclose(after[name], values, atol=1e-12)


@pytest.mark.parametrize("name", ["table.csv", "table.tex"])
def test_tables_keep_their_bytes(tmp_path, name):
    table = crlib.Table({"N": [8, 40], "η²": [1 / 3, 2.5e-7], "EOC": [np.nan, 1.0]})
    assert table.write(tmp_path / name).read_bytes() == (RELEASED / name).read_bytes()
