"""Views of a mesh from above. A 1D mesh gets a graph, and a 3D mesh a slice.

In 3D, the slice is where the coordinate `axis` equals `position`. `zoom` magnifies the map around
the point `centre`, by default a smallest cell.
"""

from typing import Any

import numpy as np
from contourpy import contour_generator
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import LogNorm, Normalize, to_rgba_array
from numpy.typing import ArrayLike

from .. import rt
from .._support.arguments import mask_of
from .._support.arrays import Array, dot, largest, one_each
from ..data.evaluation import evaluate
from ..mesh import Mesh
from ..problem import Problem
from ..solution import Solution
from . import _graphs, style
from .windows import Window, fit, window


def mesh(
    ax: Axes,
    mesh: Mesh,
    marked: ArrayLike = (),
    title: str | None = None,
    *,
    zoom: float = 1,
    centre: ArrayLike | None = None,
) -> None:
    """The cells, with the `marked` ones (indices or a mask) in blue."""
    shown = window(mesh, zoom=zoom, centre=centre)
    two_colours(ax, mesh, mask_of(marked, len(mesh.cells), "marked"), style.SKY, shown)
    style.titled(ax, title)


def contact(
    ax: Axes,
    solution: Solution,
    title: str | None = "contact zone",
    axis: int = 2,
    position: float | None = None,
    *,
    zoom: float = 1,
    centre: ArrayLike | None = None,
) -> None:
    """The contact zone in orange, and the exact free boundary dashed if it is known."""
    shown = window(solution.mesh, axis, position, zoom, centre)
    if solution.mesh.dim == 1:
        _graphs.string(ax, solution, shown)
    else:
        two_colours(ax, solution.mesh, solution.contact, style.CONTACT, shown)
    free_boundary(ax, solution.problem, shown)
    style.titled(ax, title)


def cells(
    ax: Axes,
    mesh: Mesh,
    values: ArrayLike,
    title: str | None = None,
    log: bool = False,
    limits: tuple[float, float] | None = None,
    axis: int = 2,
    position: float | None = None,
    *,
    scale: str | None = None,
    zoom: float = 1,
    centre: ArrayLike | None = None,
) -> None:
    """One value for each cell (m,), with a colour bar. With `log`, four decades are shown.

    `scale` picks the workbook's colours for a "height", a "pressure", a "flux" or an "error".
    """
    values = one_each(values, len(mesh.cells), "the plot", "cell")
    shown = window(mesh, axis, position, zoom, centre)
    norm, colours = _colouring(values, log, limits, scale)
    style.titled(ax, title)
    if mesh.dim == 1:
        if ax.get_yscale() != (wanted := "log" if log else "linear"):
            ax.set_yscale(wanted)
        colour = style.CONTACT if scale == "pressure" else style.BLUE
        _graphs.graph(ax, shown, np.column_stack([values, values]), color=colour, lw=2)
        return
    fit(ax, mesh, shown)
    shades = np.maximum(values[shown.cells], norm.vmin or 0) if log else values[shown.cells]
    look: dict[str, Any] = {"norm": norm, "cmap": colours, "antialiased": False}
    drawn = PolyCollection(shown.polygons, array=shades, **look)
    ax.add_collection(drawn, autolim=False)
    colour_bar(ax, drawn)


def flux(ax: Axes, field: rt.Field, title: str | None = None) -> None:
    """A 2D field: its length as a colour, and its direction as arrows."""
    mesh = field.mesh
    if mesh.dim != 2:
        raise ValueError(f"arrows need a 2D mesh, and this one is {mesh.dim}D")
    lengths = np.sqrt(dot(field.means, field.means))
    cells(ax, mesh, lengths, title, limits=(0, lengths.max() or 1), scale="flux")
    # One arrow for each box of a coarse grid, from the cell nearest to the box's middle.
    width = np.ptp(mesh.points, axis=0).max() / 18
    place = (mesh.barycenters - mesh.points.min(axis=0)) / width
    order = np.argsort(((place % 1 - 0.5) ** 2).sum(axis=1))
    chosen = order[np.unique(place[order].astype(int), axis=0, return_index=True)[1]]
    chosen = chosen[lengths[chosen] > 0.02 * lengths.max()]
    if len(chosen):
        sizes = 1.2 * width * np.minimum(lengths[chosen] / np.quantile(lengths[chosen], 0.8), 1)
        vectors = field.means[chosen] * (sizes / lengths[chosen])[:, None]
        arrows(ax, mesh.barycenters[chosen], vectors, "black")


def arrows(ax: Axes, points: Array, vectors: Array, colour: str) -> None:
    """Arrows whose lengths are in the units of the axes."""
    units: dict[str, Any] = {"angles": "xy", "scale_units": "xy", "scale": 1, "pivot": "middle"}
    ax.quiver(*points.T, *vectors.T, color=colour, width=0.007, **units)


