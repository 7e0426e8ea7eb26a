"""The function max{w, χ} for a P1 function w."""

import numpy as np

from .. import p1, quadrature
from .._support.arrays import EPS, Array, largest
from ..data.evaluation import evaluate
from ..problem import Problem


class Admissible:
    """If χ is `curved`, `nodal` is w. Otherwise it is the nodal maximum, which is above χ."""

    def __init__(self, problem: Problem, w: Array) -> None:
        self.problem, self.mesh = problem, problem.mesh
        self.floor = problem.obstacle_at(self.mesh.points.T)
        self.curved = callable(problem.obstacle) and not self._obstacle_is_affine()
        self.nodal = w.copy() if self.curved else np.maximum(w, self.floor)
        self.means = p1.means(self.mesh, self.nodal)
        self.gradient = p1.gradient(self.mesh, self.nodal)

    def at(self, at: quadrature.Points) -> tuple[Array, Array, Array]:
        """The values (k, q), the gradient (d, k, q), and χ (k, q)."""
        values, chi = at.affine(self.means, self.gradient), self.problem.obstacle_at(at.x)
        gradient = np.broadcast_to(at.constant(self.gradient), at.x.shape)
        if not self.curved:
            return values, gradient, chi
        cells, points = np.nonzero(chi > values + 8 * EPS * np.abs(values))
        gradient = gradient.copy()
        gradient[:, cells, points] = self._slope(at.x[:, cells, points], at.cells.start + cells)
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

    def trace(self) -> tuple[Array, bool]:
        """The side means on Γ_D (s,), and whether the function equals g there."""
        problem, sides = self.problem, self.problem.dirichlet_sides
        x, weights, values = self.on_dirichlet_sides()
        missed, cells = values - problem.dirichlet_at(x), self.mesh.side_cells[sides, 0]
        noise = _noise(self.nodal, self.gradient[cells], x)
        means = problem.dirichlet_means.copy()
        means[sides] += missed @ weights
        return means, largest(missed) <= noise

    def _slope(self, x: Array, cells: Array) -> Array:
        problem = self.problem
        if problem.obstacle_gradient is not None:
            return evaluate(problem.obstacle_gradient, x, "obstacle_gradient", vector=True)
        # The step is so short that both points stay in the cell, on their side of a ridge.
        step = 1e-4 * (self.mesh.diameters[cells] / self.mesh.chunkiness[cells])
        step = np.maximum(step, 4 * EPS * np.abs(x).max(axis=0, initial=0))
        slope = np.empty_like(x)
        for axis, unit in enumerate(np.eye(len(x))[:, :, None]):
            ahead, behind = x + step * unit, x - step * unit
            rise = problem.obstacle_at(ahead) - problem.obstacle_at(behind)
            slope[axis] = rise / (ahead - behind)[axis]
        return slope

    def _obstacle_is_affine(self) -> bool:
        mesh, problem = self.mesh, self.problem
        means, gradient = p1.means(mesh, self.floor), p1.gradient(mesh, self.floor)
        noise = _noise(self.floor, gradient, mesh.points)
        if largest(p1.to_cr(mesh, self.floor) - problem.obstacle_on_sides) > noise:
            return False
        return not quadrature.cell_means(
            mesh,
            lambda at: [np.abs(problem.obstacle_at(at.x) - at.affine(means, gradient)) > noise],
        ).any()


def _noise(values: Array, gradient: Array, x: Array) -> float:
    """What rounding of the values and of the coordinates can do to an affine function."""
    return 64 * EPS * (largest(values) + largest(gradient) * largest(x))
