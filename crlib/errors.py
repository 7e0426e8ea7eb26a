"""Errors against the known solution `problem.exact`."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse.linalg import spsolve

from . import cr, p1, quadrature, rt
from ._support.arguments import instance
from ._support.arrays import Array, dot
from .data.evaluation import evaluate
from .estimator import Estimate
from .mesh import ancestors
from .problem import Exact, Problem
from .solution import Solution

__all__ = ["APosteriori", "APriori", "a_posteriori", "a_priori", "energy", "multiplier"]

_DEGREE = {1: 15, 2: 11, 3: 5}


@dataclass(frozen=True)
class APriori:
    """The six error quantities of the paper's tables."""

    u: float
    """‖∇_h u_h − ∇u‖."""
    u_interpolant: float
    """‖∇_h u_h − ∇_h Π_h^cr u‖."""
    z: float
    """‖z_h − z‖."""
    z_interpolant: float
    """‖Π_h z_h − Π_h Π_h^rt z‖."""
    multiplier: float
    """(−λ_h, Π_h(u − u_h)), which scales like a square."""
    multiplier_interpolant: float
    """(−λ_h, Π_h(Π_h^cr u − u_h)), which scales like a square."""


@dataclass(frozen=True, eq=False)
class APosteriori:
    """The errors that the estimator is compared with. Each array (m,) holds squares."""

    v: Array
    """‖∇v − ∇u‖²."""
    u: Array
    """‖∇_h u_h − ∇u‖²."""
    z: Array
    """‖z_h − z‖²."""
    complementarity: Array
    """(−λ_h, Π_h(u − χ))."""
    energy: float
    """½‖∇v − ∇u‖² + ⟨−Λ, v − u⟩."""

    @property
    def reduced(self) -> float:
        """The paper's ρ̃². Adding the sum of `errors.multiplier` gives ρ²."""
        return float(self.energy + self.u.sum() + self.complementarity.sum())


def a_priori(solution: Solution) -> APriori:
    """The errors of u_h, z_h and λ_h against the exact solution and against its interpolants."""
    instance(solution, Solution, "a_priori")
    mesh, exact = solution.mesh, exact_of(solution.problem)
    degree, force = _DEGREE[mesh.dim], -mesh.volumes * solution.multiplier

    def integrands(at: quadrature.Points) -> list[Array]:
        z = _gradient(exact, at.x)
        return [
            _square(at.constant(solution.gradient) - z),
            _square(at.field(solution.flux.means, solution.flux.divergence) - z),
            evaluate(exact.u, at.x, "the exact solution"),
        ]

    def norm(field: Array) -> float:
        return float(np.sqrt(mesh.volumes @ dot(field, field)))

    u, z, means = quadrature.cell_means(mesh, integrands, degree)
    difference = cr.interpolate(mesh, exact.u, degree) - solution.u
    return APriori(
        float(np.sqrt(mesh.volumes @ u)),
        norm(cr.gradient(mesh, difference)),
        float(np.sqrt(mesh.volumes @ z)),
        norm(rt.interpolate(mesh, exact.gradient, degree).means - solution.gradient),
        float(force @ (means - solution.cell_means)),
        float(force @ cr.means(mesh, difference)),
    )


def a_posteriori(estimate: Estimate) -> APosteriori:
    """The errors of v, u_h and z_h on each cell, and the energy error."""
    instance(estimate, Estimate, "a_posteriori")
    solution = estimate.solution
    mesh, exact = solution.mesh, exact_of(solution.problem)

    def integrands(at: quadrature.Points) -> list[Array]:
        z, (_, gradient, chi) = _gradient(exact, at.x), estimate.admissible.at(at)
        clearance = np.where(chi > -np.inf, evaluate(exact.u, at.x, "the exact solution") - chi, 0)
        return [
            _square(gradient - z),
            _square(at.constant(solution.gradient) - z),
            _square(at.field(solution.flux.means, solution.flux.divergence) - z),
            -solution.multiplier[at.cells, None] * clearance,
        ]

    v, u, z, complementarity = mesh.volumes * quadrature.cell_means(mesh, integrands)
    return APosteriori(v, u, z, complementarity, energy(estimate))


def energy(estimate: Estimate) -> float:
    """½‖∇v − ∇u‖² + ⟨−Λ, v − u⟩, computed as I(v) − I(u) − (∇u·n, v − g) on Γ_D."""
    instance(estimate, Estimate, "energy")
    problem, mesh = estimate.solution.problem, estimate.solution.mesh
    exact, sides = exact_of(problem), problem.dirichlet_sides
    if exact.energy is None:
        raise ValueError("this error needs the exact energy; pass crlib.Exact(..., energy=...)")
    if estimate.guaranteed:
        return estimate.upper - exact.energy
    x, weights, values = estimate.admissible.on_dirichlet_sides()
    flow = np.einsum("xkq,kx->kq", _gradient(exact, x), mesh.normals[sides])
    missed = mesh.side_areas[sides] @ (flow * (values - problem.dirichlet_at(x))) @ weights
    return float(estimate.upper - exact.energy - missed)


def multiplier(solution: Solution, refinements: int = 2) -> Array:
    """(m,) shares of ‖Λ_h − Λ‖_*², approximated from below on a finer mesh.

    The norm is dual to ‖∇·‖. The shares are ‖∇r‖² on each cell, where the P1 function r on the
    finer mesh has (∇r, ∇φ) = ⟨Λ_h − Λ, φ⟩ = (∇u, ∇φ) + (λ_h − f, φ) for all φ that vanish on Γ_D.
    """
    instance(solution, Solution, "multiplier")
    exact, fine = exact_of(solution.problem), solution.problem.refined(refinements)
    mesh, cells = fine.mesh, ancestors(fine.mesh, solution.mesh)
    assert cells is not None
    slopes = quadrature.cell_means(mesh, lambda at: list(_gradient(exact, at.x))).T
    local = np.einsum("tix,tx->ti", mesh.gradients, slopes - fine.load_moment)
    local += (solution.multiplier[cells] - fine.load_h)[:, None] / (mesh.dim + 1)
    work = np.bincount(mesh.cells.ravel(), (mesh.volumes[:, None] * local).ravel())
    riesz, free = np.zeros(len(work)), np.delete(np.arange(len(work)), fine.dirichlet_nodes)
    if len(free):
        riesz[free] = spsolve(p1.stiffness(mesh)[free][:, free], work[free])
    gradient = p1.gradient(mesh, riesz)
    return np.bincount(cells, mesh.volumes * dot(gradient, gradient))


def exact_of(problem: Problem) -> Exact:
    """The known solution, or an error that says how to give one."""
    if problem.exact is None:
        raise ValueError("errors need a known solution; pass exact=crlib.Exact(...) to the problem")
    return problem.exact


def _gradient(exact: Exact, x: Array) -> Array:
    return evaluate(exact.gradient, x, "the exact gradient", vector=True)


def _square(field: Array) -> Array:
    return np.einsum("x...,x...->...", field, field)
