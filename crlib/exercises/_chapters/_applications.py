"""The exercises of chapter 7."""

import numpy as np

from ..._support.arrays import Array
from ...mesh import Mesh
from ...problem import Problem
from ...solution import Solution
from ...solver import solve
from .._exercise import Exercise, Probe, case, meshes, noise, scaled, slips, solutions


def _means(mesh: Mesh, load: float, obstacle: float) -> Array:
    return solve(Problem(mesh, load, obstacle)).cell_means


def _wall(x: Array, a: float, b: float, *, slip: str = "") -> Array:
    halves = np.array([[b], [a]] if slip == "swapped" else [[a], [b]])
    walls = halves - (x if slip == "signed" else abs(x))
    others = {"farther": walls.max(axis=0), "one": walls.min(), "corner": np.hypot(*walls)}
    return others.get(slip, walls.min(axis=0))


def _torque(solution: Solution) -> float:
    return float(-2 * solution.mesh.volumes @ solution.cell_means)


def _fan() -> Mesh:
    """Four triangles, in one of which a downward load lifts the mean."""
    points = np.array([[0, 0], [1, 0], [1, 1], [0, 1], [0.1, 0.1]])
    return Mesh(points, [[i, (i + 1) % 4, 4] for i in range(4)])


def _first_touch(problem: Problem, *, slip: str = "") -> float:
    free = solve(problem).cell_means if slip == "kept" else _means(problem.mesh, -1, -1e3)
    floor = problem.obstacle_h
    ratios = (floor / free)[(free < 0) | (slip == "rising")]
    guesses = {
        "last": ratios.max(),
        "lowest": (floor / free)[free.argmin()],
        "inverted": (1 / ratios).min(),
        "top": floor.max() / free.min(),
    }
    return float(guesses.get(slip, ratios.min()))


EXERCISES = {
    "wall_distance": Exercise(
        lambda: [case(noise(2, 9) * [[a], [b]], a, b) for a, b in [(2.0, 1.0), (0.5, 0.8)]],
        _wall,
        slips(
            _wall,
            farther="that is the farther of the two walls; take the minimum.",
            signed="the left and the lower wall are missing.",
            one="np.min takes one minimum over all points; use np.minimum.",
            swapped="a belongs to x[0], and b to x[1].",
            corner="that is the distance to the nearest corner.",
        ),
    ),
    "under_ceiling": Exercise(
        lambda: [case(mesh, 6.0, 0.1) for mesh in meshes()],
        lambda mesh, f, top: -_means(mesh, -f, -top),
        {
            "that is the mirror image: turn its sign back.": lambda m, f, top: _means(m, -f, -top),
            "the load must be mirrored too.": lambda m, f, top: -_means(m, f, -top),
            "an obstacle is a floor; mirror the whole problem.": lambda m, f, top: _means(m, f, -1),
            "cutting the free membrane off is not enough; see chapter 0.": lambda m, f, top: (
                np.minimum(_means(m, f, -1), top)
            ),
        },
    ),
    "torque": Exercise(
        lambda: [case(solutions()[0]), case(solve(Problem(meshes()[0], -2, -1)))],
        _torque,
        {
            "the sign is wrong: the stress function is −u.": scaled(_torque, -1),
            "the factor 2 is missing.": scaled(_torque, 0.5),
            "the volumes are missing.": lambda s: -2 * s.cell_means.sum(),
        },
    ),
    "first_touch": Exercise(
        lambda: [
            case(Problem(mesh, -1, lambda x: -0.01 - 0.1 * x[0] ** 2))
            for mesh in [*meshes(), _fan()]
        ],
        _first_touch,
        slips(
            _first_touch,
            last="the cell that touches first has the smallest ratio, not the largest.",
            lowest="the floor is not flat, so the lowest cell need not touch first.",
            top="compare floor and membrane cell by cell.",
            inverted="the ratio is upside down: t × mean = χ_h.",
            kept="that solution feels the obstacle already; solve a problem with one far below.",
            rising="on a mesh with obtuse angles a cell's mean can be positive. It never touches.",
        ),
        probes=[
            Probe("Solve with obstacle=-np.inf, as the default is 0, and divide χ_h by the means.")
        ],
    ),
}
