"""The lowest-order Raviart–Thomas element.

On each cell a field is y(x) = a + (b / d)(x − x_T), with mean a and divergence b. It lies in
the Raviart–Thomas space if its normal component, constant on each side, does not jump.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from . import quadrature
from ._support.arrays import Array, cached_array, dot, floats, frozen, one_each
from ._support.summary import Summarised
from .data.evaluation import Data
from .mesh import Mesh

__all__ = ["Field", "from_normal", "interpolate"]


@dataclass(frozen=True, eq=False, repr=False)
class Field(Summarised):
    """A field of Raviart–Thomas shape on each cell: `means` Π_h y (m, d), `divergence` (m,)."""

    mesh: Mesh
    means: Array
    divergence: Array

    def __post_init__(self) -> None:
        means, shape = floats(self.means).copy(), self.mesh.barycenters.shape
        if means.shape != shape:
            raise ValueError(f"the means need shape {shape}, not {means.shape}")
        divergence = one_each(self.divergence, len(means), "the divergence", "cell")
        object.__setattr__(self, "means", frozen(means))
        object.__setattr__(self, "divergence", frozen(divergence.copy()))

    @cached_array
    def outflow(self) -> Array:
        """(m, d + 1) the integral of y · n_T over each side of each cell."""
        mesh, d = self.mesh, self.mesh.dim
        through = -d * np.einsum("tix,tx->ti", mesh.gradients, self.means)
        return mesh.volumes[:, None] * (through + self.divergence[:, None] / (d + 1))

    @cached_array
    def normal(self) -> Array:
        """(s,) the normal component y · n_S, seen from the side's first cell."""
        return self._on_sides(self.outflow * (self.mesh.signs > 0))

    @cached_array
    def jumps(self) -> Array:
        """(s,) the jump of the normal component across each inner side, and 0 on the boundary."""
        return np.where(self.mesh.boundary, 0.0, self._on_sides(self.outflow))

    @cached_array
    def variation(self) -> Array:
        """(m,) ‖y − Π_h y‖² on each cell, which is (b / d)² ‖x − x_T‖²."""
        mesh, d = self.mesh, self.mesh.dim
        arms = mesh.corners - mesh.barycenters[:, None]
        inertia = mesh.volumes * np.einsum("tix,tix->t", arms, arms) / ((d + 1) * (d + 2))
        return (self.divergence / d) ** 2 * inertia

    def at(self, barycentric: ArrayLike) -> Array:
        """(m, q, d) the values in every cell at q points given as (q, d + 1)."""
        offsets = np.asarray(barycentric) @ self.mesh.corners - self.mesh.barycenters[:, None]
        return self.means[:, None] + self.divergence[:, None, None] / self.mesh.dim * offsets

    def _on_sides(self, flows: Array) -> Array:
        return np.bincount(self.mesh.cell_sides.ravel(), flows.ravel()) / self.mesh.side_areas

    def summary(self) -> dict[str, str]:
        return {
            "cells": f"{len(self.means):,}",
            "largest |Π_h y|": f"{np.sqrt(dot(self.means, self.means).max()):.4g}",
            "divergence": f"{self.divergence.min():.4g} to {self.divergence.max():.4g}",
        }


def from_normal(mesh: Mesh, normal: ArrayLike) -> Field:
    """The field Σ y_S ψ_S with the normal components (s,).

    On a cell, ψ_S(x) = ±|S| (x − p) / (d |T|), where p is the vertex opposite S.
    """
    flows = mesh.side_areas * one_each(normal, len(mesh.sides), "the normal component", "side")
    local = mesh.signs * flows[mesh.cell_sides] / mesh.volumes[:, None]
    arms = mesh.barycenters[:, None] - mesh.corners
    return Field(mesh, np.einsum("ti,tix->tx", local, arms) / mesh.dim, local.sum(axis=1))


def interpolate(mesh: Mesh, field: Data, degree: int | None = None) -> Field:
    """The interpolant Π_h^rt y, with the same flow through each side as y: x ↦ d components."""
    means = quadrature.data_on_sides(mesh, field, "the field", degree, vector=True)
    return from_normal(mesh, dot(means.T, mesh.normals))
