"""Solving from a first guess that comes from the coarser meshes."""

import numpy as np

from .._support.arguments import instance, positive
from .._support.arrays import Array
from ..mesh import Mesh, ancestors, side_ancestors
from ..problem import Problem
from ..qp import search
from ..qp.program import State
from ..solution import Solution, cells_under
from .system import System

_SMALL = 1000  # cells; a coarser mesh than that saves nothing
_COARSE_WEIGHTS = (10.0, 300.0)


def solve(problem: Problem, start: Solution | None = None) -> Solution:
    """The minimiser of ½‖∇_h v‖² − (f_h, Π_h v) under Π_h v ≥ χ_h, with its multiplier.

    The result has passed a check of the optimality conditions; otherwise `SolverError` is raised.
    A first guess of the contact zone comes from `start`, a solution on this mesh or on one that
    it was refined from, or else from those coarser meshes themselves. It affects only the time.

    >>> from crlib import examples
    >>> solution = solve(examples.radial().refined(3))
    >>> print(f"{solution.primal_energy:.5f} {solution.dual_energy:.5f}")
    3.98370 3.98370
    """
    return _solved(problem, 0.0, start)


def solve_penalized(problem: Problem, epsilon: float) -> Solution:
    """The minimiser of ½‖∇_h v‖² − (f_h, Π_h v) + ‖min(Π_h v − χ_h, 0)‖² / (2ε²).

    Its multiplier is λ_ε = min(Π_h u − χ_h, 0) / ε².
    """
    return _solved(problem, positive(epsilon, "epsilon"), None)


def solve_on_springs(
    problem: Problem, load: Array, obstacle: Array, epsilon: Array, guess: Array
) -> tuple[Array, Array]:
    """u (s,) and λ (m,) of `solve_penalized`, for the problem's mesh and boundary values.

    The load, the obstacle, ε > 0 and the guess of the contact zone are given for each cell.
    """
    boundary = problem.dirichlet_sides, problem.dirichlet_means
    system = System(problem.mesh, load, obstacle, *boundary, epsilon)
    state = search.follow(system, guess, (search.SOFT,))
    return system.unpacked(search.finish(system, state, problem.mesh.volumes))[:2]


def _solved(problem: Problem, epsilon: float, start: Solution | None) -> Solution:
    instance(problem, Problem, "solve")
    system = System.of(problem, epsilon)
    if start is None:
        state = _rough(problem, system, (search.SOFT,))
    else:
        instance(start, Solution, "the start")
        guess = start.multiplier[cells_under(start, problem.mesh)] < 0
        state = search.follow(system, guess, (search.SOFT,))
    state = search.finish(system, state, problem.mesh.volumes)
    return Solution(problem, *system.unpacked(state), system.factors.count, system.side_work)


def _rough(problem: Problem, system: System, weights: tuple[float, ...]) -> State:
    """A penalised solution on the system's mesh, started from the coarser meshes."""
    mesh = system.mesh
    coarse = mesh.coarser if len(mesh.cells) > _SMALL else None
    while coarse is not None and 3 * len(coarse.cells) > len(mesh.cells):
        coarse = coarse.coarser
    if coarse is None:
        return search.from_scratch(system, mesh.volumes)
    below = _restricted(problem, coarse)
    state = _rough(problem, below, _COARSE_WEIGHTS)
    if mesh.dim == 1:  # steps are cheap, and a free boundary that lags would never catch up
        state = search.settled(below, state, search.updated(below, state), _COARSE_WEIGHTS[0])
    active = search.updated(below, state)
    return search.follow(system, active[ancestors(mesh, coarse)], weights)


def _restricted(problem: Problem, coarse: Mesh) -> System:
    """The discrete data averaged onto a coarser mesh; users' functions are not called again."""
    mesh, fixed = problem.mesh, problem.dirichlet_sides
    cells = ancestors(mesh, coarse)
    assert cells is not None
    sides = side_ancestors(mesh, coarse, cells)[fixed]

    def averaged(values: Array) -> Array:
        return np.bincount(cells, mesh.volumes * values) / coarse.volumes

    count = np.bincount(sides, minlength=len(coarse.sides))
    values = np.bincount(sides, problem.dirichlet_h[fixed], len(count)) / np.maximum(count, 1)
    return System(coarse, averaged(problem.load_h), averaged(problem.obstacle_h), count > 0, values)
