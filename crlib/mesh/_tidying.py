"""Turning users' arrays into clean ones, or into an error that names the defect."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from .._support.arguments import indices, real_numbers
from .._support.arrays import EPS, Array, dot, largest, place
from ._seams import FLAT


def tidy(
    points: ArrayLike, cells: ArrayLike, groups: Mapping[str, ArrayLike]
) -> tuple[Array, Array, dict[str, Array]]:
    """Fresh arrays without repeated cells, unused points or spare coordinates."""
    xyz = real_numbers(points, "points").astype(float)
    if xyz.ndim == 1:
        xyz = xyz[:, None]
    if xyz.ndim != 2 or not 1 <= xyz.shape[1] <= 3:
        raise ValueError(
            f"points must have shape (n, d), a row for each point with d = 1, 2 or 3, "
            f"not {xyz.shape}"
        )
    vertices = indices(cells, len(xyz), "cells")
    if vertices.size == 0:
        raise ValueError("the mesh is empty: it has no cells")
    if vertices.ndim == 2 and vertices.shape[1] == 4 and xyz.shape[1] == 2:
        raise ValueError("the cells are quadrilaterals; cut each into two triangles")
    if vertices.ndim != 2 or not 2 <= vertices.shape[1] <= xyz.shape[1] + 1:
        raise ValueError(
            f"cells must have shape (m, {xyz.shape[1] + 1}) for points of shape {xyz.shape}, "
            f"not {vertices.shape}"
        )
    dim = vertices.shape[1] - 1

    ascending = np.sort(vertices, axis=1)
    order = np.lexsort(ascending.T)
    repeats = order[1:][(ascending[order[1:]] == ascending[order[:-1]]).all(axis=1)]
    vertices = np.delete(vertices, repeats, axis=0)

    used = np.bincount(vertices.ravel(), minlength=len(xyz)) > 0
    broken = used & ~np.isfinite(xyz).all(axis=1)
    if broken.any():
        raise ValueError(f"point {broken.argmax()} is not finite: {place(xyz[broken.argmax()])}")
    number = np.where(used, np.cumsum(used) - 1, -1)
    named = {}
    for name, sides in groups.items():
        rows = indices(sides, len(xyz), f"group {name!r}")
        if rows.size and rows.shape[1:] != (dim,) and not (dim == 1 and rows.ndim == 1):
            raise ValueError(f"group {name!r} must have shape (k, {dim}), not {rows.shape}")
        named[str(name)] = number[rows].reshape(-1, dim)
    return _flattened(xyz[used], dim), number[vertices], named


def _flattened(points: Array, dim: int) -> Array:
    """Coordinates in the mesh's own line or plane, with the given axes where they lie in it."""
    if points.shape[1] == dim:
        return points
    extent = np.ptp(points, axis=0)
    widest = np.sort(np.argsort(-extent, kind="stable")[:dim])
    if np.delete(extent, widest).max() <= 1e-9 * extent.max():
        return np.ascontiguousarray(points[:, widest])
    centred = points - points.mean(axis=0)
    span = np.linalg.svd(centred, full_matrices=False)[2][:dim]
    bulge = largest(centred - centred @ span.T @ span)
    if bulge > 10 * FLAT * extent.max() + 16 * EPS * largest(points):
        raise ValueError(
            f"the triangles form a curved surface, up to {bulge:.3g} away from a plane; "
            "a mesh must be flat, or a volume of tetrahedra"
            if dim == 2
            else "there are only lines, and they do not lie on one straight line; "
            "a surface needs triangles"
        )
    # The new axes are the shadows of the old ones, made orthonormal.
    best = np.sort(np.argsort(-np.round(dot(span.T, span.T), 6), kind="stable")[:dim])
    axes, triangle = np.linalg.qr(span.T @ span[:, best])
    return points @ (axes * np.sign(np.diag(triangle)))
