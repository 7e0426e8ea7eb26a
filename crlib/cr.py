"""The Crouzeix–Raviart element.

A function is an array (s,) of its values at the side midpoints. On a cell with barycentric
coordinates b_i, the basis function of the side opposite vertex i is φ_i = 1 − d b_i.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from . import assembly, quadrature
from ._support.arguments import real_numbers
from ._support.arrays import Array, dot, one_each, place
from .data.evaluation import Data
from .mesh import Mesh, cells_at

__all__ = [
    "corner_values",
    "evaluate",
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


def evaluate(mesh: Mesh, v: ArrayLike, points: ArrayLike) -> Array:
    """(...) the values at the points (..., d), which in 1D may be plain numbers (...).

    Where several cells meet, v may jump, and the mean of their values is taken.
    Outside the mesh the value is NaN.
    """
    local, x = _local(mesh, v), real_numbers(points, "points").astype(float)
    if mesh.dim == 1 and (x.ndim < 2 or x.shape[-1] != 1):
        x = x[..., None]
    if x.shape[-1:] != (mesh.dim,):
        raise ValueError(
            f"points must have shape (k, {mesh.dim}), a row for each point, not {x.shape}"
            + "; from arrays of coordinates, use np.stack([x, y], axis=-1)" * (len(x.shape) > 1)
        )
    rows = x.reshape(-1, mesh.dim)
    if not np.isfinite(rows).all():
        first = np.isfinite(rows).all(axis=1).argmin()
        raise ValueError(f"point {first} is not finite: {place(rows[first])}")
    point, cell, barycentric = cells_at(mesh, rows)
    values = dot(local[cell], 1 - mesh.dim * barycentric)
    sums, counts = (np.bincount(point, weights, len(rows)) for weights in (values, None))
    return (sums / np.where(counts, counts, np.nan)).reshape(x.shape[:-1])[()]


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
