"""Chapter 7: a movable slice through a 3D solution."""

from collections.abc import Iterator

import numpy as np
from matplotlib.axes import Axes

from .. import plots
from .._support.arrays import finite_size
from ..mesh import Mesh
from ..solution import Solution
from . import _canvas, _controls
from ._panel import Frame, Panel


def slices(solution: Solution) -> Panel:
    """The contact zone and the height above the obstacle, on a plane through a 3D solution."""
    if not isinstance(solution, Solution) or solution.mesh.dim != 3:
        raise ValueError("slices needs a solution on a 3D mesh; plots.contact shows the others")
    mesh, gap = solution.mesh, solution.cell_means - solution.problem.obstacle_h
    top = finite_size(gap) or 1.0
    gap = np.minimum(gap, top)  # it is infinite where there is no obstacle

    def frames(axis: int, share: float) -> Iterator[Frame]:
        position = slice_position(mesh, axis, share)

        def draw(left: Axes, right: Axes) -> str:
            plots.contact(left, solution, axis=axis, position=position)
            title = "height above the obstacle"
            plots.cells(right, mesh, gap, title, False, (0, top), axis, position, scale="height")
            return f"{solution.contact.sum():,} of {len(gap):,} tetrahedra are in contact."

        yield Frame(draw)

    controls = {
        "share": _controls.real("slice", 0.55, 0, 1, 0.025),
        "axis": _controls.choice("across", {"z": 2, "y": 1, "x": 0}),
    }
    alt = (
        "A plane through a 3D solution, twice: its contact zone, and its height over the obstacle."
    )
    return Panel("a slice", controls, frames, _canvas.two_maps(), alt=alt)._started()


def slice_position(mesh: Mesh, axis: int, share: float) -> float:
    """The coordinate at a share of the way through the mesh."""
    low, high = mesh.points[:, axis].min(), mesh.points[:, axis].max()
    return float(min(low + share * (high - low), high))
