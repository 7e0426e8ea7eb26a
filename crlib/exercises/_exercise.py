"""What a checker knows about an exercise."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from .. import domains
from ..mesh import Mesh
from ..problem import Problem
from ..solution import Solution
from ..solver import solve


class Exercise(NamedTuple):
    cases: Callable[[], list[tuple[Any, ...]]]  # the arguments to try
    right: Callable[..., Any]
    mistakes: dict[str, Callable[..., Any]]  # what to say if the results equal this function's
    is_set: bool = False  # the result is a set of cells, as indices or as a mask


def scaled(function: Callable[..., Any], factor: float) -> Callable[..., Any]:
    return lambda *arguments: factor * function(*arguments)


def meshes() -> list[Mesh]:
    """Uneven meshes in 2D, 1D and 3D, on which no slip cancels by symmetry."""
    even = [domains.rectangle(3), domains.interval(5), domains.box(2)]
    return [Mesh(mesh.points + 0.4 * mesh.points**2, mesh.cells) for mesh in even]


def solutions() -> list[Solution]:
    """Solutions with partial contact on a curved obstacle."""
    cap = lambda x: -0.05 - 0.2 * ((x - 0.6) ** 2).sum(axis=0)
    return [solve(Problem(mesh, lambda x: -4 - x[0], cap)) for mesh in meshes()]


def noise(*shape: int, seed: int = 0) -> Any:
    return np.random.default_rng(seed).uniform(-1, 1, shape)
