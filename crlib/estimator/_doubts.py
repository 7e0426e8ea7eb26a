"""A second look at the data: what may the estimator's quadrature have missed?

The integrals are taken again with other points, which reach to the cells' vertices and are dense on
coarse meshes. A jump of the obstacle, which no integral shows, is sought by zooming in.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from .. import quadrature
from .._support.arrays import EPS, Array, dot, finite_size, largest, place
from ..data.enclosures import EnclosureError
from ..mesh import Mesh
from ..solution import Solution
from ._admissible import Admissible
from ._pieces import Pieces, enclosed
from ._terms import Terms, degree_for, obstacle_integrands

_NET = 2**13  # the least number of points on a whole mesh
_HARMLESS = 0.25  # of the bracket's width


class Doubt(NamedTuple):
    reason: str  # empty if the bracket holds all the same
    shares: Array  # (m,) energies, comparable to the indicators
    urgent: bool = True  # whether the indicators alone would leave the cause unresolved


def rounding(solution: Solution) -> float:
    """The size of η² that rounding alone can cause."""
    mesh, problem = solution.mesh, solution.problem
    blur = 100 * EPS * largest(solution.u, mesh.diameters**2 * problem.load_h)
    energy = dot(solution.gradient, solution.gradient) + (mesh.diameters * problem.load_h) ** 2
    noise = 1e-20 * energy + (blur / mesh.diameters) ** 2 - blur * solution.multiplier
    return float(mesh.volumes @ noise)


def doubts(v: Admissible, terms: Terms, eta_squared: float) -> Iterator[Doubt]:
    """At most one doubt about the load, and one about the obstacle."""
    problem = terms.solution.problem
    for data, examine in [(problem.load, _about_load), (problem.obstacle, _about_obstacle)]:
        try:
            if callable(data) and (doubt := examine(v, terms, eta_squared)):
                yield doubt
        except ValueError as error:  # the data fail at one of the new points
            yield Doubt(str(error), np.zeros(len(problem.mesh.cells)))


def _about_load(v: Admissible, terms: Terms, eta_squared: float) -> Doubt | None:
    solution = terms.solution
    problem, mesh, extremes = solution.problem, solution.mesh, _Extremes(solution.mesh)

    def integrands(at: quadrature.Points) -> list[Array]:
        f = problem.load_at(at.x)
        extremes.note(at.cells, at.x, f)
        return quadrature.moments(at, f)

    mean, variance, *moment = _second_means(mesh, integrands, quadrature.DEGREE[mesh.dim])
    missed = (mean - problem.load_h) * terms.means
    missed += dot(np.column_stack(moment) - problem.load_moment, v.gradient)
    variance += (mean - problem.load_h) ** 2
    second = terms._replace(unbalanced=terms.unbalanced + missed, variance=variance)
    if (shares := _moves(terms, second)) is not None:
        worst = np.argsort(shares)[:-9:-1]
        found, x, _ = _jumps(problem.load_at, extremes, worst, 1e-6 * largest(extremes.values))
        if len(found):
            return Doubt(
                f"the load jumps or peaks inside a cell, at x = {place(x[:, 0, 0])}", shares
            )
        return _too_fine("the load", mesh, shares, eta_squared)
    if eta_squared > rounding(solution):
        return None

    # With η = 0, v is exact unless the load lifts it, or presses where no obstacle holds it.
    noise, held = 1e-12 * largest(extremes.values), terms.clearance <= 1e-12 * largest(v.nodal)

    def unbalanced(cells: Array | slice, low: Array, high: Array) -> Array:
        return np.maximum(high, np.where(held[cells], 0, -low)) - noise

    def bounds(pieces: Pieces) -> tuple[Array, Array]:
        cells, _, _, low, high = pieces
        return unbalanced(cells, high, low), unbalanced(cells, low, high)

    excess = np.maximum(unbalanced(slice(None), *extremes.values), 0)
    if excess.any():  # and the oscillation has it in the bracket
        return Doubt("", mesh.volumes * (mesh.diameters * excess) ** 2)
    excess = _search(solution, "load", bounds)
    return _hidden("the load", mesh, mesh.volumes * (mesh.diameters * excess) ** 2)


def _about_obstacle(v: Admissible, terms: Terms, eta_squared: float) -> Doubt | None:
    solution = terms.solution
    problem, mesh, extremes = solution.problem, solution.mesh, _Extremes(solution.mesh)
    pointwise, top = v.pointwise(), v.floor[mesh.cells].max(axis=1)
    extremes.note(slice(None), mesh.corners.transpose(2, 0, 1), (v.floor - v.nodal)[mesh.cells])

    def integrands(at: quadrature.Points) -> list[Array]:
        values, gradient, chi = pointwise.at(at)
        extremes.note(at.cells, at.x, chi - at.affine(v.means, v.gradient))
        top[at.cells] = np.maximum(top[at.cells], chi.max(axis=1))
        return obstacle_integrands(solution, at, values, gradient, chi)

    misfit, means, clearance = _second_means(mesh, integrands, degree_for(v))
    second = terms._replace(misfit=misfit, means=means, clearance=clearance)
    shares, pressure = _moves(terms, second), np.abs(solution.multiplier)

    def cost(cells: Array | slice, lift: Array) -> Array:
        density = (lift / mesh.diameters[cells]) ** 2 + pressure[cells] * lift
        return mesh.volumes[cells] * density

    near = (top > v.nodal[mesh.cells].min(axis=1) + v.noise) | (pressure > 0)
    near &= extremes.values[1] > extremes.values[0] + v.noise
    cells, x, chi = _jumps(problem.obstacle_at, extremes, np.flatnonzero(near), 16 * v.noise)
    offsets = x - mesh.barycenters[cells].T[:, :, None]
    lift = chi - v.means[cells, None] - np.einsum("xkq,kx->kq", offsets, v.gradient[cells])
    touched = (lift.max(axis=1) > v.noise) | (pressure[cells] > 0)
    if touched.any():
        shares = np.zeros(len(mesh.cells)) if shares is None else shares
        shares[cells] += cost(
            cells, np.maximum(lift.max(axis=1), extremes.values[1, cells]).clip(0)
        )
        where = place(x[:, touched.argmax(), 0])
        return Doubt(f"the obstacle jumps where the membrane meets it, as at x = {where}", shares)
    if shares is not None:
        return _too_fine("the obstacle", mesh, shares, eta_squared)
    if eta_squared > rounding(solution):
        return None

    def bounds(pieces: Pieces) -> tuple[Array, Array]:
        height = pieces.at_vertices(mesh, v.nodal) + v.noise
        return pieces.low - height, pieces.high - height

    return _hidden("the obstacle", mesh, cost(slice(None), _search(solution, "obstacle", bounds)))


def _second_means(
    mesh: Mesh, integrands: Callable[[quadrature.Points], list[Array]], first_degree: int
) -> Array:
    across = (_NET / len(mesh.cells)) ** (1 / mesh.dim)
    degree = max(2 * min(int(across), 255) - 1, first_degree)
    return quadrature.cell_means(mesh, integrands, degree, closed=True)


def _moves(first: Terms, second: Terms) -> Array | None:
    """(m,) how far each cell moves the bracket's ends, if together they may move it too far."""
    upper = second.energies - first.energies
    moves = np.array([upper, upper - (second.gaps - first.gaps)])
    # Errors of both signs cancel, but not reliably.
    likely = np.abs(moves.sum(axis=1)) + 2 * np.sqrt(dot(moves, moves))
    noise = rounding(first.solution) + 1e-11 * first.size
    harmless = likely.max() <= _HARMLESS * first.gaps.sum() + noise
    return None if harmless else np.abs(moves).max(axis=0)


