"""Red refinement in every dimension, and red-green-blue refinement of triangles.

A pattern lists a cell's children in local numbers: first the cell's vertices, then the
midpoints of its edges in the order 01, 02, (03,) 12, (13, 23). Children list their vertices so
that repeated refinement makes only finitely many shapes.
"""

from __future__ import annotations

from itertools import combinations
from typing import TYPE_CHECKING

import numpy as np

from . import _bisection, _topology, limits
from ._arrays import EPS, Array, dot, place

if TYPE_CHECKING:
    from .mesh import Mesh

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


def refine(mesh: Mesh, marked: Array | None) -> tuple[Array, Array, Array, Array | None]:
    """Points, cells, parents and bisection marks of the refinement; None marks every cell."""
    if marked is None:
        limits._check_cells(len(mesh.cells) * 2**mesh.dim, mesh.dim)
    _check_resolution(mesh, marked)
    if marked is not None and mesh.dim == 3:
        return _bisection.bisect(mesh.points, mesh.cells, mesh._marks, marked)

    cells = _labelled(mesh)
    pairs = list(combinations(range(mesh.dim + 1), 2))
    count = len(mesh.points)
    edges, cell_edges = np.unique(_topology.keys(cells[:, pairs], count), return_inverse=True)
    if marked is None:
        halved = np.ones(len(edges), dtype=bool)
    else:
        halved = _closure(cell_edges, marked)
        limits._check_cells(len(cells) + int(halved[cell_edges].sum()), mesh.dim)

    first, second = np.divmod(edges[halved], count)
    points = np.vstack([mesh.points, (mesh.points[first] + mesh.points[second]) / 2])
    nodes = np.hstack([cells, (count + np.cumsum(halved) - 1)[cell_edges]])
    bits = 2 ** np.arange(len(pairs))
    case = halved[cell_edges] @ bits
    children, origins = [], []
    for which, pattern in _PATTERNS[mesh.dim].items():
        chosen = np.flatnonzero(case == bits @ which)
        children.append(nodes[chosen][:, pattern].reshape(-1, mesh.dim + 1))
        origins.append(np.repeat(chosen, len(pattern)))
    parents = np.concatenate(origins)
    order = np.argsort(parents, kind="stable")
    return points, np.vstack(children).take(order, axis=0), parents[order], None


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


def _labelled(mesh: Mesh) -> Array:
    """The cells with their vertices in the order that the patterns expect."""
    if mesh.dim == 1 or (mesh.coarser is not None and mesh._marks is None):
        return mesh.cells
    cells = np.sort(mesh.cells, axis=1)
    if mesh.dim == 2:  # the longest edge becomes the reference edge
        orders, weights = np.array([[0, 1, 2], [0, 2, 1], [1, 2, 0]]), [1, -1, 0]
    else:  # the shortest diagonal of the octahedron becomes the one that is cut
        orders, weights = np.array([[0, 1, 2, 3], [0, 1, 3, 2], [0, 2, 1, 3]]), [1, -1, 1, -1]
    vectors = np.einsum("i,toix->tox", weights, mesh.points[cells[:, orders]])
    score = dot(vectors, vectors) ** (1 if mesh.dim == 2 else -1)
    best = np.argmax(score >= (1 - 1e-9) * score.max(axis=1, keepdims=True), axis=1)
    return np.take_along_axis(cells, orders[best], axis=1)


def _check_resolution(mesh: Mesh, marked: Array | None) -> None:
    chosen = slice(None) if marked is None else marked
    vertices = mesh.corners[chosen, 0]
    sizes = mesh.volumes[chosen] ** (1 / mesh.dim)
    tiny = sizes < np.maximum(32 * EPS * np.sqrt(dot(vertices, vertices)), 1e-60)
    if tiny.any():
        raise limits.SizeLimitError(
            f"the cell at {place(vertices[tiny.argmax()])} is too small to be refined: "
            "floating-point numbers could not tell its children's vertices apart"
        )
