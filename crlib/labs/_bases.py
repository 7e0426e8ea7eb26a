"""Chapter 1: the two basis functions of a side."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from mpl_toolkits.mplot3d.art3d import Poly3DCollection

from .. import cr, domains, plots, rt
from .._support.arrays import Array
from ..mesh import Mesh
from ..plots import maps, style
from . import _controls
from ._canvas import Canvas
from ._panel import Frame, Panel

_SAMPLES = np.array([(i, j, 3 - i - j) for i in range(4) for j in range(4 - i)]) / 4.2 + 0.4 / 4.2


def bases() -> Panel:
    """Pick a side, and see its Crouzeix–Raviart function φ_S and Raviart–Thomas field ψ_S."""

    def frames(side: int, pattern: str) -> Iterator[Frame]:
        mesh = domains.rectangle(3, pattern=pattern)
        unit = (np.arange(len(mesh.sides)) == side) * 1.0
        patch, field = (mesh.cell_sides == side).any(axis=1), rt.from_normal(mesh, unit)

        def draw(left: Any, right: Axes) -> str:
            title = r"Crouzeix–Raviart function $\varphi_S$"
            _tent(left, mesh, cr.corner_values(mesh, unit), patch)
            style.titled(left, title)
            # Look along the side, but slightly askew, so that neither of its cells is edge-on.
            nx, ny = mesh.normals[side]
            left.view_init(22, np.degrees(np.arctan2(ny, nx)) % 180 - 130)
            plots.mesh(right, mesh, patch, r"Raviart–Thomas field $\psi_S$")
            points, vectors = (_SAMPLES @ mesh.corners)[patch], field.at(_SAMPLES)[patch]
            maps.arrows(right, points.reshape(-1, 2), 0.07 * vectors.reshape(-1, 2), "black")
            ends = mesh.points[mesh.sides[side]].T
            right.plot(*ends, color=style.RED, lw=3, clip_on=False)
            values = " and ".join(f"{value:.2f}" for value in field.divergence[patch])
            place = "on the boundary" if mesh.boundary[side] else "inside"
            return f"Side {side} (red) lies {place}. Grey: φ = 0. The divergence of ψ is {values}."

        yield Frame(draw)

    controls = {
        "side": _controls.whole("side S", 17, 0, 32),
        "pattern": _controls.choice("mesh", ["diagonal", "alternating", "jittered"]),
    }
    canvas = Canvas((0.0, 0.54), (0.58, 0.95), surface=0)
    alt = (
        "The graph of a side's Crouzeix–Raviart function, a roof that is 1 on the side and −1 at "
        "the opposite vertices; and its Raviart–Thomas field, as arrows that cross that side only."
    )
    return Panel("basis functions", controls, frames, canvas, alt=alt)._started()


def _tent(ax: Any, mesh: Mesh, heights: Array, patch: Array) -> None:
    """A translucent graph over the cells nearby, with dots on the midpoints of its sides."""
    faces = np.dstack([mesh.corners, heights])[patch]
    ridge = faces[0][heights[patch][0] > 0]
    nearby = np.isin(mesh.cell_sides, mesh.cell_sides[patch]).any(axis=1) & ~patch
    floor = np.dstack([mesh.corners, heights])[nearby]
    for shapes, face, edge in [(floor, "0.8", style.EDGE), (faces, style.SKY, style.BLUE)]:
        drawn = Poly3DCollection(shapes, facecolors=face, edgecolors=edge, alpha=0.55)
        ax.add_collection3d(drawn).set_clip_on(False)
    midpoints = ((faces + np.roll(faces, 1, axis=1)) / 2).reshape(-1, 3)
    ax.plot(*midpoints.T, "o", color="black", ms=4, zorder=9, clip_on=False)
    ax.plot(*ridge.T, color=style.RED, lw=3, zorder=8, clip_on=False)
    x, y, _ = ridge.mean(axis=0)
    ax.text(x, y, 1.25, "1", ha="center", zorder=9)
    for corner in faces[heights[patch] < 0]:
        ax.text(*corner[:2], -1.35, "−1", ha="center", zorder=9)
    ax.set(xlim=(x - 0.4, x + 0.4), ylim=(y - 0.4, y + 0.4), zlim=(-1, 1))
    ax.set_box_aspect((1, 1, 0.55), zoom=1.5)
    ax.set_axis_off()
