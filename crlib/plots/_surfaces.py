"""Graphs of functions on a 2D mesh, in perspective."""

from typing import Any

import numpy as np
from matplotlib.colors import Normalize, to_rgba
from mpl_toolkits.mplot3d.art3d import Poly3DCollection
from numpy.typing import ArrayLike

from .._support.arguments import mask_of
from .._support.arrays import Array, floats
from ..mesh import Mesh
from . import style


def surface(
    ax: Any,
    mesh: Mesh,
    heights: ArrayLike,
    title: str | None = None,
    contact: ArrayLike | None = None,
    *,
    scale: str = "height",
) -> None:
    """A function on 3D axes, from one height for each cell (m,) or for each of its corners (m, 3).

    Pass `cr.corner_values(mesh, v)` for a Crouzeix–Raviart function and `v[mesh.cells]` for a P1
    function. The cells of the mask `contact` are orange. `scale` is as for `cells`.
    """
    z, count = floats(heights), len(mesh.cells)
    if mesh.dim != 2 or z.shape not in [(count,), (count, 3)]:
        raise ValueError(
            f"a surface needs a 2D mesh and heights of shape ({count},) or ({count}, 3), "
            f"not a {mesh.dim}D mesh and {z.shape}"
        )
    if ax.name != "3d":
        raise ValueError("a surface needs 3D axes; make them with plots.figure(surfaces=1)")
    stepped, z = z.ndim == 1, np.broadcast_to(z.reshape(count, -1), (count, 3))
    faces, owners = np.dstack([mesh.corners, z]), np.arange(count)
    if stepped:
        walls, beside = _walls(mesh, z[:, 0])
        faces, owners = np.vstack([faces[:, [0, 1, 2, 2]], walls]), np.r_[owners, beside]
    low, high = z.min(), z.max() if np.ptp(z) else z.max() + 1
    shade = Normalize(low, high)(z.mean(axis=1))
    colours = style.scale(scale)(shade)
    edges = np.tile(to_rgba(style.EDGE), (count, 1))
    if contact is not None:
        touching = mask_of(contact, count, "contact")
        tiny = mesh.diameters < 0.03 * np.ptp(mesh.points, axis=0).max()  # edges would hide these
        colours[touching] = edges[touching & tiny] = to_rgba(style.CONTACT)
    lines = {"edgecolors": edges[owners], "linewidths": 0.5 if count < 300 else 0.1}
    ax.add_collection3d(Poly3DCollection(faces, facecolors=colours[owners], **lines))
    frame(ax, mesh, low, high)
    style.titled(ax, title)


def frame(ax: Any, mesh: Mesh, low: float, high: float, tall: float | None = None) -> None:
    """Fit 3D axes to a mesh and a range of heights, which is drawn as long as `tall`."""
    (x0, y0), (x1, y1) = mesh.points[:, :2].min(axis=0), mesh.points[:, :2].max(axis=0)
    ax.set(xlim=(x0, x1), ylim=(y0, y1), zlim=(low, high))
    ax.set_xlabel("x", labelpad=0)
    ax.set_ylabel("y", labelpad=2)
    ax.set_box_aspect((x1 - x0, y1 - y0, tall or 0.55 * max(x1 - x0, y1 - y0)), zoom=1.02)
    ax.tick_params(labelsize=9, pad=0)
    for axis in (ax.xaxis, ax.yaxis, ax.zaxis):
        axis.pane.set_alpha(0)
        style.few_ticks(axis)
    ax.yaxis.get_major_locator().set_params(prune="lower")  # it would collide with the x-axis


def _walls(mesh: Mesh, heights: Array) -> tuple[Array, Array]:
    """The upright faces (k, 4, 3) between cells of different heights, and a cell for each."""
    first, second = mesh.side_cells.T
    sides = np.flatnonzero(
        ~mesh.boundary & (abs(heights[first] - heights[second]) > 1e-3 * np.ptp(heights))
    )
    cells = mesh.side_cells[sides]
    walls = np.dstack(
        [mesh.points[mesh.sides[sides][:, [0, 1, 1, 0]]], heights[cells[:, [0, 0, 1, 1]]]]
    )
    return walls, cells[np.arange(len(cells)), np.abs(heights[cells]).argmax(axis=1)]
