"""`estimate` and `afem` on data that jump, hide, are grainy, or are not finite."""

import re

import numpy as np
import pytest
from helpers import ROUGH, with_energy

import crlib
from crlib import Problem, domains, duality, errors, examples, formula, labs, plots

pytestmark = pytest.mark.filterwarnings(
    "error:invalid value", "error:divide by zero", "ignore:afem stops here"
)
SQUARE = domains.rectangle(4, (-1, -1), (1, 1), "crossed")


def estimated(*data, **options):
    return crlib.estimate(crlib.solve(Problem(*data, **options)))


def opaque(function):
    """The same values, from a function that cannot be enclosed."""
    return lambda x: function(np.array(x.tolist()).reshape(x.shape))


def run(problem, theta=0.5):
    return list(crlib.afem(problem, theta, 60, max_unknowns=3000 if problem.mesh.dim > 1 else 300))


@pytest.mark.parametrize(
    "theta", [0.7, *(pytest.param(t, marks=pytest.mark.slow) for t in (0.3, 0.5, 1))]
)
@pytest.mark.parametrize("name", ROUGH)
def test_no_guaranteed_bracket_misses(name, theta):
    problem, lower, upper = with_energy(name)
    for step in run(problem, theta):
        bounds = step.estimate
        assert bounds.guaranteed == (bounds.reason == "")
        assert not bounds.guaranteed or (bounds.lower <= upper and lower <= bounds.upper)


@pytest.mark.slow
@pytest.mark.parametrize("name", ROUGH)
def test_default_marking_reaches_the_right_solution(name):
    problem, lower, upper = with_energy(name)
    *_, last = crlib.afem(problem, max_steps=40, max_unknowns=15_000)
    assert last.solution.primal_energy == pytest.approx((lower + upper) / 2, rel=0.02)


@pytest.mark.parametrize("name", sorted(set(ROUGH) - {"needle"}))
def test_data_that_can_only_be_sampled_are_doubted_too(name):
    problem, lower, upper = with_energy(name)
    sampled = Problem(problem.mesh, opaque(problem.load), opaque(problem.obstacle))
    steps = list(crlib.afem(sampled, 0.7, max_steps=8))
    assert len(steps) == 8
    for bounds in (step.estimate for step in steps):
        assert not bounds.guaranteed or (bounds.lower <= upper and lower <= bounds.upper)


@pytest.mark.parametrize("name", ["corner", "pyramid", "string", "paraboloid", "egg box"])
def test_harmless_data_are_not_doubted(name):
    for step in crlib.afem(with_energy(name)[0], 0.7, max_unknowns=1000, max_steps=12):
        assert step.estimate.guaranteed and not np.any(step.estimate.unseen)


@pytest.mark.parametrize(
    ("problem", "words"),
    [
        (lambda: with_energy("block")[0], "the obstacle jumps where the membrane meets it"),
        (lambda: with_energy("needle")[0], "the obstacle (has a feature between|varies too fast)"),
        (
            lambda: with_energy("patch of load")[0].refined(3),
            "the load jumps or peaks inside a cell",
        ),
        (lambda: examples.radial().refined(2), "g is not affine"),
    ],
)
def test_the_reason_names_the_cause(problem, words):
    bounds = crlib.estimate(crlib.solve(problem()))
    assert not bounds.guaranteed and bounds.summary()["because"] == bounds.reason
    assert re.match(words, bounds.reason) and ";" not in bounds.reason


def test_an_iterate_and_rounding_are_not_blamed_on_g():
    first = next(crlib.active_set(examples.string().refined(3), start=np.ones(32, dtype=bool)))
    assert crlib.estimate(first).reason.startswith("this is no solution yet")
    nodes = np.r_[0, 0.3 + 3.0 ** np.arange(-24, 0), 1]
    graded = crlib.Mesh(nodes[:, None], np.c_[:25, 1:26])
    assert estimated(graded, -1, -9).reason.startswith("rounding errors")


@pytest.mark.parametrize("dim", [1, 2, 3])
@pytest.mark.parametrize("name", ["load", "obstacle"])
def test_a_needle_far_below_every_rule_is_found(name, dim):
    mesh = [domains.interval, domains.rectangle, domains.box][dim - 1](2)
    tip = np.array([0.37, 0.58, 0.21])[:dim]

    def needle(x):
        return 2 * np.exp(-1e9 * sum((x[i] - tip[i]) ** 2 for i in range(dim))) - 1

    data = {"load": lambda x: needle(x) + 1, "obstacle": needle}
    first, second = crlib.afem(Problem(mesh, **{"obstacle": -1, name: data[name]}), max_steps=2)
    assert first.estimate.eta == 0 and first.estimate.reason.startswith(f"the {name} has a feature")
    assert second.unknowns > first.unknowns


