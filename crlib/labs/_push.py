"""Chapter 0: push the obstacle and the load."""

from collections.abc import Iterator

import numpy as np
from matplotlib.axes import Axes

from .. import domains, plots
from ..problem import Problem
from ..solver import solve
from . import _canvas, _controls
from ._panel import Frame, Panel


def push() -> Panel:
    """A string or a membrane over χ = c − |x|², with sliders for c and the load f."""
    meshes = {"string": domains.interval(120, -1, 1), "membrane": domains.disc(14)}

    def frames(body: str, height: float, load: float) -> Iterator[Frame]:
        mesh = meshes[body]
        solution = solve(Problem(mesh, load, lambda x: height - (x**2).sum(axis=0)))
        # The multiplier alternates a little from cell to cell (chapter 2), so it is smoothed.
        nodes, pressure = mesh.cells.ravel(), -solution.multiplier
        at_nodes = np.bincount(nodes, np.repeat(pressure, mesh.dim + 1)) / np.bincount(nodes)
        smoothed = at_nodes[mesh.cells].mean(axis=1) * solution.contact

        def draw(left: Axes, right: Axes) -> str:
            plots.contact(left, solution, "contact zone (orange)")
            title = "pressure −λ, smoothed"
            plots.cells(right, mesh, smoothed, title, limits=(0, 11), scale="pressure")
            if mesh.dim == 1:
                left.set_ylim(-1.2, 1.2)
                right.set(xlim=(-1, 1), ylim=(-0.3, 9), yticks=range(0, 9, 2))
            share = mesh.volumes[solution.contact].sum() / mesh.volumes.sum()
            return (
                f"In contact: {share:.0%} of the {body}. The obstacle carries the force "
                f"{mesh.volumes @ pressure + 0:.2f}. Energy: {solution.primal_energy:.3f}."
            )

        yield Frame(draw)

    controls = {
        "body": _controls.choice("body", list(meshes)),
        "height": _controls.real("height c", 0.5, -0.5, 0.95, 0.05),
        "load": _controls.real("load f", 0, -6, 2, 0.25),
    }
    alt = (
        "A string or a membrane on a hill, with the contact zone around the top; and the "
        "pressure, which is constant in that zone and zero outside."
    )
    name = "push the obstacle and the load"
    return Panel(name, controls, frames, _canvas.two_maps(), alt=alt)._started()
