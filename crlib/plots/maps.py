"""Views of a mesh from above. A 1D mesh gets a graph, and a 3D mesh a slice."""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import LogNorm, Normalize, to_rgba_array
from numpy.typing import ArrayLike

from .. import cr, rt
from .._support.arguments import mask_of
from .._support.arrays import Array, dot, largest, one_each
from ..mesh import Mesh
from ..solution import Solution
from . import _slices, style


def mesh(ax: Axes, mesh: Mesh, marked: ArrayLike = (), title: str | None = None) -> None:
    """The cells, with the `marked` ones (indices or a mask) in blue."""
    two_colours(ax, mesh, mask_of(marked, len(mesh.cells), "marked"), style.SKY)
    style.titled(ax, title)


def contact(
    ax: Axes,
    solution: Solution,
    title: str | None = "contact zone",
    axis: int = 2,
    position: float | None = None,
) -> None:
    """The contact zone in orange. In 3D, the slice where coordinate `axis` equals `position`."""
    if solution.mesh.dim == 1:
        _string(ax, solution)
    else:
        two_colours(ax, solution.mesh, solution.contact, style.CONTACT, axis, position)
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
) -> None:
    """One value for each cell (m,), with a colour bar. With `log`, four decades are shown."""
    values = one_each(values, len(mesh.cells), "the plot", "cell")
    style.titled(ax, title)
    if mesh.dim == 1:
        if ax.get_yscale() != (wanted := "log" if log else "linear"):
            ax.set_yscale(wanted)
        _graph(ax, mesh, np.column_stack([values, values]), color=style.BLUE, lw=2)
        return
    scale, colours = _scale(values, log, limits)
    polygons, shown = _polygons(ax, mesh, axis, position)
    shades = np.maximum(values[shown], scale.vmin or 0) if log else values[shown]
    look: dict[str, Any] = {"norm": scale, "cmap": colours, "antialiased": False}
    drawn = PolyCollection(polygons, array=shades, **look)
    ax.add_collection(drawn, autolim=False)
    colour_bar(ax, drawn)


def flux(ax: Axes, field: rt.Field, title: str | None = None) -> None:
    """A 2D field: its length as a colour, and its direction as arrows."""
    mesh = field.mesh
    if mesh.dim != 2:
        raise ValueError(f"arrows need a 2D mesh, and this one is {mesh.dim}D")
    lengths = np.sqrt(dot(field.means, field.means))
    cells(ax, mesh, lengths, title, limits=(0, lengths.max() or 1))
    # One arrow for each box of a coarse grid, from the cell nearest to the box's middle.
    width = np.ptp(mesh.points, axis=0).max() / 18
    place = (mesh.barycenters - mesh.points.min(axis=0)) / width
    order = np.argsort(((place % 1 - 0.5) ** 2).sum(axis=1))
    chosen = order[np.unique(place[order].astype(int), axis=0, return_index=True)[1]]
    chosen = chosen[lengths[chosen] > 0.02 * lengths.max()]
    if len(chosen):
        sizes = 1.2 * width * np.minimum(lengths[chosen] / np.quantile(lengths[chosen], 0.8), 1)
        vectors = field.means[chosen] * (sizes / lengths[chosen])[:, None]
        arrows(ax, mesh.barycenters[chosen], vectors, "white")


def arrows(ax: Axes, points: Array, vectors: Array, colour: str) -> None:
    """Arrows whose lengths are in the units of the axes."""
    units: dict[str, Any] = {"angles": "xy", "scale_units": "xy", "scale": 1, "pivot": "middle"}
    ax.quiver(*points.T, *vectors.T, color=colour, width=0.007, **units)


def two_colours(
    ax: Axes, mesh: Mesh, mask: Array, colour: str, axis: int = 2, position: float | None = None
) -> None:
    polygons, shown = _polygons(ax, mesh, axis, position)
    size, chosen = mesh.diameters[shown] / np.ptp(mesh.points, axis=0).max(), mask[shown]
    # Lines get thinner as cells get smaller. Around coloured cells they take on the colour
    # instead, so that a narrow zone of tiny cells stays visible.
    dark = np.clip(10 * size[chosen, None] - 0.1, 0, 1)
    blend = dark * to_rgba_array(style.EDGE) + (1 - dark) * to_rgba_array(colour)
    layers: list[tuple[Any, ...]] = [
        (polygons[~chosen], style.FREE, style.EDGE, np.clip(6 * size[~chosen], 0.12, 0.6)),
        (polygons[chosen], colour, blend.clip(0, 1), 0.6),
    ]
    for shapes, face, edge, width in layers:
        drawn = PolyCollection(shapes, facecolors=face, edgecolors=edge, linewidths=width)
        ax.add_collection(drawn, autolim=False)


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


