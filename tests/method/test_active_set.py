import numpy as np
import pytest
from helpers import by_active_set
from numpy.testing import assert_allclose

import crlib
from crlib import Mesh, examples


def test_step_counts_from_the_empty_set_and_from_the_coarser_mesh():
    coarse = crlib.solve(examples.radial().refined(4))
    problem = coarse.problem.refined()
    assert by_active_set(problem).step == 24
    assert by_active_set(problem, start=coarse.contact[problem.mesh.parents]).step == 4


@pytest.mark.parametrize("alpha", [1e-3, 1e5, 1e10])
def test_every_active_set_follows_the_rule(alpha):
    coarse = crlib.solve(examples.ball().refined(1))
    problem = coarse.problem.refined()
    iterates = list(crlib.active_set(problem, alpha, start=coarse))
    for before, after in zip(iterates, iterates[1:]):
        gap = np.where(before.active, 0, before.cell_means - problem.obstacle_h)
        rule = before.multiplier + alpha * problem.mesh.volumes * gap < 0
        assert np.array_equal(after.active, rule)
    assert [it.converged for it in iterates] == [False] * (len(iterates) - 1) + [True]
    assert_allclose(iterates[-1].u, crlib.solve(problem).u, atol=1e-13)


def test_alpha_weighs_force_against_gap_in_the_first_set():
    problem = examples.radial()
    start = np.ones(len(problem.mesh.sides)), np.full(8, -2.25)  # each cell has |T| G = 9/8
    assert next(crlib.active_set(problem, 1.9, start)).active.sum() >= 7
    assert next(crlib.active_set(problem, 2.1, start)).active.sum() == 0


@pytest.mark.parametrize("times", [4, 5, 6, 7])
def test_solve_needs_few_factorisations_however_fine_the_mesh(times):
    assert crlib.solve(examples.radial().refined(times)).factorizations <= 8


@pytest.mark.parametrize("name", ["radial", "ball", "corner", "pyramid", "biactive"])
def test_the_solution_does_not_depend_on_the_start(name):
    problem = getattr(examples, name)().refined(3)
    bare = problem.on(Mesh(problem.mesh.points, problem.mesh.cells))
    for other in (crlib.solve(bare), by_active_set(problem)):
        assert_allclose(other.u, crlib.solve(problem).u, atol=1e-10)
