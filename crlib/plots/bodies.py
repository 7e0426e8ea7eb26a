"""The obstacle and the contact zone as surfaces in space, for pictures in perspective."""

from typing import Any, NamedTuple

import numpy as np
from matplotlib.colors import LightSource, to_rgba_array
from mpl_toolkits.mplot3d.art3d import Line3DCollection, Poly3DCollection

from .. import cr, p1
from .._support.arrays import Array, largest
from ..mesh import Mesh
from ..solution import Solution
from . import _surfaces, style

_LIGHT = LightSource(200, 50)


class Obstacle(NamedTuple):
    points: Array  # (k, 3)
    triangles: Array  # (l, 3): the graph of χ, and walls from its rim down to `low`
    low: float  # the heights that a picture of membrane and obstacle spans
    high: float


def upward(mesh: Mesh) -> Array:
    """(m, 3) the order in which each triangle's vertices run anticlockwise, as light needs."""
    clockwise = np.linalg.det(mesh.corners[:, 1:] - mesh.corners[:, :1]) < 0
    return np.where(clockwise[:, None], [0, 2, 1], [0, 1, 2])


def noise(solution: Solution) -> float:
    """Differences of height below this are rounding errors, which no picture should magnify."""
    sag = largest(solution.problem.load_h) * np.ptp(solution.mesh.points, axis=0).max() ** 2
    return float(1e-13 * max(sag, largest(solution.u)))


def extent(values: Array, chi: Array, noise: float = 0) -> tuple[float, float]:
    """A range that holds the membrane, and as much of the obstacle as leaves it in shape."""
    chi = chi[np.isfinite(chi)]
    low, high = values.min(), max(values.max(), chi.max(initial=-np.inf))
    if 10 * noise < 10 * (high - low) < low - chi.max(initial=-np.inf):
        chi = chi[:0]  # it is so far below that the membrane would look flat
    reach = high - min(low, chi.max() if len(chi) else low)
    if reach <= noise:
        reach = abs(high) if abs(high) > noise else 1.0
        return float(high - 0.5 * reach), float(high + 0.5 * reach)
    floor = max(chi.min(initial=low), high - 1.5 * reach)
    return float(min(low, floor) - 0.08 * reach), float(high + 0.03 * reach)


def obstacle(solution: Solution) -> Obstacle:
    """χ on the solution's mesh, which is refined off the contact zone where it misses χ's shape."""
    start = mesh = solution.mesh
    chi_at, origin = solution.problem.obstacle_at, np.arange(len(mesh.cells))
    values = cr.corner_values(mesh, solution.u)
    for last in (False, False, False, True):
        chi, centres = chi_at(mesh.points.T), chi_at(mesh.barycenters.T)
        low, high = extent(values, chi, noise(solution))
        chi, centres = (np.maximum(z, low - 3 * (high - low)) for z in (chi, centres))
        rough = abs(chi[mesh.cells].mean(axis=1) - centres) > 0.001 * (high - low)
        rough &= ~solution.contact[origin] & (np.maximum(chi[mesh.cells].max(1), centres) > low)
        if last or not rough.any() or len(mesh.cells) + 6 * rough.sum() > len(values) + 12_000:
            break
        mesh = mesh.refined(rough)
        origin = origin[mesh.parents]
    # Under a cell in contact it stays flat, or it would rise through a v that is drawn flat.
    below, coarse = np.flatnonzero(solution.contact[origin]), chi[: len(start.points)]
    offsets = mesh.corners[below] - start.barycenters[origin[below], None]
    slopes, means = (f(start, coarse)[origin[below], None] for f in (p1.gradient, p1.means))
    chi[mesh.cells[below]] = means + (offsets * slopes).sum(axis=2)
    # Where both are equal, a hair's breadth decides that the membrane is seen.
    top = np.column_stack([mesh.points, chi - 0.003 * (high - low)])
    triangles = np.take_along_axis(mesh.cells, upward(mesh), axis=1)
    a, b = rim(mesh, np.ones(len(mesh.cells), dtype=bool)).T
    ends = np.vstack([top[a], top[b]])
    feet = np.column_stack([ends[:, :2], np.minimum(ends[:, 2], low)])
    first, second, under_first, under_second = len(top) + np.arange(4 * len(a)).reshape(4, -1)
    walls = np.hstack([[first, under_first, second], [second, under_first, under_second]]).T
    triangles, points = np.vstack([triangles, walls]), np.vstack([top, ends, feet])
    return Obstacle(points, triangles[points[triangles, 2].max(axis=1) > low], low, high)


def rim(mesh: Mesh, mask: Array) -> Array:
    """(k, d) the nodes of the sides around some cells, in the order whose normal points out."""
    return skin(mesh, mask)[0]


