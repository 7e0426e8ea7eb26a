"""The exercises of chapters 1 and 2."""

from typing import Any

import numpy as np

from .. import cr, rt
from .._support.arrays import Array
from ..mesh import Mesh
from ._exercise import Exercise, meshes, noise, scaled, solutions


def _on_sides() -> list[tuple[Any, ...]]:
    return [(mesh, noise(len(mesh.sides))) for mesh in meshes()]


def _values(mesh: Mesh, v: Array, b: Array, factor: float) -> Array:
    return v[mesh.cell_sides] @ (1 - factor * b)


def _divergence(mesh: Mesh, normal: Array, signs: Any, areas: Any) -> Array:
    return (signs * (areas * normal)[mesh.cell_sides]).sum(axis=1) / mesh.volumes


def _flux(mesh: Mesh, gradient: Array, slope: Array) -> Array:
    return gradient[:, None] + slope[:, None, None] * (mesh.corners - mesh.barycenters[:, None])


def _dual(
    problem: Any, y: rt.Field, half: float = 0.5, sign: int = 1, volumes: Any = None
) -> float:
    work = sign * (y.divergence + problem.load_h) * problem.obstacle_h
    volumes = problem.mesh.volumes if volumes is None else volumes
    return float(-np.sum(volumes * (half * (y.means**2).sum(axis=1) + work)))


EXERCISES = {
    "cr_values": Exercise(
        lambda: [(m, v, np.diff(np.linspace(0, 1, m.dim + 2) ** 2)) for m, v in _on_sides()],
        lambda m, v, b: _values(m, v, b, m.dim),
        {
            "these are the P1 basis functions b_i; you need 1 − d b_i.": lambda m, v, b: (
                v[m.cell_sides] @ b
            ),
            "right in 2D only: the 2 in 1 − 2 b_i is the dimension d.": lambda m, v, b: _values(
                m, v, b, 2
            ),
            "the factor d is missing from 1 − d b_i.": lambda m, v, b: _values(m, v, b, 1),
        },
    ),
    "cr_gradient": Exercise(
        _on_sides,
        cr.gradient,
        {
            "the sign is wrong: φ_i falls toward vertex i.": scaled(cr.gradient, -1),
            "the factor d is missing.": lambda m, v: cr.gradient(m, v) / m.dim,
            "right in 2D only: the factor is d, not 2.": lambda m, v: cr.gradient(m, v) * 2 / m.dim,
        },
    ),
    "rt_divergence": Exercise(
        _on_sides,
        lambda m, y: rt.from_normal(m, y).divergence,
        {
            "the sides' orientation is missing: n_S points into one of its cells.": lambda m, y: (
                _divergence(m, y, 1, m.side_areas)
            ),
            "the areas |S| are missing.": lambda m, y: _divergence(m, y, m.signs, 1),
            "that is the outflow; divide by the volume.": lambda m, y: (
                m.volumes * rt.from_normal(m, y).divergence
            ),
        },
    ),
    "penalty_multiplier": Exercise(
        lambda: [(noise(9), noise(9, seed=1), epsilon) for epsilon in (0.1, 0.03)],
        lambda u, chi, e: np.minimum(u - chi, 0) / e**2,
        {
            "the sign is wrong: the multiplier is ≤ 0.": lambda u, chi, e: (
                np.maximum(chi - u, 0) / e**2
            ),
            "divide by ε², not by ε.": lambda u, chi, e: np.minimum(u - chi, 0) / e,
            "the spring must not pull where u is above χ.": lambda u, chi, e: (u - chi) / e**2,
        },
    ),
    "flux_at_corners": Exercise(
        lambda: [(s.mesh, s.gradient, s.multiplier, s.problem.load_h) for s in solutions()],
        lambda m, g, force, f: _flux(m, g, (force - f) / m.dim),
        {
            "the sign is wrong: div z = λ − f.": lambda m, g, force, f: _flux(
                m, g, (f - force) / m.dim
            ),
            "λ is left out.": lambda m, g, force, f: _flux(m, g, -f / m.dim),
            "divide by d, which is the divergence of x.": lambda m, g, force, f: _flux(
                m, g, force - f
            ),
            "right in 2D only: divide by d, not 2.": lambda m, g, force, f: _flux(
                m, g, (force - f) / 2
            ),
        },
    ),
    "dual_energy": Exercise(
        lambda: [(s.problem, s.flux) for s in solutions()],
        lambda problem, y: _dual(problem, y),
        {
            "the factor ½ is missing.": lambda problem, y: _dual(problem, y, half=1),
            "the obstacle's term has the wrong sign.": lambda problem, y: _dual(
                problem, y, sign=-1
            ),
            "the obstacle's term is missing.": lambda problem, y: _dual(problem, y, sign=0),
            "the volumes are missing.": lambda problem, y: _dual(problem, y, volumes=1),
        },
    ),
}
