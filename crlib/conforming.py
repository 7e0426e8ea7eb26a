"""The classical method, for comparison: P1 elements with the constraint at the nodes."""

import numpy as np
from scipy.sparse import eye_array

from . import _assembly, _search
from ._arrays import Array, largest
from ._parameters import instance
from ._program import Program
from .problem import Problem

__all__ = ["solve_conforming"]


def solve_conforming(problem: Problem) -> Array:
    """(n,) the P1 function that minimises I(v) under v ≥ χ at all nodes and v = g on those of Γ_D.

    Pass it as `v` to `estimate` for bounds on its error.
    """
    instance(problem, Problem, "solve_conforming")
    mesh, d, fixed = problem.mesh, problem.mesh.dim, problem.dirichlet_nodes
    v = np.zeros(len(mesh.points))
    v[fixed] = problem._g(mesh.points[fixed].T)
    free = np.delete(np.arange(len(v)), fixed)
    if not len(free):
        return v

    def at_nodes(local: Array) -> Array:
        weighted = np.broadcast_to(mesh.volumes[:, None] * local, mesh.cells.shape)
        return np.bincount(mesh.cells.ravel(), weighted.ravel())[free]

    slopes = np.sqrt(mesh.volumes)[:, None, None] * mesh.gradients.transpose(0, 2, 1)
    gradient = _assembly.by_rows(slopes, np.repeat(mesh.cells, d, axis=0), len(v))
    tilt = np.einsum("tix,tx->ti", mesh.gradients, problem._load_moments[2])
    load = at_nodes(problem.load_h[:, None] / (d + 1) + tilt)
    stiffness = at_nodes((mesh.gradients**2).sum(axis=2))
    program = Program(
        gradient[:, free],
        gradient @ v,
        load,
        eye_array(len(free), format="csr"),
        problem._chi(mesh.points[free].T),
        stiffness,
        compliance=np.zeros(len(free)),
        softest=float(mesh.volumes.sum() ** (1 - 2 / d)),
        data_scale=largest(v, load / stiffness),
        order="MMD_AT_PLUS_A",
    )
    volumes = at_nodes(np.full(d + 1, 1 / (d + 1)))
    v[free] = _search.finish(program, _search.from_scratch(program, volumes), volumes)[0].u
    return v