def _too_fine(name: str, mesh: Mesh, shares: Array, eta_squared: float) -> Doubt:
    where = place(mesh.barycenters[shares.argmax()])
    reason = f"{name} varies too fast for the quadrature on this mesh, most of all near x = {where}"
    return Doubt(reason, shares, urgent=shares.sum() > eta_squared)


def _hidden(name: str, mesh: Mesh, shares: Array) -> Doubt | None:
    where = place(mesh.barycenters[shares.argmax()])
    reason = f"{name} has a feature between the quadrature points, in the cell around x = {where}"
    return Doubt(reason, shares) if shares.any() else None


class _Extremes:
    """On each cell, the least and the greatest value seen (2, m), and their places (2, d, m)."""

    def __init__(self, mesh: Mesh) -> None:
        self.values = np.repeat([[np.inf], [-np.inf]], len(mesh.cells), axis=1)
        self.points = np.array([mesh.barycenters.T] * 2)

    def note(self, cells: slice, x: Array, values: Array) -> None:
        rows = np.arange(len(values))
        for end, sign in enumerate((-1, 1)):
            best = values.argmax(axis=1) if end else values.argmin(axis=1)
            better = sign * values[rows, best] > sign * self.values[end, cells]
            np.copyto(self.values[end, cells], values[rows, best], where=better)
            np.copyto(self.points[end, :, cells], x[:, rows, best], where=better)


def _jumps(
    function: Callable[[Array], Array], extremes: _Extremes, cells: Array, noise: float
) -> tuple[Array, Array, Array]:
    """Those cells with a jump between their extremes, its two sides (d, k, 2), and the values.

    Of eight steps along the way, the most unusual is looked at again. Only a jump keeps its size.
    """
    x, last = np.moveaxis(extremes.points[:, :, cells], 0, 2), np.zeros(len(cells))
    for _ in range(5):
        inner = x[:, :, :1] + np.diff(x) * np.arange(1, 8) / 8
        along = np.concatenate([x[:, :, :1], inner, x[:, :, 1:]], axis=2)
        values = function(along)
        steps = np.diff(np.maximum(values, -9 * finite_size(values) - 1 - 99 * noise))
        odd = np.abs(steps - np.sort(steps)[:, 3:4])
        best, size = odd.argmax(axis=1), odd.max(axis=1)
        rows = np.flatnonzero(size > np.maximum(0.6 * last, noise))
        pair = rows[:, None], best[rows, None] + [0, 1]
        cells, x, values, last = cells[rows], along[:, *pair], values[pair], size[rows]
        last[np.isinf(values).any(axis=1)] = 0
    return cells, x, values


def _search(
    solution: Solution, name: str, bounds: Callable[[Pieces], tuple[Array, Array]]
) -> Array:
    """(m,) a positive value that a quantity is proved to reach on each cell, or else 0.

    Its `bounds` (k, N) follow from those on the data. Pieces that may hold such a value are cut.
    """

    def urgency(pieces: Pieces) -> Array:
        surely, maybe = (bound.max(axis=0) for bound in bounds(pieces))
        return np.where((maybe > 0) & (surely <= maybe / 2), 2 + np.log1p(maybe.clip(0)), 0)

    problem, found = solution.problem, np.zeros(len(solution.mesh.cells))
    with suppress(EnclosureError):
        for pieces in enclosed(getattr(problem, name), f"the {name}", problem, urgency, 24, 2048):
            np.maximum.at(found, pieces.cells, bounds(pieces)[0].max(axis=0))
    return found
