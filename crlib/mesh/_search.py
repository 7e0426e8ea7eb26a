"""Finding what lies near what, without comparing everything with everything."""

from collections.abc import Iterator
from functools import reduce

import numpy as np
from scipy.spatial import KDTree

from .._support.arrays import EPS, Array

NEAR = 1e-10  # a point that is no further from a cell, relative to its size, lies on it
_BRANCHES = 4
_BATCH = 20_000  # pairs that go down the tree together, which bounds the memory


def bounds(corners: Array, margin: Array | float = 0.0) -> Array:
    """(2, k, d) the lowest and highest coordinates of the simplices (k, j, d), moved outwards."""
    vertices, margin = corners.swapaxes(0, 1), np.asarray(margin)[..., None]
    return np.array([reduce(np.minimum, vertices) - margin, reduce(np.maximum, vertices) + margin])


class Boxes:
    """A tree of boxes (2, k, d), in which each node is the box around its children.

    A search by distance, which SciPy has, is slow where cells are long or differ much in size.
    """

    def __init__(self, boxes: Array) -> None:
        self._order = KDTree(boxes[0] + boxes[1], leafsize=_BRANCHES, compact_nodes=False).indices
        # With the upper ends negated, both joining and comparing boxes take one operation.
        level = np.hstack([boxes[0], -boxes[1]])[self._order]
        self._levels: list[Array] = []
        while len(level) > 1 or not self._levels:
            nothing = np.full((-len(level) % _BRANCHES, level.shape[1]), np.inf)
            self._levels.append(np.vstack([level, nothing]).reshape(-1, _BRANCHES, level.shape[1]))
            level = reduce(np.minimum, self._levels[-1].swapaxes(0, 1))

    def meeting(self, boxes: Array) -> Iterator[tuple[Array, Array]]:
        """Batches of indices: into the given boxes, and of the tree's boxes that they meet."""
        ends = np.hstack([boxes[1], -boxes[0]])
        waiting = [(len(self._levels), np.arange(len(ends)), np.zeros(len(ends), dtype=np.int64))]
        while waiting:
            height, given, nodes = waiting.pop()
            if len(given) > _BATCH:
                waiting.append((height, given[_BATCH:], nodes[_BATCH:]))
                given, nodes = given[:_BATCH], nodes[:_BATCH]
            if height == 0:
                yield given, self._order[nodes]
                continue
            within = self._levels[height - 1].take(nodes, axis=0) <= ends[given, None]
            pairs, branches = np.nonzero(reduce(np.logical_and, np.moveaxis(within, 2, 0)))
            waiting.append((height - 1, given[pairs], _BRANCHES * nodes[pairs] + branches))


def barycentric(corners: Array, gradients: Array, cells: Array, points: Array) -> Array:
    """(k, j, d + 1) the coordinates of j points (k, j, d) in each of the cells (k,)."""
    coordinates = (points - corners[cells, :1]) @ gradients[cells].swapaxes(1, 2)
    coordinates[..., 0] += 1
    return coordinates


def holding(
    boxes: Boxes, corners: Array, gradients: Array, points: Array
) -> tuple[Array, Array, Array]:
    """The pairs of a point and a cell that holds it up to rounding, and its coordinates there."""
    rounding, found = 8 * EPS * np.abs(points).max(axis=1), []
    for point, cell in boxes.meeting(bounds(points[:, None], rounding)):
        coordinates = barycentric(corners, gradients, cell, points[point, None])[:, 0]
        slack = NEAR + rounding[point, None] * np.abs(gradients[cell]).sum(axis=2)
        inside = (coordinates >= -slack).all(axis=1)
        found.append((point[inside], cell[inside], coordinates[inside]))
    point, cell, coordinates = map(np.concatenate, zip(*found))
    return point, cell, coordinates
