"""The part of a mesh that a map shows: all of it, a slice, or a detail."""

from numbers import Real
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from .._support.arrays import Array, floats
from ..mesh import Mesh
from . import _slices, style


class Window(NamedTuple):
    """A box in the plane of the picture, and the cells in it."""

    polygons: Any  # (k, corners, 2)
    cells: Array  # (k,)
    low: Array  # (2,) in 1D, the cells are drawn as a strip
    high: Array
    plane: dict[int, float]  # in 3D, the axis that the slice cuts, and where

    @property
    def width(self) -> float:
        return float((self.high - self.low).max())


def finest(mesh: Mesh, among: Array | None = None) -> Array:
    """(d,) the barycentre of a smallest cell: of those, the nearest to the middle of the mesh."""
    cells = np.arange(len(mesh.cells)) if among is None or not len(among) else among
    places = mesh.barycenters[cells[mesh.volumes[cells] <= 1.01 * mesh.volumes[cells].min()]]
    middle = (mesh.points.min(axis=0) + mesh.points.max(axis=0)) / 2
    return places[np.linalg.norm(places - middle, axis=1).argmin()]


def window(
    mesh: Mesh,
    axis: int = 2,
    position: float | None = None,
    zoom: float = 1,
    centre: ArrayLike | None = None,
) -> Window:
    """The mesh's box, shrunk by `zoom` around `centre` as far as it stays in that box."""
    if not (isinstance(zoom, Real) and 1 <= float(zoom) < np.inf):
        raise ValueError(f"zoom must be a number from 1 up, not {zoom!r}")
    point = None if centre is None else floats(centre).ravel()
    if point is not None and (point.shape != (mesh.dim,) or not np.isfinite(point).all()):
        raise ValueError(f"the centre needs {mesh.dim} finite coordinates, not {centre!r}")
    polygons, cells, plane = mesh.corners, np.arange(len(mesh.cells)), {}
    if mesh.dim == 3:
        if position is None and point is not None and axis in (0, 1, 2):
            position = point[axis]
        polygons, cells, position = _slices.cut(mesh, axis, position)
        plane = {axis: position}
    kept = [i for i in range(mesh.dim) if i not in plane]
    low, high = mesh.points[:, kept].min(axis=0), mesh.points[:, kept].max(axis=0)
    if zoom > 1:
        point = finest(mesh, cells) if point is None else point
        size = np.minimum(high - low, (high - low).max() / zoom)
        low = np.clip(point[kept] - size / 2, low, high - size)
        high = low + size
        seen = ((polygons.max(axis=1) >= low) & (polygons.min(axis=1) <= high)).all(axis=1)
        polygons, cells = polygons[seen], cells[seen]
    if mesh.dim == 1:
        low, high = np.r_[low, 0], np.r_[high, (high - low) / 10]
        x = polygons[:, [0, 1, 1, 0], 0]
        polygons = np.stack([x, np.broadcast_to([0, 0, high[1], high[1]], x.shape)], axis=2)
    return Window(polygons, cells, low, high, plane)


def fit(ax: Axes, mesh: Mesh, shown: Window) -> None:
    """Give the axes the window's limits and labels."""
    ax.set(xlim=(shown.low[0], shown.high[0]), ylim=(shown.low[1], shown.high[1]), aspect="equal")
    if mesh.dim == 1:
        ax.set(yticks=[], xlabel="x")
        return
    across, up = (style.AXIS_NAMES[i] for i in range(mesh.dim) if i not in shown.plane)
    for axis, position in shown.plane.items():
        across += f"   (slice at {style.AXIS_NAMES[axis]} = {round(position, 12) + 0:.3g})"
    ax.set_xlabel(across, labelpad=2)
    ax.set_ylabel(up, labelpad=2)
    style.few_ticks(ax.xaxis, ax.yaxis)
    if shown.width < 0.99 * np.ptp(mesh.points, axis=0).max() and shown.width < 0.5:
        # Long labels: fewer of them, and upright, so that they stay clear of their neighbours.
        style.few_ticks(ax.xaxis, ax.yaxis, most=2)
        ax.tick_params(axis="y", labelrotation=90)
    elif ax.yaxis.get_tick_params().get("rotation"):
        ax.tick_params(axis="y", labelrotation=0)
