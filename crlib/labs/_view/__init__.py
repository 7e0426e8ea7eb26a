"""Pictures that one can turn and zoom. plotly draws them in the browser, and loads on first use."""

import json
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ... import cr, plots
from ..._support.arrays import one_each
from ...estimator import Estimate, estimate
from ...files import atomic
from ...mesh import Mesh
from ...plots import bodies, pictures, style
from ...solution import Solution
from . import _body, _membrane, _string

_MAX_CELLS = {1: 60_000, 2: 60_000, 3: 200_000}  # in 3D, only surfaces are sent
_PLOTLY = "application/vnd.plotly.v1+json"
_CONFIG = {
    "scrollZoom": True,
    "doubleClick": "autosize",
    "displaylogo": False,
    "modeBarButtonsToRemove": ["sendChartToCloud", "select2d", "lasso2d", "resetScale2d"],
}


class View:
    """A picture to turn and zoom, as `view` makes it. `figure` is its plotly figure."""

    def __init__(self, name: str, figure: Any, still: Any) -> None:
        self.figure, self._name = figure, name
        self._still = still.bundle(still.png(compression=6), repr(self))
        still.clear()  # its polygons are large, and would wait for the garbage collector

    def save(self, path: atomic.FilePath) -> Path:
        """Write an .html page that turns in any browser, with no network."""
        return atomic.write(path, (".html",), lambda draft: self.figure.write_html(draft, _CONFIG))

    def __repr__(self) -> str:
        return f"<view: {self._name}>"

    def _repr_mimebundle_(self, **_: Any) -> pictures.Bundle:
        """The figure, and a still for readers without plotly."""
        data, metadata = pictures.for_jupyterlab(*self._still)
        if "text/html" in data:  # beside a PNG, JupyterLab would wait for the mouse to start plotly
            del data["image/png"]
        return {_PLOTLY: json.loads(self.figure.to_json()) | {"config": _CONFIG}, **data}, metadata


def view(
    solution: Solution | Estimate | Mesh, values: ArrayLike | None = None, *, alt: str = ""
) -> View:
    """The membrane over its obstacle, to turn and zoom with the mouse. End a cell with it.

    Buttons switch between u_h, the admissible v, the pressure, the indicators and the view from
    above; hovering gives the values. In 1D it shows the string, and in 3D the contact zone as a
    body. Given an `Estimate`, it takes v and the indicators from that.

    `view(mesh, values)` shows any Crouzeix–Raviart function (s,) on a 2D mesh. `alt` is the
    still's text alternative.
    """
    if isinstance(solution, Mesh) and solution.dim == 2 and values is not None:
        return _function(_bounded(solution), values, alt)
    if not isinstance(solution, Solution | Estimate) or values is not None:
        raise ValueError(
            "view needs a crlib.Solution or Estimate, such as step.solution, or else a 2D mesh "
            f"and a value for each side; it got a {type(solution).__name__}"
            + " and values"
            * (values is not None)
        )
    solved = solution.solution if isinstance(solution, Estimate) else solution
    mesh = _bounded(solved.mesh)
    bounds = solution if isinstance(solution, Estimate) else estimate(solved)
    share = mesh.volumes[solved.contact].sum() / mesh.volumes.sum()
    told = f"on {len(mesh.cells):,} cells. The contact zone is {share:.0%} of the domain."
    if mesh.dim == 1:
        still, ax = plots.figure(alt=alt or f"A string over its obstacle, {told}")
        plots.contact(ax, solved, "the string")
        return View("the string", _string.string(bounds), still)

    if mesh.dim == 2:
        name, plain = "the membrane", f"A membrane over its obstacle, and from above, {told}"
    else:
        name, plain = "the contact zone", f"The contact zone as a body, and a slice of it, {told}"
    still, (left, right) = plots.figure(2, surfaces=1, alt=alt or plain)
    style.titled(left, name)
    plots.contact(right, solved, "from above" if mesh.dim == 2 else "a slice")
    if mesh.dim == 3:
        bodies.body(left, solved)
        return View(name, _body.body(bounds), still)
    under = bodies.obstacle(solved)
    bodies.membrane(left, solved, under)
    return View(name, _membrane.membrane(bounds, under), still)


def _function(mesh: Mesh, values: ArrayLike, alt: str) -> View:
    values = one_each(values, len(mesh.sides), "the function", "side")
    heights = cr.corner_values(mesh, values)
    span = f"from {heights.min():.3g} to {heights.max():.3g}"
    alt = alt or f"The graph of a Crouzeix–Raviart function, with values {span}."
    still, ax = plots.figure(surfaces=1, alt=alt)
    bodies.sheet(ax, mesh, heights, np.where(heights.any(axis=1), style.SKY, "#C8C8C866"))
    if len(mesh.cells) <= _membrane.DOTTED:
        sides = np.unique(mesh.cell_sides[heights.any(axis=1)])  # others might lie behind these
        ax.plot(*mesh.side_midpoints[sides].T, values[sides], "o", color="black", ms=3, zorder=9)
    return View("a Crouzeix–Raviart function", _membrane.function(mesh, values), still)


def _bounded(mesh: Mesh) -> Mesh:
    if len(mesh.cells) > (most := _MAX_CELLS[mesh.dim]):
        raise ValueError(
            f"a view takes up to {most:,} cells in {mesh.dim}D, and this mesh has "
            f"{len(mesh.cells):,}. View an earlier step, zoom in with plots.contact(ax, solution, "
            "zoom=8), or write a file for ParaView with crlib.write_vtu."
        )
    return mesh
