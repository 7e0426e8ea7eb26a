"""Turning users' arrays into a clean mesh, or into an error that names the defect."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from . import _topology
from ._arrays import EPS, Array, dot, largest, place

if TYPE_CHECKING:
    from .mesh import Mesh

_FLAT = 1e-6  # relative distance from a plane or a side that counts as none: files round


def tidy(
    points: ArrayLike, cells: ArrayLike, groups: Mapping[str, ArrayLike]
) -> tuple[Array, Array, dict[str, Array]]:
    """Fresh arrays without repeated cells, unused points or spare coordinates."""
    xyz = _numbers(points, "points").astype(float)
    if xyz.ndim == 1:
        xyz = xyz[:, None]
    if xyz.ndim != 2 or not 1 <= xyz.shape[1] <= 3:
        raise ValueError(
            f"points must have shape (n, d), a row for each point with d = 1, 2 or 3, "
            f"not {xyz.shape}"
        )
    vertices = _indices(cells, len(xyz), "cells")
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
        rows = _indices(sides, len(xyz), f"group {name!r}")
        if rows.size and rows.shape[1:] != (dim,) and not (dim == 1 and rows.ndim == 1):
            raise ValueError(f"group {name!r} must have shape (k, {dim}), not {rows.shape}")
        named[str(name)] = number[rows].reshape(-1, dim)
    return _flattened(xyz[used], dim), number[vertices], named


def _numbers(values: ArrayLike, name: str) -> Array:
    try:
        array = np.asarray(values)
        if array.dtype.kind == "c":
            raise TypeError("they are complex")
        return array if array.dtype.kind in "iuf" else array.astype(float)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must be a table of real numbers: {error}") from None


def _indices(values: ArrayLike, count: int, name: str) -> Array:
    array = _numbers(values, name)
    fractional = array != np.round(array)
    if fractional.any():
        raise ValueError(f"{name} must hold whole numbers as indices, not {array[fractional][0]}")
    outside = (array < 0) | (array >= count)
    if outside.any():
        from_one = array.min() == 1 and array.max() == count
        raise ValueError(
            f"index {array[outside][0]:.0f} in {name} is out of range 0 to {count - 1}"
            + ("; indices start at 0, so subtract 1" if from_one else "")
        )
    return array.astype(np.int64)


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
    if bulge > 10 * _FLAT * extent.max() + 16 * EPS * largest(points):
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


def check_conforming(mesh: Mesh) -> None:
    """Refuse cells of no volume, crowded sides, folds and hanging nodes."""
    h = mesh.diameters
    blur = EPS * np.abs(mesh.corners[:, 0]).max(axis=1)
    flat = mesh.volumes <= h ** (mesh.dim - 1) * (1e-13 * h + blur)
    if flat.any():
        hint = "; if these are quadrilaterals, cut each into two triangles"
        raise ValueError(
            f"cell {flat.argmax()} at {place(mesh.barycenters[flat.argmax()])} has no volume "
            f"({flat.sum()} of {len(flat)} cells are degenerate)"
            + (hint if mesh.dim == 3 and flat.all() else "")
        )
    inner = np.flatnonzero(~mesh.boundary)
    beyond = mesh.gradients.reshape(-1, mesh.dim)[mesh._incidence[2][inner, 1]]
    folded = inner[dot(mesh._inward[inner], beyond) > 0]
    if len(folded):
        first, second = mesh.side_cells[folded[0]]
        raise ValueError(
            f"cells {first} and {second} overlap: both lie on the same side of their common side "
            f"at {place(mesh.side_midpoints[folded[0]])}"
        )
    _check_boundary(mesh)


def _check_boundary(mesh: Mesh) -> None:
    """A hanging node shows as a piece of "boundary" that lies in or on another cell."""
    outer = np.flatnonzero(mesh.boundary)
    cells, midpoints = mesh.side_cells[outer, 0], mesh.side_midpoints[outer]
    tree = KDTree(midpoints)
    near = tree.query_ball_point(midpoints, mesh.diameters[cells])
    side = np.repeat(np.arange(len(outer)), [len(found) for found in near])
    other = np.concatenate(list(near)).astype(np.int64)
    apart = cells[side] != cells[other]
    side, other = side[apart], other[apart]
    inside = _topology.barycentric(mesh, cells[side], midpoints[other]).min(axis=1) > -10 * _FLAT
    # A much smaller neighbour may come that close without touching, but faces another way.
    facing = dot(mesh.normals[outer[side]], mesh.normals[outer[other]]) < -0.999
    side, other = side[inside & facing], other[inside & facing]
    shift = np.linalg.norm(midpoints[side] - midpoints[other], axis=1)
    areas = mesh.side_areas[outer]
    twins = (shift <= 10 * _FLAT * mesh.diameters[cells[side]]) & np.isclose(
        areas[side], areas[other], rtol=1e-4, atol=0
    )
    if not twins.all():
        raise ValueError(
            f"the mesh has hanging nodes: near {place(midpoints[other[~twins][0]])}, cells "
            f"{cells[side[~twins][0]]} and {cells[other[~twins][0]]} touch without sharing "
            "a whole side"
        )
    if twins.any():
        warnings.warn(
            f"cells touch at {place(midpoints[side[0]])} without sharing their points, so the "
            "domain is slit there. If it should not be, merge the duplicate points.",
            stacklevel=4,
        )


def group_sides(mesh: Mesh, name: str, vertices: Array) -> Array:
    """The indices of the boundary sides with the given vertices."""
    outer = np.flatnonzero(mesh.boundary)
    known = _topology.keys(mesh.sides[outer], len(mesh.points))
    wanted = _topology.keys(np.maximum(vertices, 0), len(mesh.points))
    missing = ~np.isin(wanted, known) | (vertices < 0).any(axis=1)
    if missing.any():
        raise ValueError(f"row {missing.argmax()} of group {name!r} is no side on the boundary")
    return outer[np.isin(known, wanted)]


def cell_mask(mesh: Mesh, cells: Any, name: str) -> Array:
    """A mask over the cells, from indices or a mask."""
    count = len(mesh.cells)
    array = np.asarray(list(cells) if isinstance(cells, set | frozenset) else cells)
    if array.dtype == bool:
        if array.shape != (count,):
            raise ValueError(f"as a mask, {name} needs shape ({count},), not {array.shape}")
        return array
    mask = np.zeros(count, dtype=bool)
    mask[_indices(array, count, name)] = True
    return mask
