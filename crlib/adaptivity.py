"""The adaptive loop: solve, estimate, mark, refine."""

import warnings
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count

import numpy as np
from numpy.typing import ArrayLike

from ._support.arguments import fraction, instance, one_of, positive, whole_number
from ._support.arrays import EPS, Array, dot, frozen, largest
from ._support.summary import Summarised
from .estimator import Estimate, estimate
from .limits import SizeLimitError
from .mesh import Mesh
from .problem import Problem
from .semismooth import active_set
from .solution import Solution
from .solver import solve

__all__ = ["Step", "afem", "doerfler"]

_TIE = 1e-9  # indicators that differ by less, relatively, count as equal


@dataclass(frozen=True, eq=False, repr=False)
class Step(Summarised):
    """Step k = `index` of the adaptive loop, counted from 0."""

    index: int
    solution: Solution
    estimate: Estimate
    marked: Array
    """The indices of the cells that are refined next."""

    @property
    def mesh(self) -> Mesh:
        """The mesh of this step."""
        return self.solution.mesh

    @property
    def unknowns(self) -> int:
        """The number of sides off Γ_D."""
        return self.solution.problem.unknowns

    def summary(self) -> dict[str, str]:
        return {
            "index": str(self.index),
            "unknowns": f"{self.unknowns:,}",
            "marked": f"{len(self.marked):,} of {len(self.mesh.cells):,} cells",
            **self.estimate.summary(),
        }


def doerfler(indicators: ArrayLike, theta: float) -> Array:
    """The ascending indices of a smallest set M with Σ_M η_T² ≥ θ² Σ η_T², for squares (m,).

    Of cells with equal indicators the first are taken, so that rounding does not decide.

    >>> doerfler([1, 5, 1, 3], theta=0.8)
    array([1, 3])
    """
    theta, squares = fraction(theta, "theta (θ)"), np.asarray(indicators, dtype=float)
    if squares.ndim != 1 or not (np.isfinite(squares) & (squares >= 0)).all():
        raise ValueError("the indicators must be one finite number ≥ 0 for each cell")
    if theta == 1 or not squares.any():
        return np.flatnonzero(squares)
    descending = np.sort(squares)[::-1]
    sums = np.cumsum(descending)
    last = np.searchsorted(sums, (1 - 1e-12) * theta**2 * sums[-1])
    chosen = squares > (1 + _TIE) * descending[last]
    tied = np.flatnonzero(~chosen & (squares >= (1 - _TIE) * descending[last]))
    chosen[tied[: last + 1 - chosen.sum()]] = True
    return np.flatnonzero(chosen)


def afem(
    problem: Problem,
    theta: float = 0.5,
    max_steps: int | None = None,
    *,
    tolerance: float | None = None,
    max_unknowns: int | None = None,
    alpha: float | None = None,
    mark_by: str = "indicators",
) -> Iterator[Step]:
    """The steps of the adaptive method, as they are computed; θ = 1 refines uniformly.

    It ends after `max_steps` steps, once η ≤ `tolerance` or η is zero, or before a refinement
    with more than `max_unknowns`. An interrupt or the size limit ends it with a warning.

    With `alpha`, each mesh is solved by `active_set` from the last solution, not by `solve`.
    `mark_by` is the array of the estimate that marks cells: "indicators" or "gaps".

    >>> from crlib import examples
    >>> [step.unknowns for step in afem(examples.pyramid(), theta=1, max_steps=3)]
    [88, 368, 1504]
    """
    instance(problem, Problem, "afem")
    one_of(mark_by, ("indicators", "gaps"), "mark_by")
    steps = _steps(
        problem,
        fraction(theta, "theta (θ)"),
        np.inf if max_steps is None else whole_number(max_steps, "max_steps", least=1),
        0.0 if tolerance in (None, 0) else positive(tolerance, "tolerance"),
        np.inf if max_unknowns is None else whole_number(max_unknowns, "max_unknowns", least=1),
        None if alpha is None else positive(alpha, "alpha (α)"),
        mark_by,
    )
    return _until_stopped(steps)


def _steps(
    problem: Problem,
    theta: float,
    max_steps: float,
    tolerance: float,
    max_unknowns: float,
    alpha: float | None,
    mark_by: str,
) -> Iterator[Step]:
    solution = None
    for index in count():
        if alpha is None:
            solution = solve(problem, start=solution)
        else:
            solution = deque(active_set(problem, alpha, start=solution), maxlen=1)[0]
        bounds = estimate(solution)
        shares = getattr(bounds, mark_by)
        done = shares.sum() <= _rounding(solution)
        marked = np.arange(len(shares)) if theta == 1 else doerfler(shares, theta)
        yield Step(index, solution, bounds, frozen(marked[:0] if done else marked))

        if done and bounds.oscillation.sum() > _rounding(solution):
            warnings.warn(
                "the estimator is zero, but the mesh does not resolve the load; "
                'start from a finer mesh, or pass mark_by="gaps"',
                stacklevel=3,
            )
        if done or bounds.eta <= tolerance > 0 or index + 1 >= max_steps:
            return
        problem = problem.on(problem.mesh.refined(None if theta == 1 else marked))
        if problem.unknowns > max_unknowns:
            return


def _until_stopped(steps: Iterator[Step]) -> Iterator[Step]:
    try:
        yield from steps
    except KeyboardInterrupt:
        warnings.warn("afem was interrupted; the steps so far are kept", stacklevel=2)
    except SizeLimitError as error:
        warnings.warn(f"afem stops here: {error}", stacklevel=2)


def _rounding(solution: Solution) -> float:
    """The size of η² that rounding alone can cause."""
    mesh, problem = solution.mesh, solution.problem
    blur = 100 * EPS * largest(solution.u, mesh.diameters**2 * problem.load_h)
    energy = dot(solution.gradient, solution.gradient) + (mesh.diameters * problem.load_h) ** 2
    noise = 1e-20 * energy + (blur / mesh.diameters) ** 2 - blur * solution.multiplier
    return float(mesh.volumes @ noise)
