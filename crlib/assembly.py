"""Assembly: global matrices from local ones, for both the P1 and the Crouzeix–Raviart element."""

import numpy as np
from scipy.sparse import coo_array, csr_array

from ._support.arrays import Array
from .mesh import Mesh


def assemble(local: Array, dofs: Array) -> csr_array:
    """The sum of the local matrices (m, k, k), placed at the unknowns `dofs` (m, k)."""
    k = dofs.shape[1]
    rows, columns = np.repeat(dofs, k, axis=1), np.tile(dofs, k)
    return coo_array((local.ravel(), (rows.ravel(), columns.ravel()))).tocsr()


def by_rows(values: Array, columns: Array, width: int) -> csr_array:
    """The matrix with the entries values[r] at columns[r] in row r."""
    starts = np.arange(0, columns.size + 1, columns.shape[1], dtype=np.int32)
    indices = columns.astype(np.int32).ravel()  # as SuperLU needs them, and half the memory
    return csr_array((values.ravel(), indices, starts), shape=(len(columns), width))


def local_stiffness(mesh: Mesh) -> Array:
    """(m, d + 1, d + 1) the integrals of ∇b_i · ∇b_j for the barycentric coordinates b_i."""
    return mesh.volumes[:, None, None] * (mesh.gradients @ mesh.gradients.transpose(0, 2, 1))


def local_gradients(mesh: Mesh, factor: int = 1) -> Array:
    """(m, d, d + 1) √|T| times the gradients `factor` ∇b_i of an element's basis, as columns."""
    return factor * np.sqrt(mesh.volumes)[:, None, None] * mesh.gradients.transpose(0, 2, 1)


def gradient_matrix(local: Array, dofs: Array, width: int) -> csr_array:
    """(m d, width) the matrix G with |G v| = ‖∇_h v‖, so that GᵀG is the stiffness matrix."""
    return by_rows(local, np.repeat(dofs, local.shape[1], axis=0), width)


def softest_stiffness(mesh: Mesh) -> float:
    """|Ω|^(1 − 2/d), about the force that moves the membrane as a whole by one unit."""
    return float(mesh.volumes.sum() ** (1 - 2 / mesh.dim))


def is_narrow(mesh: Mesh) -> bool:
    """Whether the mesh is only a few cells wide, or small."""
    count = len(mesh.cells)
    return mesh.dim == 1 or count < max(3000, 4 ** (4 - mesh.dim) * mesh.boundary.sum())
