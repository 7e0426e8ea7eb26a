"""Global matrices from local ones."""

import numpy as np
from scipy.sparse import coo_array, csr_array

from ._arrays import Array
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
