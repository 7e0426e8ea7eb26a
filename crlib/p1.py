"""The conforming P1 element. A function is an array (n,) of its values at the mesh's points."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from . import assembly, cr
from ._support.arrays import Array, one_each
from .data.evaluation import Data, evaluate
from .mesh import Mesh

__all__ = ["average", "gradient", "interpolate", "means", "stiffness", "to_cr"]


def interpolate(mesh: Mesh, function: Data) -> Array:
    """(n,) the nodal interpolant."""
    return evaluate(function, mesh.points.T, "the function").copy()


def average(mesh: Mesh, v: ArrayLike) -> Array:
    """(n,) at each node, the average of the values that a Crouzeix–Raviart function has there.

    `Problem.averaged` adds the Dirichlet data, which makes it Π_h^av.
    """
    nodes = mesh.cells.ravel()
    return np.bincount(nodes, cr.corner_values(mesh, v).ravel()) / np.bincount(nodes)


def to_cr(mesh: Mesh, v: ArrayLike) -> Array:
    """(s,) the same function as a member of the Crouzeix–Raviart space."""
    return _nodal(mesh, v)[mesh.sides].mean(axis=1)


def means(mesh: Mesh, v: ArrayLike) -> Array:
    """(m,) the cell means Π_h v."""
    return np.einsum("ti->t", _nodal(mesh, v)[mesh.cells]) / (mesh.dim + 1)


def gradient(mesh: Mesh, v: ArrayLike) -> Array:
    """(m, d) the gradient Σ v_i ∇b_i."""
    local = _nodal(mesh, v)[mesh.cells]
    return np.einsum("ti,tix->tx", local - local[:, :1], mesh.gradients)


def stiffness(mesh: Mesh) -> csr_array:
    """(n, n) the matrix of (∇φ_z, ∇φ_z')."""
    return assembly.assemble(assembly.local_stiffness(mesh), mesh.cells)


def _nodal(mesh: Mesh, v: ArrayLike) -> Array:
    return one_each(v, len(mesh.points), "a P1 function", "point")
