"""A 3D solution: its contact zone as a body, and its values on the domain cut open."""

from typing import Any

import numpy as np

from ..._support.arrays import Array
from ...estimator import Estimate
from ...plots import bodies, style
from . import _scene
from ._scene import Mode, Trace

_TURN = "Drag to turn, scroll to zoom."


def body(estimate: Estimate) -> Any:
    solution, mesh = estimate.solution, estimate.solution.mesh
    low, high, small = mesh.points.min(axis=0), mesh.points.max(axis=0), mesh.diameters.min()

    def solid(mask: Array, **look: Any) -> tuple[Trace, Array, Array]:
        faces, cells = bodies.skin(mesh, mask)
        nodes, triangles = np.unique(faces, return_inverse=True)
        shape = mesh.points[nodes], triangles.reshape(-1, 3), small
        return _scene.surface(*shape, flatshading=True, **look), faces, cells

    def hovered(mask: Array) -> tuple[list[Trace], Array]:
        trace, faces, cells = solid(mask)
        edges = np.unique(np.sort(faces[:, [[0, 1], [1, 2], [2, 0]]].reshape(-1, 2)), axis=0)
        net = _scene.lines(mesh.points[edges], small, "#44535F", 1)
        return [trace | _scene.hover(estimate, cells), net, outline], cells

    outline = _scene.lines(bodies.creases(mesh), small, style.EDGE, 3)
    zone, behind = hovered(solution.contact)
    note = "Orange: the contact zone." if len(behind) else "There is no contact."
    orange = ((zone[0], _scene.plain(style.CONTACT, len(behind))),)
    if not len(outline["x"]):  # a round domain has no edges to show it by
        zone.append(solid(mesh.volumes > 0, color="#B4B4B4", opacity=0.15, hoverinfo="skip")[0])
    modes = [Mode("contact zone", f"{note} {_TURN}", zone, {}, orange)]

    depth = mesh.barycenters[:, 1]
    half, cells = hovered(depth >= min((low[1] + high[1]) / 2, depth.max()))
    for label, scale, title, values in [
        (_scene.U, "height", _scene.U, solution.cell_means),
        ("admissible <i>v</i>", "height", _scene.V, estimate.v[mesh.cells].mean(axis=1)),
        ("pressure", "pressure", _scene.PRESSURE, 0 - solution.multiplier),
        ("indicators", "error", _scene.INDICATOR, estimate.indicators),
    ]:
        look = ((half[0], _scene.coloured(scale, title, values, cells)),)
        modes.append(Mode(label, f"One half of the domain, cell by cell. {_TURN}", half, {}, look))
    return _scene.figure(modes, {"scene": _scene.space(low, high, None, "z")})
