"""The polygons in which a plane cuts a mesh of tetrahedra."""

import numpy as np

from .._support.arrays import Array
from ..mesh import Mesh

# With the vertices sorted by height: the edges that are cut, in order around the polygon,
# when one, two or three vertices lie below the plane.
_CUT_EDGES = np.array(
    [
        [[0, 1], [0, 2], [0, 3], [0, 3]],
        [[0, 2], [0, 3], [1, 3], [1, 2]],
        [[0, 3], [1, 3], [2, 3], [2, 3]],
    ]
)


def cut(mesh: Mesh, axis: int, position: float | None) -> tuple[Array, Array, float]:
    """The polygons (k, 4, 2), their cells (k,), and the position, by default the middle."""
    if axis not in (0, 1, 2):
        raise ValueError(f"the axis of a slice must be 0, 1 or 2, not {axis!r}")
    low, high = mesh.points[:, axis].min(), mesh.points[:, axis].max()
    position = (low + high) / 2 if position is None else position
    if not low <= position <= high:
        raise ValueError(f"the slice at {position:g} misses the mesh, from {low:g} to {high:g}")
    heights = mesh.corners[:, :, axis] - position
    below = (heights <= 0 if position < high else heights < 0).sum(axis=1)
    cells = np.flatnonzero((below > 0) & (below < 4))
    order = np.argsort(heights[cells], axis=1)
    ends = order[np.arange(len(cells))[:, None, None], _CUT_EDGES[below[cells] - 1]]
    h, x = heights[cells[:, None, None], ends], mesh.corners[cells[:, None, None], ends]
    share = h[..., :1] / (h[..., :1] - h[..., 1:])
    polygons = x[:, :, 0] + share * (x[:, :, 1] - x[:, :, 0])
    return np.delete(polygons, axis, axis=2), cells, float(position)
