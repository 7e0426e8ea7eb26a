"""Nearly degenerate problems, in which many gaps or forces are tiny. The tests use them too."""

from collections.abc import Callable
from typing import Any
from unittest.mock import patch

import numpy as np

import crlib
from crlib import Mesh, Problem, domains
from crlib._support.arrays import Array
from crlib.mesh import refined_uniformly
from crlib.qp import factors

Function = Callable[[Array], Array]


def factorisations(solve: Callable[..., Any], *arguments: Any) -> tuple[int, Any]:
    """How many matrices of any size a solver factorises, and its result."""
    with patch.object(factors, "splu", wraps=factors.splu) as splu:
        result = solve(*arguments)
    return splu.call_count, result


def bare(problem: Problem, library: Any = crlib) -> Problem:
    """The same problem on a mesh that does not know its coarser ones."""
    return problem.on(library.Mesh(problem.mesh.points, problem.mesh.cells))


def _string(cells: int, obstacle: Function) -> Callable[[Any], Problem]:
    return lambda lib: lib.Problem(lib.domains.interval(cells, -1, 1), obstacle=obstacle)


def _parabola(x: Array) -> Array:
    return 0.5 - x[0] ** 2


def _saddle(x: Array) -> Array:
    return x[0] ** 2 - x[1] ** 2


# Each makes its problem with the version of crlib that it is given.
NAMED: dict[str, Callable[[Any], Problem]] = {
    "ramp": lambda lib: lib.Problem(lib.domains.interval(300), 0, lambda x: x[0], 0, "right"),
    "tent": _string(1000, lambda x: 1 - abs(x[0])),
    "plateau": _string(1000, lambda x: np.minimum(0.5, 1 - 1.5 * abs(x[0]))),
    "long string": _string(100_000, _parabola),
    "strip": lambda lib: lib.Problem(
        lib.domains.rectangle((2048, 4), (-1, 0), (1, 1 / 256)),
        obstacle=_parabola,
        neumann=("bottom", "top"),
    ),
    "biactive, crossed": lambda lib: lib.examples.biactive("crossed").refined(4),
    "radial, bare": lambda lib: bare(lib.examples.radial().refined(6), lib),
    "saddle": lambda lib: lib.Problem(
        lib.domains.rectangle(128, (-1, -1), (1, 1)), 0, _saddle, _saddle
    ),
}


def seeded(seed: int, cells: int = 3000) -> Problem:
    """A piecewise affine obstacle over a long, graded or thin mesh of about `cells` at most."""
    rng = np.random.default_rng(seed)
    mesh = _mesh(rng, dim=(1, 2, 1, 2, 3)[seed % 5], cells=cells * 10 ** rng.uniform(-1, 0))
    obstacle = _obstacle(rng, mesh.points.max(axis=0))
    floor = rng.choice([-np.inf, 0.0, 0.0])
    free = [
        None,
        lambda x: x[0] > 1e-30,
        lambda x: (x[0] > 1e-30) & (x[0] < 1 - 1e-12),
    ][rng.integers(2 if mesh.dim == 1 else 3)]
    load = rng.choice([0, 0, 0, 0, -1e-6, 1e-3, -1, 1, -100])
    return Problem(mesh, load, obstacle, lambda x: np.maximum(obstacle(x), floor), free)


def _mesh(rng: np.random.Generator, dim: int, cells: float) -> Mesh:
    """A mesh of (0, 1) × (0, width)^(d − 1); half of them are refinements."""
    times = rng.choice([0, int(rng.integers(1, 6 // dim + 1))])
    across = int(rng.choice([1, 2, 4, 12] if dim == 2 else [1, 2]))
    along = max(2, int(cells / 2 ** (dim * times) / (1, 2 * across, 6 * across**2)[dim - 1]))
    width = across / along * rng.choice([1, 1, 0.1, 0.01, 10])
    if dim == 1:
        mesh = domains.interval(along)
    elif dim == 2:
        pattern = str(rng.choice(domains.PATTERNS[:3]))
        mesh = domains.rectangle((along, across), upper=(1, width), pattern=pattern)
    else:
        mesh = domains.box((along, across, across), upper=(1, width, width))
    points = mesh.points.copy()
    if graded := rng.random() < 0.4:
        points[:, 0] **= rng.uniform(1, 3 if dim == 1 else 1.8)
    mesh = refined_uniformly(Mesh(points, mesh.cells), times)
    if not graded and rng.random() < 0.3:
        spot = rng.choice([0.5, rng.random()]) * points.max(axis=0)
        for _ in range(rng.integers(3, 20)):
            distance = np.linalg.norm(mesh.barycenters - spot, axis=1)
            mesh = mesh.refined(np.argsort(distance, kind="stable")[:6])
    return mesh


def _obstacle(rng: np.random.Generator, extent: Array) -> Function:
    """A tent, a ramp, a plateau, a polygon along the mesh, or a roof of random planes."""
    peak, count = rng.choice([0.5, rng.uniform(0.1, 0.9)]), rng.integers(3, 12)
    knots = np.r_[0, np.sort(rng.random(count - 2)), 1]
    shapes: list[tuple[Any, Any]] = [
        ([0, peak, 1], [0, 1, 0]),
        ([0, 1], [0, 1]),
        ([0, peak, 1], [0, 0, 1]),
        ([0, peak / 2, (1 + peak) / 2, 1], [(foot := rng.choice([0, -0.5])), 0.5, 0.5, foot]),
        (knots, rng.uniform(-0.5, 1, count)),
        (knots, 1 - 4 * (knots - 0.5) ** 2),
    ]
    kind = rng.integers(len(shapes) + 1)
    if kind < len(shapes):
        return lambda x: np.interp(x[0], *shapes[kind])
    slopes, centres = rng.normal(size=(count, len(extent))), rng.random((count, len(extent)))
    heights = 0.3 - (slopes * centres * extent).sum(axis=1)
    return lambda x: (slopes @ x + heights[:, None]).min(axis=0) + 0.3