def test_a_feature_that_cannot_matter_ends_the_loop():
    for load, obstacle in [("0", "-1 + 0.5 (r < 0.01)"), ("0", "0.9 exp(-r^2/0.01^2) - 1")]:
        (step,) = crlib.afem(Problem(SQUARE, formula(load), formula(obstacle)))
        assert step.estimate.guaranteed and step.estimate.upper == 0


@pytest.mark.parametrize("mesh", [domains.interval(1024), domains.rectangle(24)])
@pytest.mark.parametrize("text", ["0.3 - 2 (x - 0.5)^2", "0.1 x - 0.3", "0.3 sin(pi x)^3"])
def test_single_precision_does_not_spoil_eta(mesh, text):
    chi = formula(text)
    free = {"neumann": ["top", "bottom"]} if mesh.dim == 2 else {}
    double = estimated(mesh, -3, chi, **free)
    single = estimated(mesh, -3, lambda x: chi(x).astype("f4"), **free)
    assert single.eta == pytest.approx(double.eta, rel=0.05)
    assert single.upper == pytest.approx(double.upper, abs=1e-6) and single.guaranteed


@pytest.mark.parametrize("mesh", [domains.interval(8, -1, 1), SQUARE, domains.box(2)])
@pytest.mark.parametrize("absent", ["-inf", "where(x > 0.4, -inf, -0.03)"])
def test_minus_infinity_is_no_obstacle(mesh, absent, tmp_path):
    problems = [Problem(mesh, -1, formula(text)) for text in (absent, absent.replace("inf", "99"))]
    found, expected = (crlib.solve(problem) for problem in problems)
    np.testing.assert_allclose(found.u, expected.u, atol=1e-12)
    assert found.dual_energy == pytest.approx(expected.dual_energy)
    for solver in (crlib.solve_conforming, lambda p: crlib.solve_penalized(p, 0.1).u):
        np.testing.assert_allclose(*map(solver, problems), atol=1e-10)
    np.testing.assert_allclose([*crlib.active_set(problems[0])][-1].u, found.u, atol=1e-10)

    steps = list(crlib.afem(problems[0], max_steps=3))
    proof = crlib.certify(steps[-1].solution)
    for bounds in (step.estimate for step in steps):
        assert np.isfinite([bounds.eta, bounds.lower, bounds.upper]).all()
        assert not bounds.guaranteed or max(bounds.lower, proof.lower) <= min(
            bounds.upper, proof.upper
        )
    assert np.isfinite(proof.upper) and "nan" not in repr([problems[0], found, steps[-1], proof])
    assert duality.primal_energy(problems[0], np.zeros(len(mesh.points))) == 0
    figure, (left, right) = plots.figure(2)
    plots.contact(left, found)
    plots.bracket(right, steps)
    assert plots.save(figure, tmp_path / "a.png").stat().st_size
    assert mesh.dim < 3 or not labs.slices(found).error
    assert crlib.write_vtu(tmp_path / "a.vtu", steps[-1].estimate).stat().st_size


@pytest.mark.parametrize("offset", [300, 1e5, -1e7])
@pytest.mark.parametrize("mesh", [domains.interval(2000, -1, 1), SQUARE.refined().refined()])
def test_an_offset_does_not_move_the_bracket(mesh, offset):
    plain, moved = (estimated(mesh, 0, formula(f"0.5 - r^2 + {c}"), c) for c in (0, offset))
    assert not moved.guaranteed or max(moved.lower, plain.lower) <= min(moved.upper, plain.upper)
    assert moved.upper == pytest.approx(plain.upper, abs=1e-11 * abs(offset))


def test_slopes_are_taken_inside_the_domain():
    problem = Problem(domains.interval(8, -1, 1), 0, formula("(1 - x^2)^0.75"))
    *_, last = crlib.afem(problem, 0.6, 50)
    assert np.isfinite(last.estimate.upper)


def test_the_errors_without_an_obstacle():
    exact = crlib.Exact(lambda x: x[0] * (1 - x[0]), lambda x: 1 - 2 * x, -1 / 6)
    bounds = estimated(domains.interval(8), 2, -np.inf, exact=exact)
    measured = errors.a_posteriori(bounds)
    assert bounds.guaranteed and not measured.complementarity.any()
    assert measured.energy == pytest.approx(measured.v.sum() / 2)
    assert duality.dual_energy(bounds.solution.problem, bounds.solution.flux) == pytest.approx(
        -1 / 6
    )


@pytest.mark.parametrize("load", [1e160, -1e200, "1e170 x", "exp(500x)"])
def test_an_overflow_is_never_guaranteed(load):
    with np.errstate(all="ignore"):
        bounds = estimated(SQUARE, formula(str(load)), -np.inf)
        proof = crlib.certify(bounds.solution)
    assert (proof.lower, proof.upper) == (-np.inf, np.inf) and proof.reason
    assert not bounds.guaranteed and "too large" in bounds.reason
