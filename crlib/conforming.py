"""The classical method, for comparison: P1 elements with the constraint at the nodes."""

import numpy as np
from scipy.sparse import eye_array

from . import assembly
from ._support.arguments import instance
from ._support.arrays import Array, largest
from .problem import Problem
from .qp import search
from .qp.program import Program

__all__ = ["solve_conforming"]


def solve_conforming(problem: Problem) -> Array:
    """(n,) the P1 function that minimises I(v) under v ≥ χ at all nodes and v = g on those of Γ_D.

    Pass it as `v` to `estimate` for bounds on its error.
    """
    instance(problem, Problem, "solve_conforming")
    mesh, d, fixed = problem.mesh, problem.mesh.dim, problem.dirichlet_nodes
    v = np.zeros(len(mesh.points))
    v[fixed] = problem.dirichlet_at(mesh.points[fixed].T)
    free = np.delete(np.arange(len(v)), fixed)
    if not len(free):
        return v

    def at_nodes(local: Array) -> Array:
        weighted = np.broadcast_to(mesh.volumes[:, None] * local, mesh.cells.shape)
        return np.bincount(mesh.cells.ravel(), weighted.ravel())[free]

    gradient = assembly.gradient_matrix(assembly.local_gradients(mesh), mesh.cells, len(v))
    tilt = np.einsum("tix,tx->ti", mesh.gradients, problem.load_moment)
    load = at_nodes(problem.load_h[:, None] / (d + 1) + tilt)
    stiffness = at_nodes((mesh.gradients**2).sum(axis=2))
    program = Program(
        gradient[:, free],
        gradient @ v,
        load,
        eye_array(len(free), format="csr"),
        problem.obstacle_at(mesh.points[free].T),
        stiffness,
        compliance=np.zeros(len(free)),
        softest=assembly.softest_stiffness(mesh),
        data_scale=largest(v, load / stiffness),
        order="MMD_AT_PLUS_A",
    )
    volumes = at_nodes(np.full(d + 1, 1 / (d + 1)))
    v[free] = search.finish(program, search.from_scratch(program, volumes), volumes)[0].u
    return v