def _scale(values: Array, log: bool, limits: tuple[float, float] | None) -> tuple[Normalize, Any]:
    top = largest(values) or 1.0
    if log:
        return LogNorm(*(limits or (1e-4 * top, top))), colormaps["viridis"]
    low, high = limits or (min(values.min(), 0), max(values.max(), 0) if values.any() else 1)
    if min(-low, high) > 1e-9 * top:
        return Normalize(-max(-low, high), max(-low, high)), colormaps["RdBu_r"]
    return Normalize(low, high), colormaps["viridis_r" if high < -low else "viridis"]


def _polygons(ax: Axes, mesh: Mesh, axis: int, position: float | None) -> tuple[Any, Array]:
    """What to draw for which cells; the axes are made to fit."""
    polygons, shown, kept = mesh.corners, np.arange(len(mesh.cells)), [0, 1]
    if mesh.dim == 1:
        x = mesh.corners[:, [0, 1, 1, 0], 0]
        y = np.broadcast_to(np.ptp(x) * np.array([0, 0, 0.1, 0.1]), x.shape)
        ax.set(xlim=(x.min(), x.max()), ylim=(0, y.max()), yticks=[], xlabel="x", aspect="equal")
        return np.stack([x, y], axis=2), shown
    note = ""
    if mesh.dim == 3:
        polygons, shown, position = _slices.cut(mesh, axis, position)
        kept = [i for i in range(3) if i != axis]
        note = f"   (slice at {style.AXIS_NAMES[axis]} = {round(position, 12) + 0:.3g})"
    low, high = mesh.points[:, kept].min(axis=0), mesh.points[:, kept].max(axis=0)
    ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal")
    ax.set_xlabel(style.AXIS_NAMES[kept[0]] + note, labelpad=2)
    ax.set_ylabel(style.AXIS_NAMES[kept[1]], labelpad=2)
    style.few_ticks(ax.xaxis, ax.yaxis)
    return polygons, shown


def _graph(ax: Axes, mesh: Mesh, ends: Array, **look: Any) -> None:
    """A function that is affine on each interval, from its values (m, 2); NaN leaves a gap."""
    x, y = (np.column_stack([a, np.full(len(a), np.nan)]) for a in (mesh.corners[:, :, 0], ends))
    ax.plot(x.ravel(), y.ravel(), **look)
    ax.set_aspect("auto")
    ax.set_xlabel("x", labelpad=2)
    style.few_ticks(ax.xaxis, *[ax.yaxis] * (ax.get_yscale() == "linear"))


def _string(ax: Axes, solution: Solution) -> None:
    mesh, ends = solution.mesh, cr.corner_values(solution.mesh, solution.u)
    along = np.sort(mesh.corners[:, :, 0], axis=1) @ np.linspace([1, 0], [0, 1], 9).T
    along = along[np.argsort(along[:, 0])]
    x, chi = along.ravel(), solution.problem.obstacle_at(along.reshape(1, -1))
    top = max(ends.max(), chi.max())
    span = (top - min(ends.min(), chi.max() if chi.max() > -np.inf else top)) or 1.0
    bottom = top - 1.4 * span
    depth = bottom - 9 * span
    ax.fill_between(x, np.maximum(chi, depth), depth, color=style.OBSTACLE, label="obstacle")
    touching = np.where(solution.contact[:, None], ends, np.nan)
    _graph(ax, mesh, touching, color=style.CONTACT, lw=7, solid_capstyle="round", label="contact")
    _graph(ax, mesh, ends, color=style.BLUE, label="$u_h$")
    ax.set(xlim=(x.min(), x.max()), ylim=(bottom, top + 0.15 * span))
    ax.set_ylabel("height", labelpad=2)
    style.legend(ax, "lower center")
