"""Values from an independent implementation, and from the paper."""

import json
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from helpers import SOLVERS
from numpy.testing import assert_allclose

import crlib
from crlib import errors, examples

REFERENCE = Path(__file__).parents[1] / "reference"
SMALL = json.loads((REFERENCE / "small_problems.json").read_text())
RADIAL = json.loads((REFERENCE / "radial_table.json").read_text())


@pytest.mark.parametrize("case", SMALL, ids=lambda case: case["name"])
@pytest.mark.parametrize("solve", SOLVERS)
@pytest.mark.parametrize("seed", [None, 1, 2])
def test_small_problems(case, solve, seed):
    cells = np.array(case["cells"])
    if seed:
        cells = np.random.default_rng(seed).permuted(cells, axis=1)
    names = ["load", "obstacle", "dirichlet", "neumann"]
    data = {name: crlib.formula(case[name]) for name in names if case[name]}
    solution = solve(crlib.Problem(crlib.Mesh(case["points"], cells), **data))
    exact = {"rtol": 0, "atol": 1e-10}
    assert_allclose(solution.cell_means, case["cell_means"], **exact)
    assert_allclose(solution.multiplier, case["multiplier"], **exact)
    assert_allclose([solution.primal_energy, solution.dual_energy], case["energy"], **exact)
    assert_allclose(crlib.estimate(solution).c.sum(), case["eta_c_squared"], **exact)


@cache
def radial(rule, level):
    solution = crlib.solve(examples.radial(boundary_values=rule).refined(level - 1))
    error = errors.a_priori(solution)
    return {
        "cells": len(solution.mesh.cells),
        "energy": solution.primal_energy,
        "e_u": error.u,
        "e_interp_u": error.u_interpolant,
        "e_z": error.z,
        "e_interp_z": error.z_interpolant,
        "sqrt_e_lambda_u": np.sqrt(error.multiplier),
        "sqrt_e_lambda_interp_u": np.sqrt(error.multiplier_interpolant),
    }


@pytest.mark.parametrize("table", RADIAL)
@pytest.mark.parametrize("level", range(1, 8))
def test_radial_table(table, level):
    expected = dict(RADIAL[table][level - 1])
    assert expected.pop("k") == level
    found = radial("means" if table == "side_means" else "midpoints", level)
    assert found == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize(
    ("column", "printed"),
    [
        ("e_u", [0.380, 0.197, 0.099, 0.050, 0.025]),
        ("e_z", [0.260, 0.131, 0.067, 0.033, 0.017]),
        ("sqrt_e_lambda_u", [0.044, 0.020, 0.006, 0.002, 0.001]),
        ("sqrt_e_lambda_interp_u", [0.072, 0.029, 0.009, 0.003, 0.001]),
    ],
)
def test_the_tables_of_the_paper(column, printed):
    found = [radial("midpoints", level)[column] for level in range(3, 8)]
    assert_allclose(found, printed, rtol=0, atol=0.001)
