"""The estimator's parts and the bracket's ends, cell by cell."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .. import duality, quadrature
from .._support.arguments import instance
from .._support.arrays import Array, cached_array, dot, frozen, one_each
from .._support.summary import Summarised, outward
from ..solution import Solution
from ._admissible import Admissible

# Over a curved obstacle, ∇v jumps inside cells. In 1D the resulting errors do not average out.
_KINKED_DEGREE = {1: 255, 2: 7, 3: 5}


@dataclass(frozen=True, eq=False, repr=False)
class Estimate(Summarised):
    """The estimator at an admissible function v. Each array (m,) holds squares, one a cell."""

    solution: Solution
    a: Array
    """η_A² = ‖∇v − ∇_h u_h‖²."""
    b: Array
    """η_B² = (−λ_h, Π_h(v − χ))."""
    c: Array
    """η_C² = ‖h_T (f_h − λ_h)‖² / d²."""
    oscillation: Array
    """osc² = ‖h_T (f − f_h)‖²."""
    gaps: Array
    """½ (‖∇v − z_h‖ + osc / π)² + η_B², each cell's share of the bracket's width."""
    lower: float
    """A lower bound on I(u), which is D(z_h) if f = f_h."""
    upper: float
    """I(v)."""
    guaranteed: bool
    """Whether lower ≤ I(u) ≤ upper up to quadrature. It is not if v misses g on Γ_D."""
    admissible: Admissible
    """The function v between the nodes, for `errors`."""

    def __post_init__(self) -> None:
        for array in (self.a, self.b, self.c, self.oscillation, self.gaps):
            frozen(array)

    @cached_array
    def indicators(self) -> Array:
        """(m,) η_T² = η_A² + η_B² + η_C²."""
        return self.a + self.b + self.c

    @property
    def eta(self) -> float:
        """The estimator η, the root of the sum of the indicators."""
        return float(np.sqrt(self.indicators.sum()))

    @cached_array
    def v(self) -> Array:
        """(n,) the values of v at the nodes. It is affine in between unless χ is curved."""
        return np.maximum(self.admissible.nodal, self.admissible.floor)

    def summary(self) -> dict[str, str]:
        parts = {"η_A": self.a, "η_B": self.b, "η_C": self.c, "osc": self.oscillation}
        noise = 1e-7 * self.eta
        rows = {name: np.sqrt(part.sum()) for name, part in parts.items()}
        verdict = "guaranteed" if self.guaranteed else "not guaranteed"
        return {
            "η": f"{self.eta:.4g}",
            **{name: f"{value if value > noise else 0:.4g}" for name, value in rows.items()},
            "I(u)": f"{' to '.join(outward(self.lower, self.upper, 7))}, {verdict}",
        }


def estimate(solution: Solution, v: ArrayLike | None = None) -> Estimate:
    """The estimator at max{v, χ}, for a P1 function `v` (n,) that is Π_h^av u_h by default.

    The maximum is taken at the nodes if χ is affine on every cell, and otherwise point by point.

    >>> from crlib import examples, solve
    >>> bracket = estimate(solve(examples.pyramid().refined(2)))
    >>> bracket.lower < 0.61448736 < bracket.upper, bracket.guaranteed
    (True, True)
    """
    instance(solution, Solution, "estimate")
    problem, mesh, z = solution.problem, solution.mesh, solution.flux
    volumes, h = mesh.volumes, mesh.diameters
    nodal = (
        problem.averaged(solution.u) if v is None else one_each(v, len(mesh.points), "v", "point")
    )
    conforming = Admissible(problem, nodal)
    distance, misfit, means, clearance, unbalanced = _cell_means(solution, conforming)

    a = volumes * distance
    b = volumes * -solution.multiplier * clearance + 0.0
    c = volumes * (h * (problem.load_h - solution.multiplier) / mesh.dim) ** 2
    oscillation = volumes * h**2 * problem.load_variance
    gaps = (np.sqrt(volumes * misfit) + np.sqrt(oscillation) / np.pi) ** 2 / 2 + b

    # I(v) after an integration by parts, in which quadrature meets only small terms.
    trace, fits = conforming.trace()
    inside = (misfit - dot(z.means, z.means)) / 2 - solution.multiplier * means - unbalanced
    upper = volumes @ inside - z.variation.sum() / 2 + duality.boundary_work(z, trace)
    lower = upper - gaps.sum() - duality.boundary_work(z, trace - problem.dirichlet_means)
    sure = fits and duality.dual_admissible(problem, z, solution.multiplier)
    return Estimate(
        solution, a, b, c, oscillation, gaps, float(lower), float(upper), bool(sure), conforming
    )


def _cell_means(solution: Solution, v: Admissible) -> tuple[Array, ...]:
    """The means of |∇v − ∇_h u_h|², |∇v − z_h|², v, v − χ and (f − f_h) v."""
    problem, mesh, z = solution.problem, solution.mesh, solution.flux
    unbalanced = dot(problem.load_moment, v.gradient)
    if not v.curved:
        distance = dot(v.gradient - z.means, v.gradient - z.means)
        clearance = (v.nodal - v.floor)[mesh.cells].mean(axis=1)
        return distance, distance + z.variation / mesh.volumes, v.means, clearance, unbalanced

    def integrands(at: quadrature.Points) -> list[Array]:
        values, gradient, chi = v.at(at)
        lift = values - at.affine(v.means, v.gradient)
        return [
            ((gradient - at.constant(z.means)) ** 2).sum(axis=0),
            ((gradient - at.field(z.means, z.divergence)) ** 2).sum(axis=0),
            values,
            values - chi,
            (problem.load_at(at.x) - problem.load_h[at.cells, None]) * lift,
        ]

    *others, lifted = quadrature.cell_means(mesh, integrands, _KINKED_DEGREE[mesh.dim])
    return *others, unbalanced + lifted
