"""Conforming bisection of tetrahedra.

The method is that of Arnold, Mukherjee and Pouly, "Locally adapted tetrahedral meshes using
bisection", SIAM J. Sci. Comput. 22 (2000). It works on any conforming mesh, and the descendants
of a cell fall into finitely many similarity classes.

Every face has a marked edge, on which its two cells agree, and a cell is cut through its edge 01,
which is marked in both faces that hold it. A cell's row of `marks` has three entries: for the
faces 023 and 123, the vertex that is not on the marked edge; and a flag.
"""

import numpy as np

from .. import limits
from .._support.arrays import Array, dot
from . import topology

_EDGES = np.array([[0, 1], [0, 2], [0, 3], [1, 2], [1, 3], [2, 3]])
_KEY = 2**31  # more than any number of points


def bisect(
    points: Array, cells: Array, marks: Array | None, marked: Array
) -> tuple[Array, Array, Array, Array]:
    """Bisect the marked cells, then cells with hanging nodes until there are none."""
    if marks is None:
        cells, marks = _initial_marks(points, cells)
    parents, known = np.arange(len(cells)), len(points)
    halved = np.empty(0, dtype=np.int64)  # edge i of this list has the midpoint known + i
    while marked.any():
        limits.check_cells(len(cells) + int(marked.sum()), 3)
        edges = topology.keys(cells[marked, :2], _KEY)
        fresh = np.setdiff1d(edges, halved)
        first, second = np.divmod(fresh, _KEY)
        points = np.vstack([points, (points[first] + points[second]) / 2])
        halved = np.r_[halved, fresh]
        order = np.argsort(halved)
        midpoints = known + order[np.searchsorted(halved, edges, sorter=order)]

        halves = [_child(cells[marked], marks[marked], midpoints, end) for end in (0, 1)]
        cells = np.vstack([cells[~marked], *(half[0] for half in halves)])
        marks = np.vstack([marks[~marked], *(half[1] for half in halves)])
        parents = np.r_[parents[~marked], parents[marked], parents[marked]]

        touched = np.zeros(len(points), dtype=bool)
        touched[np.concatenate(np.divmod(halved, _KEY))] = True
        marked = touched[cells].sum(axis=1) >= 2
        marked[marked] = np.isin(topology.keys(cells[marked][:, _EDGES], _KEY), halved).any(axis=1)
    order = np.argsort(parents, kind="stable")
    return points, cells[order], parents[order], marks[order]


def _child(cells: Array, marks: Array, new: Array, end: int) -> tuple[Array, Array]:
    """The half (a, c, d, new) that keeps the vertex a = `end` of the cut edge."""
    a, c, d = cells[:, end], cells[:, 2], cells[:, 3]
    apex, flagged = marks[:, end], marks[:, 2] == 1
    planar = marks[:, 0] == marks[:, 1]
    # The marked edge of the inherited face acd is cut next.
    start, stop = np.where(apex == a, c, a), np.where(apex == d, c, d)
    # In the other faces the marked edge lies opposite the new vertex, with one exception:
    # the face between the halves of a flagged planar cell.
    exception = np.where(planar & flagged, apex, new)
    return (
        np.column_stack([start, stop, apex, new]),
        np.column_stack([new, exception, planar & ~flagged]),
    )


def _initial_marks(points: Array, cells: Array) -> tuple[Array, Array]:
    """Mark the longest edge of each face and cell; ties go by the edges' numbers."""
    edges, cell_edges = np.unique(topology.keys(cells[:, _EDGES], _KEY), return_inverse=True)
    first, second = np.divmod(edges, _KEY)
    vectors = points[first] - points[second]
    rank = np.argsort(np.argsort(np.round(np.log(dot(vectors, vectors)), 9), kind="stable"))
    longest = rank[cell_edges].argmax(axis=1)
    cells = np.take_along_axis(cells, np.hstack([_EDGES, _EDGES[::-1]])[longest], axis=1)

    marks = np.zeros((len(cells), 3), dtype=np.int64)
    for end in (0, 1):
        face = cells[:, [end, 2, 3]]
        opposite = topology.keys(face[:, [[1, 2], [0, 2], [0, 1]]], _KEY)
        apex = rank[np.searchsorted(edges, opposite)].argmax(axis=1)
        marks[:, end] = face[np.arange(len(face)), apex]
    return cells, marks
