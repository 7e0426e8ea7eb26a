"""Nearly degenerate problems are solved in few factorisations, those of all sizes counted."""

import numpy as np
import pytest
from helpers import assert_optimal, independent_solution, random_problem
from numpy.testing import assert_allclose

import crlib
from benchmarks.hard_cases import NAMED, bare, factorisations, seeded
from crlib import Problem, domains, examples, p1
from crlib.conforming import solve_above
from crlib.qp import search
from crlib.solver import solve_on_springs

LIMIT = 45


def assert_conforming_optimal(problem, v):
    """For a constant load: no node is below the obstacle, pulled down, or pushed from afar."""
    mesh, stiffness = problem.mesh, p1.stiffness(problem.mesh)
    shares = np.repeat(mesh.volumes * problem.load_h / (mesh.dim + 1), mesh.dim + 1)
    load = np.bincount(mesh.cells.ravel(), shares)
    push, gap = (
        (stiffness @ v - load) / stiffness.diagonal(),
        v - problem.obstacle_at(mesh.points.T),
    )
    fixed = problem.dirichlet_nodes
    assert np.array_equal(v[fixed], problem.dirichlet_at(mesh.points[fixed].T))
    assert np.abs(np.delete(np.minimum(push, gap), fixed)).max(initial=0) <= 1e-10 * np.abs(v).max()


def check_both_solvers(problem):
    count, solution = factorisations(crlib.solve, problem)
    assert_optimal(solution)
    assert 0 < count <= LIMIT
    count, v = factorisations(crlib.solve_conforming, problem)
    assert count <= LIMIT
    if not callable(problem.load):
        assert_conforming_optimal(problem, v)


@pytest.fixture
def only_the_fallback(monkeypatch):
    monkeypatch.setattr(search, "_by_exact_steps", lambda *_: None)


@pytest.mark.parametrize("name", NAMED)
def test_the_named_hard_cases(name):
    check_both_solvers(NAMED[name](crlib))


@pytest.mark.parametrize("seed", range(80))
def test_piecewise_affine_obstacles_on_long_graded_and_thin_meshes(seed):
    check_both_solvers(seeded(seed, cells=3000 if seed < 70 else 20_000))


@pytest.mark.parametrize(
    ("seed", "cells"),
    [
        pytest.param(688, 3000, id="volumes that differ ten-millionfold"),
        pytest.param(1331, 3000, id="bands that never settle"),
        pytest.param(386, 20_000, id="a strip too thin for updated factors"),
        pytest.param(88, 20_000, id="a zone that flips again and again"),
    ],
)
def test_rare_members_of_the_seeded_family(seed, cells):
    check_both_solvers(seeded(seed, cells))


def test_the_string_over_a_tent_is_the_tent():
    problem = NAMED["tent"](crlib)
    tent = problem.obstacle_at(problem.mesh.points.T)
    assert_allclose(crlib.solve_conforming(problem), tent, atol=1e-12)
    assert_allclose(crlib.solve(problem).u, tent, atol=1e-3)  # cell means let it blunt the tip


@pytest.mark.parametrize("dim", [1, 2, 3])
@pytest.mark.parametrize("seed", range(6))
def test_the_fallback_agrees_with_an_independent_solver(dim, seed, only_the_fallback):
    problem = random_problem(dim, seed)
    assert_allclose(crlib.solve(problem).u, independent_solution(problem), atol=1e-10)


@pytest.mark.parametrize("fallback", [False, True])
@pytest.mark.parametrize("cells", [12, 48])
@pytest.mark.parametrize("edge", [0.0, 0.6, 2.0])
def test_an_obstacle_that_is_missing_in_part_or_everywhere(edge, cells, fallback, request):
    def over(depth):
        obstacle = lambda x: np.where(x[0] > edge, -0.2, depth)
        return Problem(domains.rectangle(cells), -8, obstacle)

    missing, deep = over(-np.inf), over(-1e3)
    expected = (
        crlib.solve(deep).u,
        crlib.solve_penalized(deep, 0.01).u,
        crlib.solve_conforming(deep),
    )
    if fallback:
        request.getfixturevalue("only_the_fallback")
    assert_allclose(crlib.solve(missing).u, expected[0], atol=1e-11)
    assert_allclose(crlib.solve_penalized(missing, 0.01).u, expected[1], atol=1e-11)
    assert_allclose(crlib.solve_conforming(missing), expected[2], atol=1e-11)


@pytest.mark.parametrize("share", [0, 0.5, 1])
@pytest.mark.parametrize("seed", range(5))
def test_a_bad_guess_costs_only_time(seed, share):
    problem, rng = seeded(seed, cells=1000), np.random.default_rng(seed)
    mesh, m = problem.mesh, len(problem.mesh.cells)
    loads = np.repeat(problem.load_h[:, None] / (mesh.dim + 1), mesh.dim + 1, axis=1)
    floor = problem.obstacle_at(mesh.points.T)
    v = solve_above(problem, floor, loads, rng.random(len(floor)) < share)
    assert_conforming_optimal(problem, v)
    data = problem.load_h, problem.obstacle_h, np.full(m, 1e-3)
    u, _ = solve_on_springs(problem, *data, rng.random(m) < share)
    assert_allclose(u, crlib.solve_penalized(problem, 1e-3).u, atol=1e-9 * np.abs(u).max())


def test_a_start_with_other_data_costs_only_time():
    mesh = domains.rectangle(48)
    problem, start = Problem(mesh, -4, -0.2), crlib.solve(Problem(mesh, -60, -0.1))
    assert_allclose(crlib.solve(problem, start).u, crlib.solve(problem).u, atol=1e-13)


@pytest.mark.parametrize("name", ["radial", "ball"])
def test_a_bare_mesh_needs_few_factorisations_of_its_own(name):
    solution = crlib.solve(bare(getattr(examples, name)().refined(5)))
    assert_optimal(solution)
    assert solution.factorizations <= 3
