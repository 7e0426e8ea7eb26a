"""Enclosures of a problem's data on pieces of cells, which are cut further where that pays."""

from collections.abc import Callable, Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from .._support.arrays import Array
from ..data.enclosures import check_traceable, enclose
from ..data.evaluation import Data
from ..mesh import Mesh
from ..problem import Problem


class Pieces(NamedTuple):
    """N simplices of one generation, each with k = d + 1 vertices."""

    cells: Array  # (N,) the cell that holds each
    barycentric: Array  # (N, k, k) its vertices, as rows, in the coordinates of that cell
    share: float  # of that cell's volume
    low: Array  # (k, N) the vertex values of a lower bound on the data
    high: Array

    def at_vertices(self, mesh: Mesh, nodal: Array) -> Array:
        """(k, N) the values of a P1 function (n,)."""
        return np.einsum("nvi,ni->vn", self.barycentric, nodal[mesh.cells[self.cells]])

    @property
    def gap(self) -> Array:
        """(N,) how far the bounds are apart on average."""
        with np.errstate(invalid="ignore"):  # both are −∞ where there is no obstacle
            return np.fmax((self.high - self.low).mean(axis=0), 0)

    def only(self, chosen: Array) -> "Pieces":
        cells, barycentric, share, low, high = self
        return Pieces(cells[chosen], barycentric[chosen], share, low[:, chosen], high[:, chosen])


def enclosed(
    data: Data,
    name: str,
    problem: Problem,
    urgency: Callable[[Pieces], Array],
    depth: int,
    budget: int,
    background: float | None = None,
    touches: Callable[[Array], Array] | None = None,
) -> Iterator[Pieces]:
    """Pieces that make up the problem's mesh, with bounds on the data that are tight on Γ_D.

    Pieces with an urgency above 1 are cut by red refinement, at most `depth` times. A generation
    has at most `budget` members, so the most urgent come first. With a `background`, urgencies
    are losses that add to it, and the cutting ends once it would address only a small part of all.
    Of the points (d, N) on Γ_D, the bounds are tightest at those that `touches` picks.
    """
    mesh, k = problem.mesh, problem.mesh.dim + 1
    check_traceable(data, mesh.corners.T, name)
    inner = free_nodes(problem)[mesh.cells]
    cells, share = np.arange(len(mesh.cells)), 1.0
    barycentric = np.broadcast_to(np.eye(k), (len(cells), k, k))
    for level in range(depth + 1):
        corners = np.ascontiguousarray((barycentric @ mesh.corners[cells]).T)
        held = np.einsum("nvi,ni->vn", barycentric, inner[cells]) == 0
        anchor = 1e-11 + 1e-7 * held
        if touches is not None:
            anchor[held] += touches(corners[:, held])
        bounds = enclose(data, corners, name, anchor / anchor.sum(axis=0))
        pieces = Pieces(cells, barycentric, share, *bounds)
        score = urgency(pieces) if level < depth else np.zeros(len(cells))
        cut = score > 1
        if cut.sum() > (room := budget // 2**mesh.dim):
            cut[np.argsort(score, kind="stable")[:-room]] = False
        if background is not None:
            background += share * score[~cut].sum()
            cut &= share * score[cut].sum() > background / 3
        yield pieces.only(~cut)
        if not cut.any():
            return
        barycentric = (_children(mesh.dim) @ barycentric[cut][:, None]).reshape(-1, k, k)
        cells, share = np.repeat(cells[cut], 2**mesh.dim), share / 2**mesh.dim


def free_nodes(problem: Problem) -> Array:
    """(n,) the P1 function β that is 0 at the nodes of Γ_D and 1 at the others."""
    beta = np.ones(len(problem.mesh.points))
    beta[problem.dirichlet_nodes] = 0
    return beta


@cache
def _children(dim: int) -> Array:
    """(2^d, k, k) the vertices of a simplex's children, in barycentric coordinates."""
    staircase = Mesh(np.tri(dim + 1, dim, -1), [range(dim + 1)])
    x = staircase.refined().corners
    return -np.diff(x, prepend=1, append=0, axis=2)
