"""The exercises of chapters 5 and 6."""

from typing import Any

import numpy as np

from .. import cr, p0, p1
from .._support.arrays import Array
from ..adaptivity import doerfler
from ..convergence import rate
from ..data.evaluation import Data
from ..mesh import Mesh
from ..problem import Problem
from ..solution import Solution
from ._exercise import Exercise, meshes, noise, scaled, solutions


def _sums(mesh: Mesh, v: Array) -> Array:
    return np.bincount(mesh.cells.ravel(), cr.corner_values(mesh, v).ravel())


def _clamped(mesh: Mesh, nodal: Array) -> Array:
    return nodal * ~np.isin(np.arange(len(nodal)), mesh.sides[mesh.boundary])


def _eta_b(solution: Solution, v: Array, obstacle: Any = None) -> Array:
    mesh = solution.mesh
    obstacle = p0.project(mesh, solution.problem.obstacle) if obstacle is None else obstacle
    return -mesh.volumes * solution.multiplier * (p1.means(mesh, v) - obstacle)


def _oscillation(mesh: Mesh, f: Data) -> Array:
    return mesh.volumes * mesh.diameters**2 * Problem(mesh, f).load_variance


def _smallest_first(squares: Array, theta: float) -> Array:
    order = np.argsort(squares)
    return order[: np.searchsorted(np.cumsum(squares[order]), theta**2 * squares.sum()) + 1]


def _one_short(squares: Array, theta: float) -> Array:
    return np.argsort(-squares)[: len(doerfler(squares, theta)) - 1]


EXERCISES = {
    "node_average": Exercise(
        lambda: [(mesh, noise(len(mesh.sides))) for mesh in meshes()],
        lambda m, v: _clamped(m, p1.average(m, v)),
        {
            "that is the sum; divide by the number of cells.": lambda m, v: _clamped(
                m, _sums(m, v)
            ),
            "the values on the boundary must be zero.": p1.average,
        },
    ),
    "eta_b": Exercise(
        lambda: [(s, 1 + noise(len(s.mesh.points))) for s in solutions()],
        _eta_b,
        {
            "the sign is wrong: the factor is −λ_h.": scaled(_eta_b, -1),
            "the volumes are missing.": lambda s, v: _eta_b(s, v) / s.mesh.volumes,
            "use the mean of the true χ, not χ_h.": lambda s, v: _eta_b(s, v, s.problem.obstacle_h),
        },
    ),
    "oscillation": Exercise(
        lambda: [(mesh, lambda x: 1 + x[0] * x[-1]) for mesh in meshes()],
        _oscillation,
        {
            "the volumes are missing.": lambda m, f: _oscillation(m, f) / m.volumes,
            "h_T is squared too.": lambda m, f: _oscillation(m, f) / m.diameters,
            "the factor h_T² is missing.": lambda m, f: _oscillation(m, f) / m.diameters**2,
        },
    ),
    "mark": Exercise(
        lambda: [(10 ** noise(40), theta) for theta in (0.5, 0.8)],
        doerfler,
        {
            "you use θ where the criterion has θ².": lambda e, t: doerfler(e, np.sqrt(t)),
            "the indicators are squares already.": lambda e, t: doerfler(e**2, t),
            "you start with the smallest indicators; that set is not minimal.": _smallest_first,
            "one cell is missing: the one that carries the sum past the goal.": _one_short,
        },
        is_set=True,
    ),
    "extrapolate": Exercise(
        lambda: [(3.0, 2.2, 1.9), (-1.0, 0.5, 0.7)],
        lambda a, b, c: c - (c - b) ** 2 / (c - 2 * b + a),
        {
            "the correction has the wrong sign.": lambda a, b, c: (
                c + (c - b) ** 2 / (c - 2 * b + a)
            ),
            "the second difference is c − 2b + a.": lambda a, b, c: c - (c - b) ** 2 / (c - b + a),
        },
    ),
    "adaptive_rate": Exercise(
        lambda: [
            (np.array([50.0, 90, 200, 700]), np.array([1.0, 0.8, 0.45, 0.3]), d) for d in (2, 3)
        ],
        (_rate := lambda n, eta, d: rate(n ** (-1 / d), eta)),
        {
            "that is the rate in N; h is like N^(−1/d).": lambda n, eta, d: _rate(n, eta, 1),
            "the sign is wrong: a falling error has a positive rate.": scaled(_rate, -1),
            "right in 2D only.": lambda n, eta, d: _rate(n, eta, 2),
        },
    ),
}
