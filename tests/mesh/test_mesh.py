import numpy as np
import pytest
from helpers import random_mesh
from numpy.testing import assert_allclose

import crlib
from crlib import Mesh, Problem, domains, limits

SQUARE = [[0, 0], [1, 0], [1, 1], [0, 1]]
HALVES = [[0, 1, 2], [0, 2, 3]]
PATTERNS = ["diagonal", "alternating", "crossed", "jittered"]


@pytest.mark.parametrize(
    ("mesh", "volume", "surface"),
    [
        (domains.interval(5, -1, 2), 3, 2),
        *[(domains.rectangle((3, 4), (0, 1), (2, 4), p), 6, 10) for p in PATTERNS],
        *[(domains.l_shape(3, 2, p), 12, 16) for p in PATTERNS],
        (domains.disc(4, 2), 48 * np.sin(np.pi / 12), 96 * np.sin(np.pi / 24)),
        (domains.box((1, 2, 3), upper=(1, 2, 3)), 6, 22),
    ],
)
def test_generators_fill_their_domain_and_name_its_whole_boundary(mesh, volume, surface):
    assert mesh.volumes.sum() == pytest.approx(volume)
    assert mesh.side_areas[mesh.boundary].sum() == pytest.approx(surface)
    assert sorted(np.concatenate(list(mesh.groups.values()))) == list(np.flatnonzero(mesh.boundary))


@pytest.mark.parametrize("dim", [1, 2, 3])
@pytest.mark.parametrize("seed", range(4))
def test_refinement_is_conforming_nested_and_leaves_its_input(dim, seed):
    rng = np.random.default_rng(seed)
    mesh = random_mesh(dim, rng)
    for marked in [rng.random(len(mesh.cells)) < 0.3, [0], None, [1, 2]]:
        points, cells = mesh.points.copy(), mesh.cells.copy()
        finer = mesh.refined(marked)
        assert np.array_equal(mesh.points, points) and np.array_equal(mesh.cells, cells)
        checked = Mesh(finer.points, finer.cells)  # would refuse hanging nodes and folds
        assert checked.side_areas[checked.boundary].sum() == pytest.approx(
            mesh.side_areas[mesh.boundary].sum()
        )
        assert_allclose(np.bincount(finer.parents, finer.volumes), mesh.volumes)
        children = np.bincount(finer.parents)
        assert (children == 2**dim).all() if marked is None else (children[marked] >= 2).all()
        mesh = finer


