"""Meshes of simple domains, with named parts of the boundary."""

from collections.abc import Sequence
from itertools import permutations
from math import prod

import numpy as np
from scipy.spatial import Delaunay

from . import limits
from ._support.arguments import one_of, whole_number
from ._support.arrays import Array
from .mesh import Mesh, with_groups

__all__ = ["box", "disc", "interval", "l_shape", "rectangle"]

PATTERNS = ("diagonal", "alternating", "crossed", "jittered")


def interval(n: int = 8, lower: float = 0.0, upper: float = 1.0) -> Mesh:
    """n equal cells, with the groups "left" and "right"."""
    points, index = _grid(n, [lower], [upper], dim=1, cells_per_box=1)
    return _with_faces(points, _kuhn(index), [("left", "right")])


def rectangle(
    n: int | Sequence[int] = 4,
    lower: Sequence[float] = (0.0, 0.0),
    upper: Sequence[float] = (1.0, 1.0),
    pattern: str = "diagonal",
    seed: int = 0,
) -> Mesh:
    """n × n (or n[0] × n[1]) boxes, with the groups "left", "right", "bottom" and "top".

    The `pattern` cuts each box along the same "diagonal", along "alternating" diagonals, or into
    four ("crossed"); "jittered" has random diagonals and moves the inner points, by `seed`.
    """
    points, cells = _triangles(n, lower, upper, pattern, seed)
    return _with_faces(points, cells, [("left", "right"), ("bottom", "top")])


def l_shape(n: int = 4, size: float = 2.0, pattern: str = "diagonal", seed: int = 0) -> Mesh:
    """(−size, size)² without its lower right quarter, in 3 n² squares.

    The groups are "notch", the two edges at the re-entrant corner, and "outer".
    """
    n = whole_number(n, "n", least=1)
    points, cells = _triangles(2 * n, (-size, -size), (size, size), pattern, seed, keep_axes=True)
    x, y = points[cells].mean(axis=1).T
    mesh = Mesh(points, cells[(x < 0) | (y > 0)])
    notch = np.abs(mesh.side_midpoints).max(axis=1) < size * (1 - 1e-9)
    return with_groups(mesh, {"notch": notch, "outer": ~notch})


def disc(n: int = 4, radius: float = 1.0) -> Mesh:
    """A regular 6n-gon in n rings around the origin, with the groups "upper" and "lower".

    Refinement keeps the polygon; a larger n comes closer to the circle.
    """
    n = whole_number(n, "n", least=1)
    if not 0 < radius < np.inf:
        raise ValueError(f"the radius must be positive and finite, not {radius}")
    limits.check_cells(6 * n * n, 2)
    rings = [k * np.exp(2j * np.pi * np.arange(6 * k) / (6 * k)) for k in range(1, n + 1)]
    z = np.concatenate([[0], *rings]) / n
    points = np.column_stack([z.real, z.imag])
    cells = np.sort(Delaunay(points).simplices, axis=1)
    mesh = Mesh(radius * points, cells[np.lexsort(cells.T)])
    y = mesh.side_midpoints[:, 1]
    return with_groups(mesh, {"upper": y > 0, "lower": y < 0})


def box(
    n: int | Sequence[int] = 2,
    lower: Sequence[float] = (0.0, 0.0, 0.0),
    upper: Sequence[float] = (1.0, 1.0, 1.0),
) -> Mesh:
    """n³ boxes of six tetrahedra each.

    The groups are "left" and "right" (x₀), "front" and "back" (x₁), "bottom" and "top" (x₂).
    """
    points, index = _grid(n, lower, upper, dim=3, cells_per_box=6)
    faces = [("left", "right"), ("front", "back"), ("bottom", "top")]
    return _with_faces(points, _kuhn(index), faces)


def _grid(
    n: int | Sequence[int],
    lower: Sequence[float],
    upper: Sequence[float],
    dim: int,
    cells_per_box: int,
) -> tuple[Array, Array]:
    """The points of a tensor grid, and their numbers as a d-dimensional array."""
    counts = [whole_number(k, "n", least=1) for k in (np.ravel(n) if np.ndim(n) else [n] * dim)]
    if len(counts) != dim or np.shape(lower) != (dim,) or np.shape(upper) != (dim,):
        raise ValueError(f"n, lower and upper need {dim} entries, not {n}, {lower} and {upper}")
    if not all(-np.inf < a < b < np.inf for a, b in zip(lower, upper)):
        raise ValueError(f"lower {lower} must be finite and below upper {upper} in each entry")
    limits.check_cells(prod(counts) * cells_per_box, dim)
    axes = [np.linspace(a, b, k + 1) for a, b, k in zip(lower, upper, counts)]
    grid = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)
    points = grid.reshape(-1, dim)
    return points, np.arange(len(points)).reshape(grid.shape[:-1])


def _corner(index: Array, offsets: Sequence[int]) -> Array:
    """The same corner of every box of the grid."""
    return index[tuple(slice(1, None) if offset else slice(-1) for offset in offsets)].ravel()


def _kuhn(index: Array) -> Array:
    """One simplex for each path along the edges from a box's lowest corner to its highest."""
    dim = index.ndim
    paths = [
        [_corner(index, [axis in order[:k] for axis in range(dim)]) for k in range(dim + 1)]
        for order in permutations(range(dim))
    ]
    return np.transpose(paths, (2, 0, 1)).reshape(-1, dim + 1)


def _triangles(
    n: int | Sequence[int],
    lower: Sequence[float],
    upper: Sequence[float],
    pattern: str,
    seed: int,
    keep_axes: bool = False,
) -> tuple[Array, Array]:
    one_of(pattern, PATTERNS, "pattern")
    points, index = _grid(n, lower, upper, dim=2, cells_per_box=4 if pattern == "crossed" else 2)
    a, b, c, d = (_corner(index, offsets) for offsets in [(0, 0), (1, 0), (1, 1), (0, 1)])
    if pattern == "crossed":
        e = len(points) + np.arange(len(a))
        cells = np.array([[a, b, e], [b, c, e], [c, d, e], [d, a, e]])
        points = np.vstack([points, (points[a] + points[c]) / 2])
    else:
        flip = np.zeros(len(a), dtype=bool)
        if pattern == "alternating":
            flip = np.add(*np.unravel_index(a, index.shape)) % 2 == 1
        if pattern == "jittered":
            random = np.random.default_rng(seed)
            flip = random.random(len(a)) < 0.5
            inner, step = index[1:-1, 1:-1].ravel(), points[c[0]] - points[a[0]]
            free = (np.abs(points[inner]) > step / 2) | (not keep_axes)
            points[inner] += free * step * random.uniform(-0.2, 0.2, (len(inner), 2))
        cells = np.where(flip, [[a, b, d], [b, c, d]], [[a, b, c], [a, c, d]])
    return points, cells.transpose(2, 0, 1).reshape(-1, 3)


def _with_faces(points: Array, cells: Array, names: list[tuple[str, str]]) -> Mesh:
    mesh = Mesh(points, cells)
    faces = {
        name: (points[mesh.sides, axis] == end).all(axis=1)
        for axis, pair in enumerate(names)
        for name, end in zip(pair, (points[:, axis].min(), points[:, axis].max()))
    }
    return with_groups(mesh, faces)
