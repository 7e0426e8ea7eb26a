"""Masked values, slips in the boundary's arguments, values at points, and pickles."""

import pickle
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
import pytest
from helpers import random_mesh, random_problem
from numpy.testing import assert_allclose, assert_array_equal

import crlib
from crlib import Mesh, Problem, cr, domains, examples, p1

SQUARE = domains.rectangle(2)


@pytest.mark.parametrize("name", ["load", "obstacle", "dirichlet", "neumann"])
@pytest.mark.parametrize(
    "data",
    [
        lambda x: np.ma.masked_where(x[0] > 0.6, 0 * x[0]),
        lambda x: np.ma.masked if x[0] > 0.6 else 0,
        lambda x: [np.ma.masked_where(x[0] > 0.6, 0 * x[0])],
    ],
)
def test_masked_data_are_refused_with_their_place(name, data):
    with pytest.raises(ValueError, match=rf"(?i){name}.* is masked at x = \((0\.[6-9]|1)"):
        Problem(SQUARE, **{name: data})


def test_a_mask_that_hides_nothing_does_no_harm():
    problem = Problem(SQUARE, lambda x: np.ma.masked_less(x[0], -1))
    assert type(problem.load_h) is np.ndarray
    assert_allclose(problem.load_h, SQUARE.barycenters[:, 0])


def hiding_one(values):
    return np.ma.array(values, mask=np.arange(np.size(values)) == 1)


@pytest.mark.parametrize(
    "use",
    [
        lambda: Problem(SQUARE, np.ma.masked),
        lambda: Mesh(hiding_one(SQUARE.points), SQUARE.cells),
        lambda: Mesh(SQUARE.points, hiding_one(SQUARE.cells)),
        lambda: SQUARE.refined(hiding_one([0, 1])),
        lambda: cr.means(SQUARE, hiding_one(np.ones(16))),
        lambda: cr.evaluate(SQUARE, np.ones(16), hiding_one([0.5, 0.5])),
        lambda: crlib.duality.discrete_primal_energy(Problem(SQUARE), hiding_one(np.zeros(16))),
        lambda: crlib.doerfler(hiding_one([1, 2]), 0.5),
        lambda: crlib.convergence.eoc(hiding_one([1, 2]), [1, 2]),
    ],
)
def test_no_function_takes_a_hidden_value(use):
    with pytest.raises(ValueError, match="masked|finite|nan|positive"):
        use()


@pytest.mark.parametrize(
    ("given", "advice"),
    [
        ({"neumann": {"top": 1.0}}, r"write neumann=\['top'\]. The normal derivative .* always 0"),
        ({"neumann": 0.5}, 'write neumann="top"'),
        ({"neumann": 0}, "always 0; neumann only says where"),
        ({"neumann": True}, "write neumann="),
        ({"neumann": SQUARE.boundary}, "write neumann="),
        ({"neumann": [lambda x: x[0] > 0]}, "write neumann="),
        ({"neumann": "x > 0.99"}, r"neumann=crlib.formula\('x > 0.99'\)"),
        ({"dirichlet": "left"}, r"write neumann=\['right', 'bottom', 'top'\]$"),
        ({"dirichlet": ["left", "top"]}, r"write neumann=\['right', 'bottom'\]$"),
        ({"dirichlet": set(SQUARE.groups)}, "leave out dirichlet and neumann"),
        ({"dirichlet": "wall"}, "whatever is not free"),
        ({"dirichlet": {"left": 1.0}}, "np.where"),
        ({"dirichlet": "x^2"}, r"pass crlib.formula\('x\^2'\)"),
        ({"load": "heavy"}, "must be a number, a function of x, or a formula"),
    ],
)
def test_a_slip_is_answered_with_what_to_write(given, advice):
    with pytest.raises(ValueError, match=advice):
        Problem(SQUARE, **given)


def test_groups_that_leave_sides_out_are_not_advised():
    mesh = Mesh(SQUARE.points, SQUARE.cells, {"1": [[0, 1]], "2": [[1, 2]]})
    with pytest.raises(ValueError, match=r"neumann=lambda x.*pass crlib.formula\('1'\)"):
        Problem(mesh, dirichlet="1")


@pytest.mark.parametrize("dim", [1, 2, 3])
@pytest.mark.parametrize("seed", range(3))
def test_values_in_cells_on_sides_and_at_nodes(dim, seed):
    solution, rng = crlib.solve(random_problem(dim, seed)), np.random.default_rng(seed)
    mesh = solution.mesh
    inside = np.einsum("ti,tix->tx", rng.dirichlet(np.ones(dim + 1), len(mesh.cells)), mesh.corners)
    affine = solution.cell_means + np.sum(solution.gradient * (inside - mesh.barycenters), axis=1)
    assert_allclose(solution.evaluate(inside), affine, atol=1e-12)
    assert_allclose(solution.evaluate(mesh.side_midpoints), solution.u, atol=1e-12)
    assert_allclose(solution.evaluate(mesh.points), p1.average(mesh, solution.u), atol=1e-12)
    outside = mesh.side_midpoints + 1e-7 * mesh.normals
    assert np.isnan(solution.evaluate(outside[mesh.boundary])).all()


