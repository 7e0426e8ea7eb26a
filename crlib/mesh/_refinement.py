"""Red refinement in every dimension, and red-green-blue refinement of triangles.

A pattern lists a cell's children in local numbers: first the cell's vertices, then the
midpoints of its edges in the order 01, 02, (03,) 12, (13, 23). Children list their vertices so
that repeated refinement makes only finitely many shapes.
"""

from itertools import combinations

import numpy as np

from .. import limits
from .._support.arrays import EPS, Array, dot, place
from . import topology

# Keyed by dimension, then by which edges are halved. Edge 01 of a triangle is its reference edge.
_PATTERNS: dict[int, dict[tuple[int, ...], list[list[int]]]] = {
    1: {(0,): [[0, 1]], (1,): [[0, 2], [2, 1]]},
    2: {
        (0, 0, 0): [[0, 1, 2]],
        (1, 0, 0): [[2, 0, 3], [1, 2, 3]],  # green
        (1, 1, 0): [[3, 2, 4], [0, 3, 4], [1, 2, 3]],  # blue
        (1, 0, 1): [[2, 0, 3], [3, 1, 5], [2, 3, 5]],  # blue
        (1, 1, 1): [[0, 3, 4], [3, 1, 5], [4, 5, 2], [5, 4, 3]],  # red
    },
    3: {  # Bey's rule: four corners, and the octahedron cut along the diagonal from 02 to 13
        (1, 1, 1, 1, 1, 1): [
            *[[0, 4, 5, 6], [4, 1, 7, 8], [5, 7, 2, 9], [6, 8, 9, 3]],
            *[[4, 5, 6, 8], [4, 5, 7, 8], [5, 6, 8, 9], [5, 7, 8, 9]],
        ]
    },
}


def refine(points: Array, cells: Array, marked: Array | None) -> tuple[Array, Array, Array]:
    """Points, cells and parents of the refinement of `labelled` cells; None marks every cell."""
    count, dim = points.shape
    pairs = list(combinations(range(dim + 1), 2))
    edges, cell_edges = np.unique(topology.keys(cells[:, pairs], count), return_inverse=True)
    if marked is None:
        halved = np.ones(len(edges), dtype=bool)
    else:
        halved = _closure(cell_edges, marked)
        limits.check_cells(len(cells) + int(halved[cell_edges].sum()), dim)

    first, second = np.divmod(edges[halved], count)
    points = np.vstack([points, (points[first] + points[second]) / 2])
    nodes = np.hstack([cells, (count + np.cumsum(halved) - 1)[cell_edges]])
    bits = 2 ** np.arange(len(pairs))
    case = halved[cell_edges] @ bits
    children, origins = [], []
    for which, pattern in _PATTERNS[dim].items():
        chosen = np.flatnonzero(case == bits @ which)
        children.append(nodes[chosen][:, pattern].reshape(-1, dim + 1))
        origins.append(np.repeat(chosen, len(pattern)))
    parents = np.concatenate(origins)
    order = np.argsort(parents, kind="stable")
    return points, np.vstack(children).take(order, axis=0), parents[order]


def _closure(cell_edges: Array, marked: Array) -> Array:
    """Halve the edges of marked cells, and the reference edge of every cell with a halved edge."""
    halved = np.zeros(cell_edges.max() + 1, dtype=bool)
    halved[cell_edges[marked]] = True
    reference, *others = cell_edges.T.copy()
    while others:
        missing = (halved[others[0]] | halved[others[1]]) & ~halved[reference]
        if not missing.any():
            break
        halved[reference[missing]] = True
    return halved


def cut_chords(points: Array, cells: Array, sides: Array) -> tuple[Array, Array, Array]:
    """Points, cells and parents after a cut at the centre of each chord of these sides (k, d).

    A chord is an edge or face whose vertices lie on the sides, while it does not. Every cell takes
    its chords in the order of their keys, so that neighbours agree.
    """
    (count, dim), parents = points.shape, np.arange(len(cells))
    for size in range(2, dim + 1):
        faces = np.array(list(combinations(range(dim + 1), size)))
        covered = topology.keys(sides[:, faces[faces[:, -1] < dim]], count)
        vertices = cells[:, faces][np.isin(cells, sides)[:, faces].all(axis=2)]
        chords, first = np.setdiff1d(topology.keys(vertices, count), covered), len(points)
        centres = points[np.array(np.unravel_index(chords, (count,) * size))].mean(axis=0)
        points = np.vstack([points, centres])
        while True:
            rows, columns = np.nonzero(np.isin(cells, sides)[:, faces].all(axis=2))
            keys = topology.keys(cells[rows[:, None], faces[columns]], count)
            order = np.argsort(keys, kind="stable")
            order = order[np.isin(keys[order], chords)]
            cut, chosen = np.unique(rows[order], return_index=True)
            if not len(cut):
                break
            centre = first + np.searchsorted(chords, keys[order[chosen]])
            children = [
                np.where(np.arange(dim + 1) == vertex[:, None], centre[:, None], cells[cut])
                for vertex in faces[columns[order[chosen]]].T
            ]
            cells = np.vstack([np.delete(cells, cut, axis=0), *children])
            parents = np.concatenate([np.delete(parents, cut), *[parents[cut]] * size])
    return points, cells, parents


def labelled(points: Array, cells: Array) -> Array:
    """The cells with their vertices in the order that the patterns expect, and hand down."""
    if (dim := points.shape[1]) == 1:
        return cells
    cells = np.sort(cells, axis=1)
    if dim == 2:  # the longest edge becomes the reference edge
        orders, weights = np.array([[0, 1, 2], [0, 2, 1], [1, 2, 0]]), [1, -1, 0]
    else:  # the shortest diagonal of the octahedron becomes the one that is cut
        orders, weights = np.array([[0, 1, 2, 3], [0, 1, 3, 2], [0, 2, 1, 3]]), [1, -1, 1, -1]
    vectors = np.einsum("i,toix->tox", weights, points[cells[:, orders]])
    score = dot(vectors, vectors) ** (1 if dim == 2 else -1)
    best = np.argmax(score >= (1 - 1e-9) * score.max(axis=1, keepdims=True), axis=1)
    return np.take_along_axis(cells, orders[best], axis=1)


def check_resolution(vertices: Array, volumes: Array) -> None:
    """Refuse to cut cells that are too small, given one vertex (k, d) and the volume of each."""
    sizes = volumes ** (1 / vertices.shape[1])
    tiny = sizes < np.maximum(32 * EPS * np.sqrt(dot(vertices, vertices)), 1e-60)
    if tiny.any():
        raise limits.SizeLimitError(
            f"the cell at {place(vertices[tiny.argmax()])} is too small to be refined: "
            "floating-point numbers could not tell its children's vertices apart"
        )