def skin(mesh: Mesh, mask: Array) -> tuple[Array, Array]:
    """The `rim`, and for each of its sides the cell behind it (k,)."""
    once = np.bincount(mesh.cell_sides[mask].ravel(), minlength=len(mesh.sides)) == 1
    cells, local = np.nonzero(mask[:, None] & once[mesh.cell_sides])
    nodes = mesh.sides[mesh.cell_sides[cells, local]]
    inward = np.linalg.det(mesh.points[nodes] - mesh.barycenters[cells, None]) < 0
    return np.where(inward[:, None], nodes[:, ::-1], nodes), cells


def creases(mesh: Mesh) -> Array:
    """(k, 2, 3) the edges at which the boundary of a 3D mesh bends by more than 20°."""
    faces = rim(mesh, np.ones(len(mesh.cells), dtype=bool))
    p = mesh.points[faces]
    normals = np.cross(p[:, 1] - p[:, 0], p[:, 2] - p[:, 0])
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    edges = np.sort(faces[:, [[0, 1], [1, 2], [2, 0]]].reshape(-1, 2), axis=1)
    pairs = np.lexsort(edges.T).reshape(-1, 2)  # a closed surface has each edge twice
    bent = (normals[pairs[:, 0] // 3] * normals[pairs[:, 1] // 3]).sum(axis=1) < 0.94
    return mesh.points[edges[pairs[bent, 0]]]


def membrane(ax: Any, solution: Solution, under: Obstacle) -> None:
    """On 3D axes: a translucent membrane over its obstacle, with the contact zone in orange."""
    mesh, ax.computed_zorder = solution.mesh, False
    ground = under.points[under.triangles]
    ground[:, :, 2] = np.maximum(ground[:, :, 2], under.low)
    if len(ground):
        _add(ax, ground, facecolors="0.75", shade=True, lightsource=_LIGHT, antialiased=False)
    colours = np.where(solution.contact, style.CONTACT, style.SKY + "4D")
    heights = cr.corner_values(mesh, solution.u)
    clear = heights - np.maximum(under.points[mesh.cells, 2], 2 * under.low - under.high)
    sheet(ax, mesh, heights, colours, clear)
    _surfaces.frame(ax, mesh, under.low, under.high)


def sheet(ax: Any, mesh: Mesh, heights: Array, colours: Array, clear: Array | None = None) -> None:
    """On 3D axes: a graph (m, 3) with a colour for each cell, cut off where `clear` is negative."""
    faces = np.dstack([mesh.corners, heights])
    if clear is not None:
        faces = _cut_off(faces, clear)
    size = mesh.diameters / np.ptp(mesh.points, axis=0).max()
    edges = to_rgba_array(style.EDGE, np.clip(14 * size - 0.1, 0, 0.8))  # faint on small cells
    _add(ax, faces, facecolors=colours, edgecolors=edges, lw=0.3)
    _surfaces.frame(ax, mesh, *extent(heights, np.empty(0)))


def body(ax: Any, solution: Solution) -> None:
    """On 3D axes: the contact zone of a 3D solution, in the outline of its domain."""
    mesh = solution.mesh
    if len(faces := mesh.points[rim(mesh, solution.contact)]):
        _add(ax, faces, facecolors=style.CONTACT, shade=True, lightsource=_LIGHT, antialiased=False)
    if len(lines := creases(mesh)):
        ax.add_collection3d(Line3DCollection(lines, colors=style.EDGE, linewidths=0.7))
    low, high = mesh.points.min(axis=0), mesh.points.max(axis=0)
    _surfaces.frame(ax, mesh, low[2], high[2], high[2] - low[2])


def _cut_off(faces: Array, clear: Array) -> Array:
    """(m, 6, 3) each triangle's part where an affine function (m, 3) is not negative."""
    towards, reached = [], []
    for shift in (1, -1):  # a hidden vertex moves along its two edges, until it is seen
        others, there = np.roll(faces, shift, axis=1), np.roll(clear, shift, axis=1)
        reached.append(((clear < 0) & (there >= 0))[..., None])
        shares = np.divide(clear, clear - there, out=0 * clear, where=reached[-1][..., 0])
        towards.append(faces + shares[..., None] * (others - faces))
    first = np.where(reached[0], towards[0], towards[1])
    second = np.where(reached[1], towards[1], towards[0])
    parts = np.stack([first, second], axis=2).reshape(len(faces), 6, 3)
    return np.where(clear.max(axis=1)[:, None, None] < 0, parts[:, :1], parts)


def _add(ax: Any, faces: Array, **look: Any) -> None:
    ax.add_collection3d(Poly3DCollection(faces, **{"lw": 0, **look}))
