"""A discrete solution and what follows from it."""

from dataclasses import dataclass
from functools import cached_property

from numpy.typing import ArrayLike

from . import cr, duality, rt
from ._support.arrays import Array, cached_array, frozen
from ._support.summary import Summarised
from .mesh import Mesh, ancestors
from .problem import Problem

__all__ = ["Solution"]


@dataclass(frozen=True, eq=False, repr=False)
class Solution(Summarised):
    """The pair (u_h, λ_h), with λ_h ≤ 0."""

    problem: Problem
    u: Array
    """(s,) the values at the side midpoints."""
    multiplier: Array
    """(m,) λ_h."""
    contact: Array
    """(m,) whether Π_h u_h = χ_h. The set where λ_h < 0 can be smaller."""
    factorizations: int
    """How many matrices of the whole mesh were factorised."""
    band_work: float = 0.0
    """Further factorisations on bands of cells, each counted by its share of the mesh."""

    def __post_init__(self) -> None:
        for array in (self.u, self.multiplier, self.contact):
            frozen(array)

    @property
    def mesh(self) -> Mesh:
        """The problem's mesh."""
        return self.problem.mesh

    @cached_array
    def cell_means(self) -> Array:
        """(m,) Π_h u_h."""
        return cr.means(self.mesh, self.u)

    @cached_array
    def gradient(self) -> Array:
        """(m, d) ∇_h u_h."""
        return cr.gradient(self.mesh, self.u)

    @cached_property
    def flux(self) -> rt.Field:
        """The dual solution z_h, by Marini's formula."""
        return duality.marini(self.problem, self.u, self.multiplier)

    @cached_property
    def primal_energy(self) -> float:
        """I_h(u_h), without the indicator of the constraint."""
        return duality.discrete_primal_energy(self.problem, self.u, constrained=False)

    @cached_property
    def dual_energy(self) -> float:
        """D_h(z_h), without the indicator of the constraint."""
        return duality.discrete_dual_energy(self.problem, self.flux, constrained=False)

    def evaluate(self, points: ArrayLike) -> Array:
        """(...) the values of u_h at the points (..., d), which in 1D may be plain numbers.

        On a side or a node, where u_h jumps, it is the mean over the cells that meet there.
        Outside the mesh it is NaN.

        >>> import crlib
        >>> string = crlib.Problem(crlib.domains.interval(2), load=-8, obstacle=-1)
        >>> crlib.solve(string).evaluate([0.25, 0.5, 2])
        array([-0.5, -1. ,  nan])
        """
        return cr.evaluate(self.mesh, self.u, points)

    def summary(self) -> dict[str, str]:
        share = self.mesh.volumes[self.contact].sum() / self.mesh.volumes.sum()
        return {
            "cells": f"{len(self.mesh.cells):,}",
            "unknowns": f"{self.problem.unknowns:,}",
            "in contact": f"{self.contact.sum():,} cells, {100 * share:.1f} % of the domain",
            "primal energy": f"{self.primal_energy:.8g}",
            "dual energy": f"{self.dual_energy:.8g}",
        }


def cells_under(start: Solution, mesh: Mesh) -> Array:
    """For each cell of a refinement, the cell of the start's mesh that holds it."""
    cells = ancestors(mesh, start.mesh)
    if cells is None:
        raise ValueError(
            "the start must be a solution on the problem's mesh, "
            "or on a mesh that it was refined from"
        )
    return cells
