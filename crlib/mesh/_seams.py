"""Where the boundary of a mesh lies against itself: slits, seams and hanging nodes."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .._support.arrays import Array, dot
from . import topology
from ._search import Boxes, barycentric, bounds

FLAT = 1e-6  # relative distance from a plane or a side that counts as none: files round
_CORNER = np.radians(61)  # a boundary that turns by more has a corner, and follows no curve
_ASKEW = 0.045  # the angle up to which two straight sides face each other


@dataclass
class Rim:
    """The b boundary sides of a mesh, with the cell at each."""

    vertices: Array  # (b, d)
    corners: Array  # (b, d, d)
    normals: Array  # (b, d)
    cells: Array  # (b,)
    opposite: Array  # (b,) the local number of the cell's remaining vertex
    diameters: Array  # (b,) of the cells

    @cached_property
    def midpoints(self) -> Array:
        return self.corners.mean(axis=1)

    @cached_property
    def lengths(self) -> Array:
        """The sides' longest edges. In 1D the cells' lengths stand in."""
        edges = self.corners - np.roll(self.corners, 1, axis=1)
        return np.sqrt(dot(edges, edges).max(axis=1)) if edges.shape[1] > 1 else self.diameters

    @cached_property
    def blur(self) -> Array:
        """How far rounding may have moved a side."""
        written = _precision(self.corners) * np.abs(self.midpoints).max(axis=1)
        return 10 * FLAT * self.lengths + np.minimum(written, 0.01 * self.lengths)

    @cached_property
    def turns(self) -> Array:
        """(2, b) the largest angle to a neighbour, where the domain is convex and concave."""
        count, dim = self.vertices.shape
        turns = np.zeros((2, count))
        if dim == 1:
            return turns
        ridges = self.vertices[:, [[j for j in range(dim) if j != i] for i in range(dim)]]
        keys = topology.keys(ridges, self.vertices.max() + 1).ravel()
        order = np.argsort(keys)
        # Four sides meet in a ridge that two pieces share.
        pairs = np.hstack([[order[:-step], order[step:]] for step in (1, 2, 3)])
        pairs = pairs[:, keys[pairs[0]] == keys[pairs[1]]] // dim
        side, other = np.hstack([pairs, pairs[::-1]])
        angle = np.arccos(dot(self.normals[side], self.normals[other]).clip(-1, 1))
        concave = dot(self.midpoints[other] - self.midpoints[side], self.normals[side]) > 0
        np.maximum.at(turns, (concave.astype(int), side), np.where(angle < _CORNER, angle, 0))
        return turns

    @cached_property
    def sag(self) -> Array:
        """(2, b) how far a curve through the nodes may run before a side, and behind it."""
        return self.turns * self.lengths * self.vertices.shape[1] / 8  # twice a circle's


def _precision(values: Array) -> float:
    """The relative error of numbers that look as if a file had rounded them, or else 0."""
    values = values[(np.abs(values) > 1e-30) & (np.abs(values) < 1e30)]
    if (values.astype(np.float32) == values).all():
        return FLAT
    leading = values / 10.0 ** np.floor(np.log10(np.abs(values)))
    for decimals in range(5, 12):
        if (np.abs(leading - leading.round(decimals)) < 1e-14).all():
            return 10.0**-decimals
    return 0.0


class Facing(NamedTuple):
    """Pairs of boundary sides that may lie against each other. Each is listed both ways round."""

    side: Array
    other: Array
    touch: Array  # whether they do; otherwise they may be the walls of a slot, or cross
    exact: Array  # whether they also lie in one plane


def facing(rim: Rim, corners: Array, gradients: Array) -> Facing:
    """Pieces with different nodes on one curve leave gaps and overlaps as wide as the sides sag."""
    boxes, turn, sag = bounds(rim.corners, rim.blur), rim.turns.max(axis=0), rim.sag.max(axis=0)
    thickness = 1 / np.linalg.norm(gradients[rim.cells, rim.opposite], axis=1)
    found, dim = [], corners.shape[2]
    for side, other in Boxes(boxes).meeting(boxes):
        askew = _ASKEW + np.maximum(turn[side], turn[other])
        opposed = dot(rim.normals[side], rim.normals[other]) < -np.cos(askew)
        opposed &= rim.cells[side] != rim.cells[other]
        side, other = side[opposed], other[opposed]
        blur = np.maximum(rim.blur[side], rim.blur[other])[:, None]

        # The other side's vertices, points close to them, and its midpoint
        ends, centres = rim.corners[other], rim.midpoints[other, None]
        probes = np.hstack([ends, 0.9 * ends + 0.1 * centres, centres])
        heights = dot(probes - rim.midpoints[side, None], rim.normals[side, None])
        shadows = probes - heights[..., None] * rim.normals[side, None]
        along = barycentric(corners, gradients, rim.cells[side], shadows)
        along[np.arange(len(side)), :, rim.opposite[side]] = 1
        within = along.min(axis=2)
        close = np.abs(heights) <= blur + (sag[side] + sag[other])[:, None]
        meet = (close & (within >= 0))[:, dim:].any(axis=1)

        over = within >= -10 * FLAT
        # Behind a side, but not in its cell, is the other face of a thin wall.
        sunk = barycentric(corners, gradients, rim.cells[side], probes).min(axis=2) >= 0
        on = over & (np.abs(heights) <= blur) & (sunk | (heights >= 0))
        on[:, :dim] &= (rim.vertices[other, :, None] != rim.vertices[side, None]).all(axis=2)
        # If the nodes of one piece are among those of the other, the gaps are closed slivers.
        width = np.minimum(rim.sag[0, side], thickness[side] / 10)[:, None]
        sliver = (over & (heights >= -blur) & (heights <= width)).all(axis=1)
        sliver &= (heights > blur).any(axis=1) & (rim.turns[1, other] > 0)
        touch = on.any(axis=1)
        exact = touch & (np.abs(heights).max(axis=1) <= 10 * FLAT * rim.lengths[side])
        found.append([part[meet] for part in (side, other, touch, exact, sliver)])
    side, other, touch, exact, sliver = map(np.concatenate, zip(*found))
    ends = rim.vertices[np.unique(side[sliver])]
    if len(np.unique(ends)) < ends.size:  # a sliver without a neighbour is just a thin hole
        touch |= sliver
    return Facing(np.r_[side, other], np.r_[other, side], np.tile(touch, 2), np.tile(exact, 2))
