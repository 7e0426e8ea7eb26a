"""The exercises of chapters 3 and 4."""

from typing import Any

import numpy as np

from .. import cr
from .._support.arrays import Array
from ..mesh import Mesh
from ._exercise import Exercise, meshes, noise, scaled, solutions


def _states() -> list[tuple[Any, ...]]:
    """Multiplier, gap, volumes and α, with a cell where both of the first two vanish."""
    return [
        (np.r_[0, noise(30)], np.r_[0, noise(30, seed=1)], 0.02 + 0.01 * noise(31, seed=2), alpha)
        for alpha in (3.0, 80.0)
    ]


def _conditions(force: Array, gap: Array, kept: list[int]) -> bool:
    holds = [force.max() <= 0, gap.min() >= 0, not (force * gap).any()]
    return all(holds[i] for i in kept)


def _squares(mesh: Mesh, v: Array, w: Array) -> Array:
    return (cr.gradient(mesh, v - w) ** 2).sum(axis=1)


def _weighted(solution: Any, means: Array) -> float:
    return float(-(solution.mesh.volumes * solution.multiplier) @ (means - solution.cell_means))


EXERCISES = {
    "next_active": Exercise(
        _states,
        lambda force, gap, volumes, alpha: force + alpha * volumes * gap < 0,
        {
            "the volumes are missing.": lambda force, gap, _, alpha: force + alpha * gap < 0,
            "the gap has the wrong sign.": lambda force, gap, t, alpha: force - alpha * t * gap < 0,
            "the inequality is strict.": lambda force, gap, t, alpha: force + alpha * t * gap <= 0,
            "force and gap can disagree; α weighs them.": lambda force, gap, volumes, alpha: (
                (force < 0) | (gap < 0)
            ),
            "α is missing.": lambda force, gap, volumes, _: force + volumes * gap < 0,
        },
        is_set=True,
    ),
    "complementarity": Exercise(
        _states,
        lambda force, gap, t, alpha: force - np.minimum(0, force + alpha * t * gap),
        {
            "max belongs to λ ≥ 0; here λ ≤ 0, so take min.": lambda force, gap, t, alpha: (
                force - np.maximum(0, force + alpha * t * gap)
            ),
            "the volumes are missing.": lambda force, gap, _, alpha: (
                force - np.minimum(0, force + alpha * gap)
            ),
        },
    ),
    "is_optimal": Exercise(
        lambda: [
            (np.array(force, dtype=float), np.array(gap, dtype=float))
            for force, gap in [
                ([-1, 0], [0, 2]),
                ([-1, 0], [0, 0]),
                ([1, 0], [0, 2]),
                ([-1, 0], [0, -2]),
                ([-1, -1], [0, 2]),
            ]
        ],
        lambda force, gap: _conditions(force, gap, [0, 1, 2]),
        {
            "it accepts an obstacle that pulls, λ > 0.": lambda *a: _conditions(a[0], a[1], [1, 2]),
            "it accepts a negative gap.": lambda *a: _conditions(a[0], a[1], [0, 2]),
            "it accepts a force without contact.": lambda *a: _conditions(a[0], a[1], [0, 1]),
        },
    ),
    "orders": Exercise(
        lambda: [(np.array([0.9, 0.5, 0.2, 0.15]), np.array([2.0, 0.9, 0.2, 0.11]))],
        (_orders := lambda h, e: np.diff(np.log(e)) / np.diff(np.log(h))),
        {
            "the fraction is upside down.": lambda h, e: 1 / _orders(h, e),
            "h is not always halved.": lambda h, e: -np.diff(np.log2(e)),
            "the sign is wrong: take both quotients in the same order.": scaled(_orders, -1),
        },
    ),
    "energy_distance": Exercise(
        lambda: [(m, noise(len(m.sides)), noise(len(m.sides), seed=1)) for m in meshes()],
        lambda m, v, w: np.sqrt(m.volumes @ _squares(m, v, w)),
        {
            "the square root is missing.": lambda m, v, w: m.volumes @ _squares(m, v, w),
            "the volumes are missing.": lambda m, v, w: np.sqrt(_squares(m, v, w).sum()),
        },
    ),
    "multiplier_error": Exercise(
        lambda: [(s, s.cell_means + 1.5 + noise(len(s.contact))) for s in solutions()],
        _weighted,
        {
            "the sign is wrong: the factor is −λ_h.": scaled(_weighted, -1),
            "that is the square root, as in the printed table.": lambda *a: np.sqrt(_weighted(*a)),
            "the volumes are missing.": lambda s, means: -s.multiplier @ (means - s.cell_means),
        },
    ),
}
