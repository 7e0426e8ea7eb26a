"""The function max{w, χ} for a P1 function w."""

from copy import copy

import numpy as np

from .. import p1, quadrature
from .._support.arrays import EPS, Array, largest, place
from ..data.evaluation import evaluate, graininess
from ..problem import Problem

_STEP = 1e-4  # of a difference quotient, relative to the radius of the cell's inscribed ball


class Admissible:
    """If χ is `curved`, `nodal` is w. Otherwise it is the nodal maximum, which is above χ."""

    def __init__(self, problem: Problem, w: Array) -> None:
        self.problem, self.mesh = problem, problem.mesh
        self.floor = problem.obstacle_at(self.mesh.points.T)
        self.curved = callable(problem.obstacle) and not self._obstacle_is_affine()
        self.nodal = w.copy() if self.curved else np.maximum(w, self.floor)
        self.means = p1.means(self.mesh, self.nodal)
        self.gradient = p1.gradient(self.mesh, self.nodal)
        # A difference between w and χ below this means nothing.
        self.noise = _noise(self.nodal, self.gradient, self.mesh.points) + problem.obstacle_grain

    def pointwise(self) -> "Admissible":
        """The maximum point by point, for points at which χ has not been seen to be affine."""
        result = copy(self)
        result.curved = True
        return result

    def at(self, at: quadrature.Points) -> tuple[Array, Array, Array]:
        """The values (k, q), the gradient (d, k, q), and χ (k, q)."""
        values, chi = at.affine(self.means, self.gradient), self.problem.obstacle_at(at.x)
        gradient = np.broadcast_to(at.constant(self.gradient), at.x.shape)
        if not self.curved:
            return values, gradient, chi
        rows, columns = np.nonzero(
            chi > values + 8 * EPS * np.abs(values) + self.problem.obstacle_grain
        )
        gradient = gradient.copy()
        gradient[:, rows, columns] = self._slope(at, chi, rows, columns)
        return np.maximum(values, chi), gradient, chi

    def on_dirichlet_sides(self) -> tuple[Array, Array, Array]:
        """Quadrature points (d, k, q), their weights (q,), and the values there (k, q)."""
        sides = self.problem.dirichlet_sides
        x, weights = quadrature.side_points(self.mesh, sides, None)
        barycentric = quadrature.rule(self.mesh.dim - 1, quadrature.DEGREE[self.mesh.dim])[0]
        values = self.nodal[self.mesh.sides[sides]] @ barycentric.T
        if self.curved:
            values = np.maximum(values, self.problem.obstacle_at(x))
        return x, weights, values

    def trace(self) -> tuple[Array, str]:
        """The side means on Γ_D (s,), and why the function is not g there, if it is not."""
        problem, mesh, sides = self.problem, self.mesh, self.problem.dirichlet_sides
        x, weights, values = self.on_dirichlet_sides()
        missed, cells = values - problem.dirichlet_at(x), mesh.side_cells[sides, 0]
        means = problem.dirichlet_means.copy()
        means[sides] += missed @ weights
        noise, worst = _noise(self.nodal, self.gradient[cells], x), largest(missed)
        if worst <= noise or worst <= (noise := noise + self._boundary_grain()):
            return means, ""
        nodes = problem.dirichlet_nodes
        at_nodes = np.abs(self.nodal[nodes] - problem.dirichlet_at(mesh.points[nodes].T))
        if at_nodes.max() > noise:
            where = place(mesh.points[nodes[at_nodes.argmax()]])
            return means, f"v misses g at the node {where}, by {at_nodes.max():.1e}"
        return means, f"g is not affine on each side, so v misses it by up to {worst:.1e}"

    def _boundary_grain(self) -> float:
        ends = self.mesh.points.T[:, self.mesh.sides[self.problem.dirichlet_sides][:, [0, -1]]]
        grain = graininess(self.problem.dirichlet, ends[:, :, 0], ends[:, :, 1], "g")
        return grain + self.problem.obstacle_grain

    def _slope(self, at: quadrature.Points, chi: Array, rows: Array, columns: Array) -> Array:
        problem, mesh, x = self.problem, self.mesh, at.x[:, rows, columns]
        if problem.obstacle_gradient is not None:
            return evaluate(problem.obstacle_gradient, x, "obstacle_gradient", vector=True)
        cells, centre = at.cells.start + rows, 1 / (mesh.dim + 1)
        radii, share = mesh.diameters[cells] / mesh.chunkiness[cells], self._relative_step(cells)
        # Both points stay in the cell, on their side of a ridge. Near a side they move inward.
        room = (centre - share / 2) / np.maximum(centre - at.inset[columns], 1e-9)
        x = x - at.offsets[:, rows, columns] * np.maximum(1 - room, 0)
        step = np.maximum(share * radii, 4 * EPS * np.abs(x).max(axis=0, initial=0))
        # A rise far beyond the variation in the cell is a jump, and no slope.
        top = chi.max(axis=1, keepdims=True, initial=-1e300)
        limit = 400 * step / radii * np.ptp(np.where(chi > -np.inf, chi, top), axis=1)[rows]
        slope, box = np.empty_like(x), np.array([mesh.points.min(0), mesh.points.max(0)])[..., None]
        for axis, unit in enumerate(np.eye(len(x))[:, :, None]):
            ahead, behind = (np.clip(x + sign * step * unit, *box) for sign in (1, -1))
            with np.errstate(invalid="ignore"):
                rise = problem.obstacle_at(ahead) - problem.obstacle_at(behind)
            slope[axis] = np.where(np.abs(rise) <= limit, rise, 0) / (ahead - behind)[axis]
        return slope

    def _relative_step(self, cells: Array) -> Array | float:
        """Over grainy values, a step that balances their noise against the curvature's effect."""
        if not (grain := self.problem.obstacle_grain):
            return _STEP
        sizes = self.mesh.diameters[cells] / np.ptp(self.mesh.points, axis=0).max()
        height = np.ptp(self.floor[self.floor > -np.inf]) if self.floor.max() > -np.inf else 0
        return np.clip(np.sqrt(grain / (height + grain)) / sizes, _STEP, 0.3)

    def _obstacle_is_affine(self) -> bool:
        mesh, problem = self.mesh, self.problem
        if np.isinf(self.floor).any():
            return False
        means, gradient = p1.means(mesh, self.floor), p1.gradient(mesh, self.floor)
        noise = _noise(self.floor, gradient, mesh.points) + problem.obstacle_grain
        if largest(p1.to_cr(mesh, self.floor) - problem.obstacle_on_sides) > noise:
            return False
        return not quadrature.cell_means(
            mesh,
            lambda at: [np.abs(problem.obstacle_at(at.x) - at.affine(means, gradient)) > noise],
        ).any()


def _noise(values: Array, gradient: Array, x: Array) -> float:
    """What rounding of the values and of the coordinates can do to an affine function."""
    return 64 * EPS * (largest(values) + largest(gradient) * largest(x))
