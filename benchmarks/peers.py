"""Other solvers for the same discrete problem. Each is given the assembled matrices."""

from typing import NamedTuple

import clarabel
import numpy as np
import piqp
from scipy.sparse import block_array, csc_matrix, triu
from scipy.sparse.linalg import spsolve

from crlib import Problem, cr
from crlib._support.arrays import Array

TOLERANCE = 1e-11


class Program(NamedTuple):
    """Minimise ½ u·Au − load·u subject to Bu ≥ bound, for the values on the sides off Γ_D."""

    stiffness: csc_matrix
    load: Array
    means: csc_matrix
    bound: Array


def assembled(problem: Problem) -> Program:
    mesh, free, lift = problem.mesh, ~problem.dirichlet_sides, problem.dirichlet_h
    stiffness, means = cr.stiffness(mesh), cr.mean_matrix(mesh)
    load = means.T @ (mesh.volumes * problem.load_h) - stiffness @ lift
    return Program(
        csc_matrix(stiffness[free][:, free]),
        load[free],
        csc_matrix(means[:, free]),
        problem.obstacle_h - means @ lift,
    )


def by_piqp(program: Program) -> Array:
    solver = piqp.SparseSolver()
    for name in ("eps_abs", "eps_rel", "eps_duality_gap_abs", "eps_duality_gap_rel"):
        setattr(solver.settings, name, TOLERANCE)
    stiffness, load, means, bound = program
    solver.setup(stiffness, -load, None, None, means, bound, np.full(len(bound), np.inf))
    solver.solve()
    return np.array(solver.result.x)


def by_clarabel(program: Program) -> Array:
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.max_threads = False, 1
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = TOLERANCE
    stiffness, load, means, bound = program
    cones = [clarabel.NonnegativeConeT(len(bound))]
    solver = clarabel.DefaultSolver(
        triu(stiffness, format="csc"), -load, -means, -bound, cones, settings
    )
    return np.array(solver.solve().x)


def unconstrained(program: Program) -> Array:
    return spsolve(program.stiffness, program.load)


def by_active_set(program: Program, active: Array | None = None) -> tuple[Array, Array]:
    """The paper's method with `spsolve`: the solution and its active set."""
    stiffness, load, means, bound = program
    active = np.zeros(len(bound), dtype=bool) if active is None else active
    for _ in range(200):
        rows = means[np.flatnonzero(active)]
        matrix = block_array([[stiffness, rows.T], [rows, None]], format="csc")
        both = spsolve(matrix, np.r_[load, bound[active]])
        u, force = both[: len(load)], np.zeros(len(bound))
        force[active] = both[len(load) :]
        following = np.where(active, force < 1e-14, means @ u - bound < -1e-13)
        if np.array_equal(following, active):
            return u, active
        active = following
    raise RuntimeError("the active set method has not stopped after 200 steps")


def by_nested_active_set(programs: list[Program], parents: list[Array]) -> Array:
    """From the coarsest mesh on, each started from the active set of the one before."""
    u, active = by_active_set(programs[0])
    for program, cells in zip(programs[1:], parents):
        u, active = by_active_set(program, active[cells])
    return u
