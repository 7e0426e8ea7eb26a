"""From the groups in a file to parts of the boundary, with a reason for each that is none."""

import numpy as np

from .._support.arguments import indices
from .._support.arrays import Array
from ..mesh import Mesh, cells_at, topology, with_sides
from ._contents import Contents, Group, warn

_INSIDE = "lies inside the domain"
_EMPTY = "has no elements in the file (as happens in format 2.2 with Mesh.SaveAll)"
_MISFIT = "has elements that are no sides of the cells"
_NO_TAG = ("0", "-1")  # what programs give to the elements that are in no group
_ELEMENTS = ("points", "lines", "surfaces", "volumes")


def attached(mesh: Mesh, contents: Contents, used: Array) -> Mesh:
    """The mesh with the file's groups. `used` holds the file's number for each of its points."""
    named: dict[tuple[str, int], list[Group]] = {}
    for group in contents.groups:
        named.setdefault((group.name, group.dim), []).append(group)
    known = topology.keys(used[mesh.sides], len(contents.points))  # ascending, like the sides
    offered, reasons, remarks = {}, {}, {}
    for (name, dim), parts in named.items():
        if dim == mesh.dim - 1:
            sides, reason = _sides(parts, mesh, known, contents.points, used)
            if len(sides):
                offered[name] = sides
            if reason and name not in _NO_TAG:
                remarks[name] = f"{'partly ' * bool(len(sides))}{reason}"
            reasons[name] = reason
        else:
            what = "cells" if dim == mesh.dim else _ELEMENTS[dim]
            reason = reasons.setdefault(name, f"is made of {what}, not of sides")
            if dim < mesh.dim and name not in _NO_TAG and (name, mesh.dim - 1) not in named:
                remarks[name] = reason
    for remark in dict.fromkeys(remarks.values()):
        names = [repr(name) for name in remarks if remarks[name] == remark]
        listed = ", ".join(names[:8]) + f" and {len(names) - 8} more" * (len(names) > 8)
        subject = f"each of the groups {listed}" if len(names) > 1 else f"the group {listed}"
        fate = "only its sides on the boundary are" if "partly" in remark else "it is not"
        warn(f"{subject} {remark}, so {fate} offered as a part of the boundary")
    sides_last = sorted(contents.groups, key=lambda group: group.dim == mesh.dim - 1)
    aliases = {group.alias: group.name for group in sides_last if group.alias}
    return with_sides(mesh, offered, aliases, reasons)


def _sides(
    parts: list[Group], mesh: Mesh, known: Array, points: Array, used: Array
) -> tuple[Array, str]:
    """The group's boundary sides, and what is the matter with its other elements."""
    name = parts[0].name
    elements = np.vstack([part.elements[:, : mesh.dim] for part in parts])
    corners = indices(elements, len(points), f"group {name!r}")
    wanted = topology.keys(corners, len(points))
    sides = np.searchsorted(known, wanted).clip(max=len(known) - 1)
    fits = known[sides] == wanted
    if not fits.all():
        if parts[0].guessed:
            return sides[:0], _MISFIT
        # A line that is drawn across a surface, and not embedded in it, has nodes of its own.
        if not _within(mesh, points[used], points[corners[~fits]].mean(axis=1)):
            raise ValueError(
                f"group {name!r} has a side that belongs to no cell, so cells are missing: a part "
                "of the domain was not saved, or the group belongs to another mesh"
            )
    outer = fits & mesh.boundary[sides]
    return np.unique(sides[outer]), _EMPTY if not len(sides) else "" if outer.all() else _INSIDE


def _within(mesh: Mesh, given: Array, points: Array) -> bool:
    """Whether the points lie in the mesh, whose own points had the coordinates `given`."""
    if not np.isfinite(points).all():
        return False
    plane = np.linalg.lstsq(given - given[0], mesh.points - mesh.points[0], rcond=1e-6)[0]
    found = cells_at(mesh, (points - given[0]) @ plane + mesh.points[0])[0]
    return len(np.unique(found)) == len(points)
