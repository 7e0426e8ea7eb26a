"""The exercises of chapters 0 and 7."""

from typing import Any

import numpy as np

from .._support.arrays import Array
from ..mesh import Mesh
from ..problem import Problem
from ..solver import solve
from ._exercise import Exercise, meshes, noise, scaled, solutions


def _energy(x: Array, v: Array, f: float, half: float = 0.5, h: Any = None) -> float:
    h = np.diff(x) if h is None else h
    return float(np.sum(half * np.diff(v) ** 2 / h - f * h * (v[1:] + v[:-1]) / 2))


def _means(mesh: Mesh, load: float, obstacle: float) -> Array:
    return solve(Problem(mesh, load, obstacle)).cell_means


EXERCISES = {
    "string_energy": Exercise(
        lambda: [(np.cumsum(1.5 + noise(7)) / 9, noise(7, seed=1), f) for f in (3.0, -1.0)],
        _energy,
        {
            "the factor ½ is missing.": lambda x, v, f: _energy(x, v, f, half=1),
            "the load has the wrong sign: its work is subtracted.": lambda x, v, f: _energy(
                x, v, -f
            ),
            "the lengths of the pieces are missing.": lambda x, v, f: _energy(x, v, f, h=1),
            "the nodes need not be evenly spaced.": lambda x, v, f: _energy(x, v, f, h=x[1] - x[0]),
        },
    ),
    "free_boundary": Exercise(
        lambda: [(0.3,), (0.5,), (0.9,)],
        lambda c: 1 - np.sqrt(1 - c),
        {
            "that is the other root, which lies outside the domain.": lambda c: 1 + np.sqrt(1 - c),
            "that is where the obstacle crosses zero; the string leaves it earlier.": np.sqrt,
            "the sign is wrong: give the point on the right.": lambda c: np.sqrt(1 - c) - 1,
        },
    ),
    "carried": Exercise(
        lambda: [(solution,) for solution in solutions()],
        lambda s: -s.mesh.volumes @ s.multiplier,
        {
            "the sign is wrong: λ ≤ 0, and the force is −λ.": lambda s: (
                s.mesh.volumes @ s.multiplier
            ),
            "the volumes are missing: λ is a force per volume.": lambda s: -s.multiplier.sum(),
        },
    ),
    "under_ceiling": Exercise(
        lambda: [(mesh, 6.0, 0.1) for mesh in meshes()],
        lambda mesh, f, top: -_means(mesh, -f, -top),
        {
            "that is the mirror image: turn its sign back.": lambda m, f, top: _means(m, -f, -top),
            "the load must be mirrored too.": lambda m, f, top: -_means(m, f, -top),
        },
    ),
    "wall_distance": Exercise(
        lambda: [(noise(2, 9) * [[a], [b]], a, b) for a, b in [(2.0, 1.0), (0.5, 0.8)]],
        lambda x, a, b: np.minimum(a - abs(x[0]), b - abs(x[1])),
        {
            "that is the farther of the two walls; take the minimum.": lambda x, a, b: np.maximum(
                a - abs(x[0]), b - abs(x[1])
            ),
            "the left and the lower wall are missing.": lambda x, a, b: np.minimum(
                a - x[0], b - x[1]
            ),
            "np.min takes one minimum over all points; use np.minimum.": lambda x, a, b: np.min(
                [a - abs(x[0]), b - abs(x[1])]
            ),
        },
    ),
    "torque": Exercise(
        lambda: [(solutions()[0],)],
        (_torque := lambda s: -2 * s.mesh.volumes @ s.cell_means),
        {
            "the sign is wrong: the stress function is −u.": scaled(_torque, -1),
            "the factor 2 is missing.": scaled(_torque, 0.5),
            "the volumes are missing.": lambda s: -2 * s.cell_means.sum(),
        },
    ),
}
