"""Nested-dissection orders of the sides or nodes, which keep the Cholesky factor sparse."""

import numpy as np

from .._support.arrays import Array
from ..mesh import Mesh

_DEPTH = 52  # cuts that one float tells apart


def of_sides(mesh: Mesh, sides: Array) -> Array:
    """The sides in an order where those between two parts follow all those within the parts."""
    coarser = mesh.coarser
    if coarser is not None and len(mesh.cells) == 4 * len(coarser.cells):
        path = _bisection_paths(coarser, leaf=2)[mesh.parents]  # as good, at a quarter of the cost
    else:
        path = _bisection_paths(mesh, leaf=8)
    first, second = mesh.side_cells[sides].T
    a, b = path[first], path[np.where(second < 0, first, second)]
    height = np.frexp(a ^ b)[1].astype(np.int64)  # of the cut that separates the two cells
    last_leaf = a | ((1 << height) - 1)
    return sides[np.argsort(last_leaf << 6 | height, kind="stable")]


def of_nodes(mesh: Mesh, sides: Array, fixed: Array) -> Array:
    """The nodes but the `fixed` ones, in the order that goes with these ordered sides."""
    # A node lies between two parts if one of its sides does, so it follows its last side.
    last = np.zeros(len(mesh.points), dtype=int)
    np.maximum.at(last, mesh.sides[sides].ravel(), np.repeat(np.arange(len(sides)), mesh.dim))
    last[fixed] = -1
    return np.argsort(last, kind="stable")[np.count_nonzero(last < 0) :]


def _bisection_paths(mesh: Mesh, leaf: int) -> Array:
    """(m,) a bit for each cut, down to parts of `leaf` cells: on which side the cell lies."""
    corners = mesh.points.T[:, mesh.cells.T]
    # A cell stands at its lowest corner, so that cuts follow the lines of a structured mesh.
    position = corners.min(axis=1)
    width = corners.max(axis=1) - position
    path = np.zeros(len(mesh.cells), dtype=np.int64)
    cells, part, size = np.arange(len(path)), np.zeros_like(path), np.array([len(path)])
    for bit in range(_DEPTH - 1, -1, -1):
        length = []  # of each part along each axis, counted in cells
        for x, w in zip(position, width):
            x -= (np.bincount(part, x) / size)[part]
            length.append(np.bincount(part, np.abs(x)) / np.bincount(part, w))
        axis = np.argmax(length, axis=0)
        upper = position.take(axis[part] * len(cells) + np.arange(len(cells))) > 0
        path[cells] |= upper.astype(np.int64) << bit

        part = 2 * part + upper
        halves = np.bincount(part, minlength=2 * len(size))
        cut_again = (halves > leaf) & (halves < np.repeat(size, 2))
        if not cut_again.any():
            break
        if not cut_again.all():
            keep = np.flatnonzero(cut_again[part])
            cells, position, width = cells[keep], position.take(keep, 1), width.take(keep, 1)
            part = (np.cumsum(cut_again) - 1)[part[keep]]
        size = halves[cut_again]
    return path