def two_colours(
    ax: Axes, mesh: Mesh, mask: Array, colour: str, shown: Window | None = None
) -> None:
    shown = shown or window(mesh)
    fit(ax, mesh, shown)
    polygons, chosen = shown.polygons, mask[shown.cells]
    size = mesh.diameters[shown.cells] / shown.width
    # Lines get thinner as cells get smaller. Around coloured cells they take on the colour
    # instead, so that a narrow zone of tiny cells stays visible.
    dark = np.clip(10 * size[chosen, None] - 0.1, 0, 1)
    blend = dark * to_rgba_array(style.EDGE) + (1 - dark) * to_rgba_array(colour)
    layers: list[tuple[Any, ...]] = [
        (polygons[~chosen], style.FREE, style.EDGE, np.clip(6 * size[~chosen], 0.08, 0.6)),
        (polygons[chosen], colour, blend.clip(0, 1), 0.6),
    ]
    for shapes, face, edge, width in layers:
        drawn = PolyCollection(shapes, facecolors=face, edgecolors=edge, linewidths=width)
        ax.add_collection(drawn, autolim=False)


def free_boundary(ax: Axes, problem: Problem, shown: Window | None = None) -> None:
    """The exact free boundary as a dashed line, if it is known."""
    line = exact_edge(problem, shown or window(problem.mesh))
    if line is not None:
        place = ax.get_xaxis_transform() if problem.mesh.dim == 1 else ax.transData
        look: dict[str, Any] = {"color": "black", "lw": 0.9, "dashes": (4, 3), "zorder": 1.9}
        ax.plot(*line.T, transform=place, scalex=False, scaley=False, **look)


def exact_edge(problem: Problem, shown: Window, samples: int = 120) -> Array | None:
    """(k, 2) points on the exact free boundary, with NaN at gaps. In 1D, upright lines to 1."""
    if problem.exact is None or problem.exact.free_boundary is None:
        return None
    flat = problem.mesh.dim == 1
    x = np.linspace(shown.low[0], shown.high[0], samples)
    y = np.array([0.0, 1.0]) if flat else np.linspace(shown.low[1], shown.high[1], samples + 1)
    points = list(np.meshgrid(x, y))[: problem.mesh.dim]
    for axis, position in shown.plane.items():
        points.insert(axis, np.full_like(points[0], position))
    levels = evaluate(problem.exact.free_boundary, np.array(points), "free_boundary")
    lines: Any = contour_generator(x, y, levels, line_type="ChunkCombinedNan").lines(0)
    if (line := lines[0][0]) is not None and problem.mesh.dim == 2:
        line[~_inside(problem.mesh, line)] = np.nan
    return line


def _inside(mesh: Mesh, points: Array) -> Array:
    """(k,) whether the boundary lies an odd number of times to the right of each point."""
    a, b = mesh.points[mesh.sides[mesh.boundary]].transpose(1, 0, 2)
    which, side = np.nonzero((a[:, 1] > points[:, 1:]) != (b[:, 1] > points[:, 1:]))
    (x, y), a, b = points[which].T, a[side].T, b[side].T
    crossed = x < a[0] + (y - a[1]) * (b[0] - a[0]) / (b[1] - a[1])
    return np.bincount(which[crossed], minlength=len(points)) % 2 == 1


def colour_bar(ax: Axes, drawn: Any) -> None:
    """Add a colour bar, or renew the one that the axes have."""
    bar = getattr(ax, "_crlib_bar", None)
    if bar is None or bar.ax not in ax.child_axes:
        bar = ax.figure.colorbar(drawn, cax=ax.inset_axes((1.03, 0, 0.04, 1)))
        vars(ax)["_crlib_bar"] = bar
    else:
        bar.update_normal(drawn)
    bar.ax.set_visible(True)
    bar.ax.tick_params(labelsize=9)
    if isinstance(drawn.norm, LogNorm):
        style.decades(bar.ax.yaxis, drawn.get_clim()[1] / drawn.get_clim()[0])
    else:
        style.few_ticks(bar.ax.yaxis)


def _colouring(
    values: Array, log: bool, limits: tuple[float, float] | None, scale: str | None
) -> tuple[Normalize, Any]:
    top = largest(values) or 1.0
    if log:
        return LogNorm(*(limits or (1e-4 * top, top))), style.scale(scale or "error")
    low, high = limits or (min(values.min(), 0), max(values.max(), 0) if values.any() else 1)
    if scale == "height":
        return Normalize(*(limits or (values.min(), values.max()))), style.scale(scale)
    if min(-low, high) > 1e-9 * top:
        return Normalize(-max(-low, high), max(-low, high)), style.SIGNED
    if scale is not None:
        colours = style.scale(scale)
        if -low > 1e-9 * top:
            raise ValueError(f"the scale {scale!r} starts at 0; the pressure is −multiplier")
        return Normalize(low, high), colours
    return Normalize(low, high), colormaps["viridis_r" if high < -low else "viridis"]