def test_values_agree_with_scikit_fem():
    skfem, rng = pytest.importorskip("skfem"), np.random.default_rng(0)
    mesh = random_mesh(2, rng)
    basis = skfem.Basis(skfem.MeshTri(mesh.points.T, mesh.cells.T), skfem.ElementTriCR())
    points = rng.uniform(0.1, 0.9, (200, 2))
    ours, theirs = (np.sin(7 * x) * y for x, y in (mesh.side_midpoints.T, basis.doflocs))
    assert_allclose(cr.evaluate(mesh, ours, points), basis.probes(points.T) @ theirs, atol=1e-12)


def test_values_on_a_graded_mesh_far_from_the_origin():
    mesh = Mesh(domains.l_shape(2).points + 1000, domains.l_shape(2).cells)
    for _ in range(20):
        mesh = mesh.refined((mesh.corners == 1000).all(axis=2).any(axis=1))
    v = np.random.default_rng(0).random(len(mesh.sides))
    assert_allclose(cr.evaluate(mesh, v, mesh.side_midpoints), v, atol=1e-5)
    assert np.isnan(cr.evaluate(mesh, v, [1000 + 1e-7, 1000 - 1e-7]))


def test_the_shapes_of_points_and_values():
    flat, string = crlib.solve(Problem(SQUARE, 0, -1, crlib.formula("x + 2y"))), examples.string()
    x, y = np.meshgrid(np.linspace(0, 1, 301), np.linspace(0, 1, 91))
    assert_allclose(flat.evaluate(np.stack([x, y], axis=-1)), x + 2 * y, atol=1e-13)
    assert isinstance(flat.evaluate((1, 1)), float)
    assert flat.evaluate(np.empty((0, 2))).shape == (0,)
    shapes = [np.shape(crlib.solve(string).evaluate(x)) for x in (0, [0], [0, 1], [[0], [1]])]
    assert shapes == [(), (1,), (2,), (2,)]
    with pytest.raises(ValueError, match=r"shape \(k, 2\).*not \(2, 301\).*np.stack"):
        flat.evaluate([x[0], y[0]])
    with pytest.raises(ValueError, match="point 1 is not finite"):
        flat.evaluate([[0, 0], [np.nan, 0]])


def copied(value):
    return pickle.loads(pickle.dumps(value))


def typed():
    data = map(crlib.formula, ["-10 (x < y)", "-0.1 - r^2", "x + y", "x > 0.99"])
    return Problem(SQUARE, *data)


@pytest.mark.parametrize("make", [typed, *(getattr(examples, name) for name in examples.__all__)])
def test_a_pickled_run_goes_on_as_the_original_does(make):
    *_, step = crlib.afem(make(), max_steps=2)
    iterate = next(crlib.active_set(step.solution.problem))
    again, iterate_again = copied((step, iterate))
    assert again.estimate.eta == step.estimate.eta
    assert_array_equal(iterate_again.u, iterate.u)
    ours, theirs = (crlib.solve(s.solution.problem.refined(), s.solution) for s in (step, again))
    assert_array_equal(ours.u, theirs.u)
    if ours.problem.exact:
        assert crlib.errors.energy(step.estimate) == crlib.errors.energy(again.estimate)
    arrays = again.solution.u, again.mesh.points, again.solution.problem.load_h
    assert not any(array.flags.writeable for array in (*arrays, *again.mesh.groups.values()))


def test_a_pickled_formula_can_still_be_enclosed():
    solution = crlib.solve(typed())
    assert crlib.certify(copied(solution)).upper == copied(crlib.certify(solution)).upper < np.inf


def test_a_long_line_of_meshes_is_pickled():
    mesh = domains.interval(2)
    for _ in range(500):
        mesh = mesh.refined([mesh.volumes.argmax()])
    again = copied(mesh)
    assert_array_equal(again.coarser.coarser.cells, mesh.coarser.coarser.cells)


def test_problems_are_solved_in_another_process():
    problems = [typed(), examples.ball()]
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        for problem, solution in zip(problems, pool.map(crlib.solve, problems)):
            assert solution.primal_energy == pytest.approx(crlib.solve(problem).primal_energy)
        error = pool.submit(crlib.formula, "2 +* x").exception()
    assert (type(error), error.position) == (crlib.FormulaError, 3)
