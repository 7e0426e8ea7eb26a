"""Relations between the sides, cells and pieces of a mesh, and between its refinements."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from ._arrays import Array, place

if TYPE_CHECKING:
    from .mesh import Mesh


def keys(vertices: Array, count: int) -> Array:
    """One integer for each row of up to three vertex numbers, whatever their order."""
    columns = list(np.moveaxis(vertices, -1, 0))
    for i in (0, 1, 0)[: 2 * len(columns) - 3] if len(columns) > 1 else ():
        a, b = columns[i], columns[i + 1]
        columns[i], columns[i + 1] = np.minimum(a, b), np.maximum(a, b)
    return np.ravel_multi_index(tuple(columns), (count,) * len(columns))


def incidence(points: Array, cells: Array) -> tuple[Array, Array, Array]:
    """The sides (s, d), the sides of each cell (m, d + 1), and the slots of each side (s, 2).

    A slot is a position in the flattened second array; -1 stands for none.
    """
    count, dim = points.shape
    opposite = [[j for j in range(dim + 1) if j != i] for i in range(dim + 1)]
    key = keys(cells[:, opposite], count).ravel()
    order = np.argsort(key, kind="stable")
    key = key[order]
    new = np.r_[True, key[1:] != key[:-1]]
    starts = np.flatnonzero(new)
    sides = np.column_stack(np.unravel_index(key[starts], (count,) * dim))
    sharing = np.diff(starts, append=len(key))
    if sharing.max() > 2:
        midpoint = points[sides[sharing.argmax()]].mean(axis=0)
        raise ValueError(
            f"the side at {place(midpoint)} is shared by {sharing.max()} cells; "
            "a side belongs to one cell or two, never to three or more"
        )
    cell_sides = np.empty_like(order)
    cell_sides[order] = np.cumsum(new) - 1
    second = np.where(sharing == 2, order[starts + sharing - 1], -1)
    return sides, cell_sides.reshape(cells.shape), np.column_stack([order[starts], second])


def _components(count: int, first: Array, second: Array) -> Array:
    graph = coo_array((np.ones(len(first), dtype=bool), (first, second)), shape=(count, count))
    return connected_components(graph, directed=False)[1]


def pieces(mesh: Mesh) -> Array:
    """(m,) a label for each set of cells that hangs together through sides."""
    return _components(len(mesh.cells), *mesh.side_cells[~mesh.boundary].T)


def two_colouring(mesh: Mesh) -> Array:
    """(m,) ±1, opposite on neighbouring cells; 0 on pieces that have no such colouring."""
    m = len(mesh.cells)
    a, b = mesh.side_cells[~mesh.boundary].T
    # In a graph with a black and a white copy of each cell, neighbours join opposite colours.
    labels = _components(2 * m, np.r_[a, b], np.r_[b, a] + m)
    return np.sign(labels[m:] - labels[:m])


def ancestors(fine: Mesh, coarse: Mesh) -> Array | None:
    """For each cell of `fine`, the cell of `coarse` that it was refined from, if it was."""
    cells = np.arange(len(fine.cells))
    while not (
        np.array_equal(fine.cells, coarse.cells) and np.array_equal(fine.points, coarse.points)
    ):
        if fine.coarser is None or fine.parents is None:
            return None
        cells, fine = fine.parents[cells], fine.coarser
    return cells


def barycentric(mesh: Mesh, cells: Array, points: Array) -> Array:
    """(k, d + 1) the barycentric coordinates of k points, each in its own cell."""
    offsets = points - mesh.corners[cells, 0]
    coordinates = np.einsum("kix,kx->ki", mesh.gradients[cells], offsets)
    coordinates[:, 0] += 1
    return coordinates


def side_ancestors(fine: Mesh, coarse: Mesh, cell_ancestors: Array) -> Array:
    """For each boundary side of `fine` the side of `coarse` that holds it, and -1 inside."""
    outer = np.flatnonzero(fine.boundary)
    cells = cell_ancestors[fine.side_cells[outer, 0]]
    # Of the ancestor's sides, it is the one that faces the same way.
    inward = coarse.gradients[cells]
    inward = inward / np.linalg.norm(inward, axis=2, keepdims=True)
    misfit = np.linalg.norm(inward + fine.normals[outer, None], axis=2)
    origin = np.full(len(fine.sides), -1)
    origin[outer] = coarse.cell_sides[cells, misfit.argmin(axis=1)]
    return origin
