"""Whether cells make a conforming mesh. Arrays have the names and shapes that `Mesh` gives them."""

import warnings

import numpy as np
from scipy.spatial import KDTree

from .._support.arrays import EPS, Array, dot, place

FLAT = 1e-6  # relative distance from a plane or a side that counts as none: files round


def check_volumes(corners: Array, volumes: Array, diameters: Array) -> None:
    """Refuse cells of no volume."""
    dim, blur = corners.shape[2], EPS * np.abs(corners[:, 0]).max(axis=1)
    flat = volumes <= diameters ** (dim - 1) * (1e-13 * diameters + blur)
    if flat.any():
        hint = "; if these are quadrilaterals, cut each into two triangles"
        raise ValueError(
            f"cell {flat.argmax()} at {place(corners[flat.argmax()].mean(axis=0))} has no volume "
            f"({flat.sum()} of {len(flat)} cells are degenerate)"
            + (hint if dim == 3 and flat.all() else "")
        )


def check_folds(gradients: Array, slots: Array, side_midpoints: Array) -> None:
    """Refuse neighbours that cover each other. The slots are those of `topology.incidence`."""
    dim, inner = gradients.shape[2], np.flatnonzero(slots[:, 1] >= 0)
    folded = inner[dot(*gradients.reshape(-1, dim)[slots[inner].T]) > 0]
    if len(folded):
        first, second = slots[folded[0]] // (dim + 1)
        raise ValueError(
            f"cells {first} and {second} overlap: both lie on the same side of their common side "
            f"at {place(side_midpoints[folded[0]])}"
        )


def check_boundary(
    corners: Array,
    gradients: Array,
    diameters: Array,
    *,
    cells: Array,
    midpoints: Array,
    normals: Array,
    areas: Array,
) -> None:
    """Refuse hanging nodes, and warn of slits. The last four have a row for each boundary side.

    A hanging node shows as a piece of "boundary" that lies in or on another cell.
    """
    near = KDTree(midpoints).query_ball_point(midpoints, diameters[cells])
    side = np.repeat(np.arange(len(cells)), [len(found) for found in near])
    other = np.concatenate(list(near)).astype(np.int64)
    apart = cells[side] != cells[other]
    side, other = side[apart], other[apart]
    offsets = midpoints[other] - corners[cells[side], 0]
    barycentric = np.einsum("kix,kx->ki", gradients[cells[side]], offsets)
    barycentric[:, 0] += 1
    inside = barycentric.min(axis=1) > -10 * FLAT
    # A much smaller neighbour may come that close without touching, but faces another way.
    facing = dot(normals[side], normals[other]) < -0.999
    side, other = side[inside & facing], other[inside & facing]
    shift = np.linalg.norm(midpoints[side] - midpoints[other], axis=1)
    twins = (shift <= 10 * FLAT * diameters[cells[side]]) & np.isclose(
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
