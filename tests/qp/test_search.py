"""The search for the active set, on plain matrices and on the method's."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import lsq_linear
from scipy.sparse import csr_array

import crlib
from crlib import examples
from crlib.qp import search
from crlib.qp.program import Program
from crlib.solver.system import System


@pytest.mark.parametrize("seed", range(5))
def test_a_program_without_a_mesh_agrees_with_bounded_least_squares(seed):
    rng, ones = np.random.default_rng(seed), np.ones(12)
    matrix, offset, bound = rng.normal(size=(30, 12)), rng.normal(size=30), rng.normal(size=12) / 4
    stiffness = (matrix**2).sum(axis=0)
    identity = csr_array(np.eye(12))
    program = Program(csr_array(matrix), offset, 0 * ones, identity, bound, stiffness, 0 * ones, 1)
    state, _ = search.finish(program, search.from_scratch(program, ones), ones)
    assert 0 < state.active.sum() < 12
    assert_allclose(state.u, lsq_linear(matrix, -offset, (bound, np.inf), "bvls").x, atol=1e-12)


def test_the_step_limit_of_solve_is_an_error(monkeypatch):
    monkeypatch.setattr(search, "_MAX_STEPS", 20)
    monkeypatch.setattr(System, "violations", lambda self, *_, **__: np.arange(8) == 0)
    with pytest.raises(crlib.SolverError, match="limit of 20 steps"):
        crlib.solve(examples.radial())


def test_the_careful_search_finds_the_same_solution(monkeypatch):
    problem = examples.ball().refined(2)
    expected = crlib.solve(problem)
    monkeypatch.setattr(search, "_QUICK_STEPS", 0)
    assert_allclose(crlib.solve(problem).u, expected.u, atol=1e-13)
