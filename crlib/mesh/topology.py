"""Relations between the sides, cells and pieces of a mesh, as functions of its arrays."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from .._support.arrays import Array, place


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


def pieces(side_cells: Array) -> Array:
    """(m,) a label for each set of cells that hangs together through sides."""
    return _components(side_cells.max() + 1, *side_cells[side_cells[:, 1] >= 0].T)


def two_colouring(side_cells: Array) -> Array:
    """(m,) ±1, opposite on neighbouring cells; 0 on pieces that have no such colouring."""
    m = side_cells.max() + 1
    a, b = side_cells[side_cells[:, 1] >= 0].T
    # In a graph with a black and a white copy of each cell, neighbours join opposite colours.
    labels = _components(2 * m, np.r_[a, b], np.r_[b, a] + m)
    return np.sign(labels[m:] - labels[:m])


def group_sides(sides: Array, boundary: Array, vertices: Array, name: str) -> Array:
    """The indices of the boundary sides with the vertices (k, d), where -1 is a dropped point."""
    outer, count = np.flatnonzero(boundary), sides.max() + 1
    known, wanted = keys(sides[outer], count), keys(np.maximum(vertices, 0), count)
    missing = ~np.isin(wanted, known) | (vertices < 0).any(axis=1)
    if missing.any():
        raise ValueError(f"row {missing.argmax()} of group {name!r} is no side on the boundary")
    return outer[np.isin(known, wanted)]
