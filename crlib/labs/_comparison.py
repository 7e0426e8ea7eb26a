"""Chapter 4: the Crouzeix–Raviart and the P1 solution side by side."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes

from .. import errors, p1, plots, quadrature
from .._support.arrays import Array, largest
from ..conforming import solve_conforming
from ..plots import maps, style
from ..problem import Problem
from ..solution import Solution
from ..solver import solve
from . import _controls, _runs
from ._canvas import Canvas
from ._panel import Frame, Panel

_NAMES = "Crouzeix–Raviart", "P1"


class _Level(NamedTuple):
    solution: Solution
    touching: Array  # the nodes at which the P1 solution is in contact
    unknowns: tuple[int, int]
    errors: tuple[float, float]


def comparison() -> Panel:
    """The contact zones and the errors of the gradients, for both elements on the same meshes."""
    run: _runs.Run[_Level] = _runs.Run()

    def frames(times: int, problem: str, against: str) -> Iterator[Frame]:
        for found in run.growing(problem, partial(_levels, problem)):
            yield Frame(
                partial(_draw, found[: times + 1], against), min(len(found) / (times + 1), 1)
            )
            if len(found) > times:
                return

    controls = {
        "times": _controls.whole("refinements", 2, 1, 4),
        "problem": _controls.choice("problem", ["radial", "ball", "corner", "pyramid"]),
        "against": _controls.choice("error against", ["unknowns", "cells"]),
    }
    canvas = Canvas((0.068, 0.33), (0.39, 0.652), (0.725, 0.98))
    alt = (
        "The cells in contact for Crouzeix–Raviart elements, the nodes in contact for P1 elements "
        "on the same mesh, and the errors of both gradients under refinement."
    )
    return Panel("two elements", controls, frames, canvas, alt=alt)._started()


def _levels(name: str) -> Iterator[_Level]:
    problem = _runs.example(name)
    while True:
        mesh, solution, nodal = problem.mesh, solve(problem), solve_conforming(problem)
        squares = partial(_squares, problem, [solution.gradient, p1.gradient(mesh, nodal)])
        first, second = np.sqrt(quadrature.cell_means(mesh, squares) @ mesh.volumes)
        touching = nodal - problem.obstacle_at(mesh.points.T) <= 1e-10 * largest(nodal)
        touching[problem.dirichlet_nodes] = False
        unknowns = problem.unknowns, len(nodal) - len(problem.dirichlet_nodes)
        yield _Level(solution, touching, unknowns, (first, second))
        problem = problem.refined()


def _squares(problem: Problem, fields: list[Array], at: quadrature.Points) -> list[Array]:
    z = errors.exact_of(problem).gradient(at.x)
    return [((at.constant(field) - z) ** 2).sum(axis=0) for field in fields]


def _draw(levels: list[_Level], against: str, left: Axes, middle: Axes, right: Axes) -> str:
    last, mesh = levels[-1], levels[-1].solution.mesh
    plots.contact(left, last.solution, "Crouzeix–Raviart: cells")
    plots.mesh(middle, mesh, title="P1: nodes in contact")
    size = 110 * np.sqrt(1 / len(mesh.cells))
    middle.plot(*mesh.points[last.touching].T, "o", color=style.CONTACT, ms=min(size, 7), mew=0)
    maps.free_boundary(middle, last.solution.problem)
    middle.set_ylabel("")
    for i, (name, (colour, marker)) in enumerate(zip(("CR", "P1"), style.SERIES)):
        x = [
            one.unknowns[i] if against == "unknowns" else len(one.solution.contact)
            for one in levels
        ]
        values = [level.errors[i] for level in levels]
        right.plot(x, values, color=colour, marker=marker, ms=4, lw=1.3, label=name)
    plots.convergence(right, x, {}, -0.5, against, "error of the gradient")
    return " ".join(
        f"{name}: error {error:.3g} with {count:,} unknowns."
        for name, error, count in zip(_NAMES, last.errors, last.unknowns)
    )
