"""Graphs of functions on a 2D mesh, in perspective."""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import Normalize, to_rgba
from mpl_toolkits.mplot3d.art3d import Poly3DCollection
from numpy.typing import ArrayLike

from ..mesh import Mesh
from . import _style


def surface(
    ax: Any,
    mesh: Mesh,
    heights: ArrayLike,
    title: str | None = None,
    contact: ArrayLike | None = None,
) -> None:
    """A function on 3D axes, from one height for each cell (m,) or for each of its corners (m, 3).

    Pass `cr.corner_values(mesh, v)` for a Crouzeix–Raviart function and `v[mesh.cells]` for a P1
    function. The cells of the mask `contact` are orange.
    """
    z, count = np.asarray(heights, dtype=float), len(mesh.cells)
    if mesh.dim != 2 or z.shape not in [(count,), (count, 3)]:
        raise ValueError(
            f"a surface needs a 2D mesh and heights of shape ({count},) or ({count}, 3), "
            f"not a {mesh.dim}D mesh and {z.shape}"
        )
    if ax.name != "3d":
        raise ValueError("a surface needs 3D axes; make them with plots.figure(surfaces=1)")
    z = np.broadcast_to(z.reshape(count, -1), (count, 3))
    low, high = z.min(), z.max() if np.ptp(z) else z.max() + 1
    shade = Normalize(low, high)(z.mean(axis=1))
    colours = colormaps["viridis_r" if high < -low / 100 else "viridis"](shade)
    if contact is not None:
        colours = colormaps["Blues"](0.15 + 0.5 * shade)
        colours[np.asarray(contact)] = to_rgba(_style.CONTACT)
    faces = np.dstack([mesh.corners, z])
    width = 0.5 if count < 200 else 0.15
    ax.add_collection3d(
        Poly3DCollection(faces, facecolors=colours, edgecolors=_style.EDGE, linewidths=width)
    )
    (x0, y0), (x1, y1) = mesh.points.min(axis=0), mesh.points.max(axis=0)
    ax.set(xlim=(x0, x1), ylim=(y0, y1), zlim=(low, high))
    ax.set_xlabel("x", labelpad=-4)
    ax.set_ylabel("y", labelpad=-4)
    ax.set_box_aspect((x1 - x0, y1 - y0, 0.55 * max(x1 - x0, y1 - y0)), zoom=1.02)
    ax.tick_params(labelsize=9, pad=0)
    _style.few_ticks(ax.xaxis, ax.yaxis, ax.zaxis)
    _style.titled(ax, title)
