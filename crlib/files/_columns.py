"""Which columns of a table without a head hold nodes, and which number its rows or materials."""

import numpy as np

from .._support.arrays import Array
from ._contents import KINDS


def has_numbers(points: Array, cells: Array) -> bool:
    """Whether the first column numbers the nodes, as in Alberty, Carstensen and Funken's files."""
    first = points[:, 0]
    if points.shape[1] < 3 or (first % 1).any() or first[0] < 0 or (np.diff(first) <= 0).any():
        return False
    return points.shape[1] > 3 or first[0] == 1 or bool(np.isin(cells[:, 1:], first).all())


def without_numbers(values: Array, width: int) -> Array:
    """The table without a first column that counts its rows, if `width` others remain."""
    counted = np.array_equal(values[:, 0], values[0, 0] + np.arange(len(values)))
    return values[:, 1:] if values.shape[1] == width + 1 and counted else values


def cells(values: Array, points: Array, numbers: Array | None, quads: bool) -> tuple[str, Array]:
    """The kind of the cells in a table, and their nodes. `numbers` are those of numbered points."""
    solid = points.shape[1] == 3 and np.ptp(points[:, 2]) > 0 and not quads
    if numbers is not None and not quads:
        values = without_numbers(values, points.shape[1] + 1)
    if values.shape[1] == 5:
        rest = without_numbers(values, 4)
        counted = rest.shape[1] == 4 and (not solid or _distinct(rest).all())
        values = rest if counted else values[:, :4]
    if values.shape[1] != 4 or solid:
        return KINDS.get(values.shape[1], f"{values.shape[1]}-node"), values

    rest = without_numbers(values, 3)
    if not quads and rest.shape[1] == 3 and _distinct(rest).all() and _has_diagonals(rest).any():
        return "triangle", rest
    nodes = np.arange(len(points) + 1) if numbers is None else numbers
    if values[:, :3].min() > 0 and values.max() >= nodes.max():  # a 0 then stands for no node
        values = np.column_stack([values[:, :3], np.where(values[:, 3], *values.T[[3, 2]])])
    four = _distinct(values)
    material = not np.isin(values[:, 3], nodes).all() or not four.any()
    # The diagonal of a quadrilateral is no side of another cell.
    if not quads and (material or _has_diagonals(values[:, :3])[four].any()):
        return "triangle", values[:, :3]
    return "quad", values


def _distinct(rows: Array) -> Array:
    return np.diff(np.sort(rows, axis=1), axis=1).min(axis=1) > 0


def _has_diagonals(triangles: Array) -> Array:
    """Whether the edge from each row's first node to its third belongs to another row too."""
    edges = np.sort(triangles[:, [[0, 2], [0, 1], [1, 2]]], axis=2).reshape(-1, 2)
    _, edge, counts = np.unique(edges @ [1, 1j], return_inverse=True, return_counts=True)
    return counts[edge[::3]] > 1