@pytest.mark.parametrize(("dim", "rounds", "growth"), [(2, 30, 2.5), (3, 45, 4)])
@pytest.mark.parametrize("seed", range(3))
def test_shapes_stay_bounded(dim, rounds, growth, seed):
    rng = np.random.default_rng(seed)
    mesh, target, worst = random_mesh(dim, rng), rng.uniform(0.2, 0.8, dim), []
    first = mesh.chunkiness.max()
    for _ in range(rounds):
        mesh = mesh.refined(np.linalg.norm(mesh.barycenters - target, axis=1) < mesh.diameters)
        worst.append(mesh.chunkiness.max())
    assert mesh.diameters.min() < 1e-4
    assert max(worst) <= growth * first
    assert max(worst) == pytest.approx(max(worst[: rounds // 2]), rel=1e-5)


@pytest.mark.parametrize("start", [domains.interval(3), domains.rectangle(3), domains.box(2)])
@pytest.mark.parametrize("neumann", ["right", ["right"], lambda x: x[0] > 0.9])
def test_boundary_parts_survive_refinement(start, neumann):
    problem, rng = Problem(start, neumann=neumann), np.random.default_rng(0)
    for uniform in (False, True, False, False):
        marked = None if uniform else rng.random(len(problem.mesh.cells)) < 0.4
        problem = problem.on(problem.mesh.refined(marked))
        on_the_right = problem.mesh.side_midpoints[:, 0] > 1 - 1e-12
        assert np.array_equal(problem.neumann_sides, on_the_right)
        assert np.array_equal(problem.mesh.groups["right"], np.flatnonzero(on_the_right))


def test_a_mesh_cannot_be_changed_nor_does_it_share_its_input():
    points = np.array(SQUARE, dtype=float)
    mesh = Mesh(points, HALVES)
    points[0] = 9
    assert mesh.points[0, 0] == 0
    with pytest.raises(ValueError, match="read-only"):
        mesh.volumes[0] = 1
    with pytest.raises(AttributeError, match="cannot be changed"):
        mesh.points = points


@pytest.mark.parametrize(
    ("points", "cells"),
    [
        (SQUARE, [[0, 2, 1], [0, 2, 3]]),
        ([[7, 7], *SQUARE, [np.nan, 0]], np.add(HALVES, 1)),
        (SQUARE, [*HALVES, [2, 1, 0]]),
        (SQUARE, np.array(HALVES, dtype=float)),
        (np.insert(SQUARE, 1, 5, axis=1), HALVES),
        (np.dot(SQUARE, [[0.6, 0, 0.8], [-0.48, 0.8, 0.36]]) + 3, HALVES),
    ],
    ids=["orientation", "unused", "repeated", "floats", "upright plane", "slanted plane"],
)
def test_untidy_arrays_give_the_same_result(points, cells):
    def result(mesh):
        return crlib.solve(Problem(mesh, -9, -0.2).refined(2)).primal_energy

    assert result(Mesh(points, cells)) == pytest.approx(result(Mesh(SQUARE, HALVES)), rel=1e-12)


@pytest.mark.parametrize(
    ("points", "cells", "cause"),
    [
        (SQUARE, [], "empty"),
        (SQUARE, [[0, 1, 2, 3]], "quadrilaterals"),
        (SQUARE, [[1, 2, 3], [1, 3, 4]], "out of range.*subtract 1"),
        (SQUARE, [[0, 1, -1]], "out of range"),
        (SQUARE, [[0, 1, 2.5]], "whole numbers"),
        (SQUARE, [[0, 1, 1]], "no volume"),
        (SQUARE, [[0, 1, 2], [0, 1, 3]], "overlap"),
        (SQUARE, [[0, 1], [1, 2], [2, 3]], "only lines"),
        ([*SQUARE, [2, 0.5]], [*HALVES, [0, 2, 4]], "shared by 3 cells"),
        ([*SQUARE, [0.5, 0.5]], [[0, 1, 2], [0, 4, 3], [4, 2, 3]], "hanging nodes"),
        ([[0, 0, 0], [1, 0, 0], [1, 1, 0.3], [0, 1, 0]], HALVES, "curved surface"),
        ([[0, 0], [1, np.inf], [1, 1]], [[0, 1, 2]], "point 1 is not finite"),
        (np.transpose(SQUARE), HALVES, r"shape \(n, d\)"),
    ],
)
def test_bad_arrays_are_refused(points, cells, cause):
    with pytest.raises(ValueError, match=cause):
        Mesh(points, cells)


@pytest.mark.parametrize(("marked", "cause"), [([2], "out of range"), ([True], "as a mask")])
def test_bad_marks_are_refused(marked, cause):
    with pytest.raises(ValueError, match=cause):
        Mesh(SQUARE, HALVES).refined(marked)


@pytest.mark.parametrize(
    "too_large",
    [
        lambda: domains.rectangle(10**6),
        lambda: domains.box(10**4),
        lambda: domains.disc(10**6),
        lambda: crlib.examples.radial().refined(30),
    ],
)
def test_a_huge_mesh_is_refused_before_it_is_made(too_large):
    with pytest.raises(limits.SizeLimitError, match="set crlib.limits.max_cells"):
        too_large()


@pytest.mark.parametrize("marked", [None, range(32)])
def test_the_size_limit_can_be_raised(monkeypatch, marked):
    mesh = domains.rectangle(4)
    monkeypatch.setattr(limits, "max_cells", 127)
    with pytest.raises(ValueError, match="128 cells is past the size limit of 127"):
        mesh.refined(marked)
    monkeypatch.setattr(limits, "max_cells", 128)
    assert len(mesh.refined(marked).cells) == 128


def test_a_group_s_name_stays_text():
    html = Mesh(SQUARE, HALVES, {"<b>$x$": [[0, 1]]})._repr_html_()
    assert "&lt;b&gt;$x$" in html and "mathjax_ignore" in html
