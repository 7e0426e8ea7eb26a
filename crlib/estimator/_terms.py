"""The bracket's ends, cell by cell, from a few integrals of an admissible function."""

from typing import NamedTuple

import numpy as np

from .. import quadrature
from .._support.arrays import Array, dot
from ..solution import Solution
from ._admissible import Admissible

# Over a curved obstacle, ∇v jumps inside cells. In 1D the resulting errors do not average out.
_KINKED_DEGREE = {1: 255, 2: 7, 3: 5}


class Terms(NamedTuple):
    """Each array (m,) holds cell means."""

    solution: Solution
    distance: Array  # |∇v − ∇_h u_h|²
    misfit: Array  # |∇v − z_h|²
    means: Array  # v
    clearance: Array  # v − χ, or 0 where there is no obstacle
    unbalanced: Array  # (f − f_h) v
    variance: Array  # (f − f_h)²

    @property
    def b(self) -> Array:
        return self.solution.mesh.volumes * -self.solution.multiplier * self.clearance + 0.0

    @property
    def oscillation(self) -> Array:
        return self.solution.mesh.volumes * self.solution.mesh.diameters**2 * self.variance

    @property
    def gaps(self) -> Array:
        misfit = self.solution.mesh.volumes * self.misfit
        return (np.sqrt(misfit) + np.sqrt(self.oscillation) / np.pi) ** 2 / 2 + self.b

    @property
    def energies(self) -> Array:
        """With the work (z_h·n, v) on Γ_D, they add up to I(v).

        That is I(v) after an integration by parts, in which quadrature meets only small terms.
        """
        solution, z = self.solution, self.solution.flux
        inside = (self.misfit - dot(z.means, z.means)) / 2 - solution.multiplier * self.means
        return solution.mesh.volumes * (inside - self.unbalanced) - z.variation / 2

    @property
    def size(self) -> float:
        """The size of the energy's parts, to which rounding errors are proportional."""
        solution, z = self.solution, self.solution.flux
        forces = np.abs(solution.multiplier) + np.abs(solution.problem.load_h)
        return float(solution.mesh.volumes @ (dot(z.means, z.means) + forces * np.abs(self.means)))


def degree_for(v: Admissible) -> int:
    """The degree of the rule that looks at the obstacle."""
    return (_KINKED_DEGREE if v.curved else quadrature.DEGREE)[v.mesh.dim]


def terms_of(solution: Solution, v: Admissible) -> Terms:
    problem, mesh, z = solution.problem, solution.mesh, solution.flux
    unbalanced, variance = dot(problem.load_moment, v.gradient), problem.load_variance
    if not v.curved:
        distance = dot(v.gradient - z.means, v.gradient - z.means)
        misfit = distance + z.variation / mesh.volumes
        clearance = _clearance(v.nodal, v.floor)[mesh.cells].mean(axis=1)
        return Terms(solution, distance, misfit, v.means, clearance, unbalanced, variance)

    def integrands(at: quadrature.Points) -> list[Array]:
        values, gradient, chi = v.at(at)
        lift = values - at.affine(v.means, v.gradient)
        return [
            ((gradient - at.constant(z.means)) ** 2).sum(axis=0),
            *obstacle_integrands(solution, at, values, gradient, chi),
            (problem.load_at(at.x) - problem.load_h[at.cells, None]) * lift,
        ]

    distance, misfit, means, clearance, lifted = quadrature.cell_means(
        mesh, integrands, degree_for(v)
    )
    return Terms(solution, distance, misfit, means, clearance, unbalanced + lifted, variance)


def obstacle_integrands(
    solution: Solution, at: quadrature.Points, values: Array, gradient: Array, chi: Array
) -> list[Array]:
    """|∇v − z_h|², v and v − χ, from what `Admissible.at` gives."""
    z = at.field(solution.flux.means, solution.flux.divergence)
    return [((gradient - z) ** 2).sum(axis=0), values, _clearance(values, chi)]


def _clearance(values: Array, chi: Array) -> Array:
    return np.where(chi > -np.inf, values - chi, 0.0)
