"""The Crouzeix–Raviart element.

A function is an array (s,) of its values at the side midpoints. On a cell with barycentric
coordinates b_i, the basis function of the side opposite vertex i is φ_i = 1 − d b_i.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from . import assembly, quadrature
from ._support.arrays import Array, one_each
from .data.evaluation import Data
from .mesh import Mesh

__all__ = [
    "corner_values",
    "gradient",
    "interpolate",
    "mass",
    "mean_matrix",
    "means",
    "stiffness",
]


def interpolate(mesh: Mesh, function: Data, degree: int | None = None) -> Array:
    """(s,) the interpolant Π_h^cr v, which has the same side means as v."""
    return quadrature.side_means(mesh, function, degree)


def means(mesh: Mesh, v: ArrayLike) -> Array:
    """(m,) the cell means Π_h v = v(x_T), each the average of the cell's d + 1 values."""
    return np.einsum("ti->t", _local(mesh, v)) / (mesh.dim + 1)


def gradient(mesh: Mesh, v: ArrayLike) -> Array:
    """(m, d) the cell-wise gradient ∇_h v = −d Σ v_i ∇b_i."""
    local = _local(mesh, v)
    return -mesh.dim * np.einsum("ti,tix->tx", local - local[:, :1], mesh.gradients)


def corner_values(mesh: Mesh, v: ArrayLike) -> Array:
    """(m, d + 1) the values Σ_j v_j − d v_i at each cell's vertices, where v may jump."""
    local = _local(mesh, v)
    return np.einsum("ti->t", local)[:, None] - mesh.dim * local


def stiffness(mesh: Mesh) -> csr_array:
    """(s, s) the matrix A of (∇_h φ_S, ∇_h φ_S')."""
    return assembly.assemble(mesh.dim**2 * assembly.local_stiffness(mesh), mesh.cell_sides)


def mass(mesh: Mesh) -> csr_array:
    """(s, s) the matrix of (φ_S, φ_S'), which is diagonal in 2D."""
    d = mesh.dim
    local = (2 - d + d**2 * np.eye(d + 1)) / ((d + 1) * (d + 2))
    return assembly.assemble(mesh.volumes[:, None, None] * local, mesh.cell_sides)


def mean_matrix(mesh: Mesh) -> csr_array:
    """(m, s) the matrix B with B v = Π_h v."""
    values = np.full(mesh.cells.shape, 1 / (mesh.dim + 1))
    return assembly.by_rows(values, mesh.cell_sides, len(mesh.sides))


def _local(mesh: Mesh, v: ArrayLike) -> Array:
    return one_each(v, len(mesh.sides), "a Crouzeix–Raviart function", "side")[mesh.cell_sides]
