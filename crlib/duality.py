"""Primal and dual energies, discrete and continuous, and Marini's formula.

An energy is infinite where its argument breaks a constraint by more than rounding. With
`constrained=False` the constraints are not looked at.
"""

import numpy as np
from numpy.typing import ArrayLike

from . import cr, p1, quadrature, rt
from ._support.arrays import Array, dot, floats, largest, one_each
from .problem import Problem

__all__ = [
    "discrete_dual_energy",
    "discrete_primal_energy",
    "dual_energy",
    "marini",
    "primal_energy",
]

_SLACK = 1e-9


def marini(problem: Problem, u: ArrayLike, multiplier: ArrayLike) -> rt.Field:
    """The flux z_h = ∇_h u_h + (λ_h − f_h)(x − x_T)/d, from u_h (s,) and λ_h (m,)."""
    mesh = problem.mesh
    multiplier = one_each(multiplier, len(mesh.cells), "the multiplier", "cell")
    return rt.Field(mesh, cr.gradient(mesh, u), multiplier - problem.load_h)


def discrete_primal_energy(problem: Problem, v: ArrayLike, constrained: bool = True) -> float:
    """I_h(v) = ½‖∇_h v‖² − (f_h, Π_h v) if Π_h v ≥ χ_h and v = g_S on Γ_D, for v of shape (s,)."""
    mesh, v = problem.mesh, floats(v)
    gradient, means = cr.gradient(mesh, v), cr.means(mesh, v)
    if constrained:
        missed = largest((v - problem.dirichlet_h)[problem.dirichlet_sides])
        if max(missed, (problem.obstacle_h - means).max()) > _value_slack(problem, v):
            return np.inf
    return float(mesh.volumes @ (dot(gradient, gradient) / 2 - problem.load_h * means))


def discrete_dual_energy(problem: Problem, y: rt.Field, constrained: bool = True) -> float:
    """D_h(y) = −½‖Π_h y‖² − (div y + f_h, χ_h) + (y·n, g) if div y + f_h ≤ 0 and y ∈ RT_N."""
    multiplier = y.divergence + problem.load_h
    if constrained and not dual_admissible(problem, y, multiplier):
        return -np.inf
    inside = -dot(y.means, y.means) / 2 - _pressed(problem, y, multiplier, problem.obstacle_h)
    return float(problem.mesh.volumes @ inside) + boundary_work(y, problem.dirichlet_h)


def primal_energy(problem: Problem, v: ArrayLike, constrained: bool = True) -> float:
    """I(v) = ½‖∇v‖² − (f, v) for a P1 function (n,), if v ≥ χ and v = g at the nodes of Γ_D.

    The obstacle is tested at the nodes and at quadrature points.
    """
    mesh, v = problem.mesh, floats(v)
    gradient, means = p1.gradient(mesh, v), p1.means(mesh, v)
    if constrained:
        slack, nodes = _value_slack(problem, v), problem.dirichlet_nodes
        below = quadrature.cell_means(
            mesh, lambda at: [problem.obstacle_at(at.x) > at.affine(means, gradient) + slack]
        )
        missed = largest(v[nodes] - problem.dirichlet_at(mesh.points[nodes].T))
        if below.any() or max(missed, (problem.obstacle_at(mesh.points.T) - v).max()) > slack:
            return np.inf
    work = problem.load_h * means + dot(problem.load_moment, gradient)
    return float(mesh.volumes @ (dot(gradient, gradient) / 2 - work))


def dual_energy(problem: Problem, y: rt.Field, constrained: bool = True) -> float:
    """D(y) = −½‖y‖² − (div y + f, χ) + (y·n, g) if div y + f ≤ 0 and y ∈ RT_N.

    For y = z_h the condition holds if f = f_h, and seldom otherwise.
    """
    mesh, peak = problem.mesh, np.empty(len(problem.mesh.cells))

    def obstacle_work(at: quadrature.Points) -> list[Array]:
        multiplier = y.divergence[at.cells, None] + problem.load_at(at.x)
        peak[at.cells] = multiplier.max(axis=1)
        return [_pressed(problem, y, multiplier, problem.obstacle_at(at.x))]

    inside = -dot(y.means, y.means) / 2 - quadrature.cell_means(mesh, obstacle_work)[0]
    if constrained and not dual_admissible(problem, y, peak):
        return -np.inf
    boundary = boundary_work(y, problem.dirichlet_means)
    return float(mesh.volumes @ inside - y.variation.sum() / 2) + boundary


def boundary_work(y: rt.Field, values: Array) -> float:
    """(y·n, v) on the boundary, from the side means of v, which are 0 off Γ_D."""
    return float(np.sum(y.outflow * values[y.mesh.cell_sides]))


def leaks(problem: Problem, y: rt.Field) -> Array:
    """(s,) the flow that vanishes at each side. There is none if y lies in RT_N."""
    return problem.mesh.side_areas * np.where(problem.neumann_sides, y.normal, y.jumps)


def dual_admissible(problem: Problem, y: rt.Field, multiplier: Array) -> bool:
    """Whether y lies in RT_N and the multiplier (m,) is ≤ 0, both up to rounding."""
    pull = (problem.mesh.volumes * multiplier).max()
    return max(largest(leaks(problem, y)), pull) <= flow_slack(problem, y)


def flow_slack(problem: Problem, y: rt.Field) -> float:
    """The flow, or the force on a cell, that counts as rounding."""
    mesh = problem.mesh
    # Rounding in the values of u_h alone gives flows of about ε |u| |S| / h.
    noise = 1e-4 * largest(problem.dirichlet_h) * largest(mesh.volumes / mesh.diameters**2)
    return _SLACK * max(largest(y.outflow, mesh.volumes * problem.load_h), noise)


def _pressed(problem: Problem, y: rt.Field, multiplier: Array, obstacle: Array) -> Array:
    """λ χ, where a λ of the size of rounding does no work on an obstacle at −∞."""
    if np.isfinite(obstacle).all():
        return multiplier * obstacle
    idle = np.abs(multiplier) <= _SLACK * largest(problem.load_h, y.divergence)
    return multiplier * np.where(idle & np.isinf(obstacle), 0, obstacle)


def _value_slack(problem: Problem, v: Array) -> float:
    return _SLACK * largest(v, problem.load_h * problem.mesh.diameters**2)
