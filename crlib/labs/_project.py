"""The project: a student's adaptive loop beside crlib's."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes

from .. import errors, plots
from .._support.arrays import Array, one_each
from ..adaptivity import afem
from ..mesh import Mesh
from ..plots import curves, maps, style
from ..plots.windows import window
from ..problem import Problem
from . import _controls, _runs
from ._canvas import Canvas
from ._panel import Frame, Panel


class _Step(NamedTuple):
    mesh: Mesh
    multiplier: Array
    eta: float
    lower: float
    upper: float

    @property
    def unknowns(self) -> int:
        return int((~self.mesh.boundary).sum())


def project(loop: Callable[..., Any] | None = None) -> Panel:
    """The meshes, the estimator and the bracket of `loop`, beside those of `afem`.

    `loop(points, cells, load, obstacle, theta, max_unknowns)` yields, for each mesh, the tuple
    (points, cells, multiplier, eta, lower, upper). If it gives nothing, `afem` is shown alone.
    """
    if loop is not None and not callable(loop):
        raise ValueError("project needs the function itself, as in project(adaptive_loop)")

    def draw(own: list[_Step], ours: list[_Step], start: Problem, *axes: Axes) -> str:
        return _draw(own, ours, start, controls["zoom"].value, *axes)

    def frames(theta: float, problem: str, budget: int) -> Iterator[Frame]:
        start, ours = _runs.example(problem), []
        own: list[_Step] = []
        theirs = _steps(loop, start, theta, budget)
        for step in afem(start, theta, _runs.MAX_STEPS, max_unknowns=budget):
            bounds = step.estimate
            ours.append(
                _Step(step.mesh, step.solution.multiplier, bounds.eta, bounds.lower, bounds.upper)
            )
            own += islice(theirs, 1)
            yield Frame(partial(draw, list(own), list(ours), start), _runs.progress(ours, budget))
        for late in theirs:
            own.append(late)
            yield Frame(partial(draw, list(own), ours, start), _runs.progress(own, budget))

    controls = {
        "theta": _controls.theta(),
        "problem": _controls.choice("problem", ["pyramid", "corner"]),
        "budget": _controls.budget(2000, [1000, 2000, 4000, 8000]),
        "zoom": _controls.zoom(),
    }
    canvas = Canvas((0.068, 0.33), (0.405, 0.655), (0.735, 0.985))
    alt = (
        "The last mesh of an adaptive loop with its contact zone; the estimator; and the bracket, "
        "which closes in on the exact energy. Once your loop runs, it is drawn beside crlib's."
    )
    return Panel("your adaptive loop", controls, frames, canvas, alt=alt)._started()


def _steps(
    loop: Callable[..., Any] | None, problem: Problem, theta: float, budget: int
) -> Iterator[_Step]:
    """The loop's steps, checked as far as drawing them needs."""
    mesh = problem.mesh
    arrays = mesh.points.copy(), mesh.cells.copy()
    run = loop and loop(*arrays, problem.load_at, problem.obstacle_at, theta, budget)
    for found in islice(run or (), _runs.MAX_STEPS):
        if not isinstance(found, tuple | list) or len(found) != 6:
            raise ValueError("each step must be (points, cells, multiplier, eta, lower, upper)")
        points, cells, multiplier, eta, lower, upper = found
        mesh = Mesh(points, cells)
        multiplier = one_each(multiplier, len(mesh.cells), "the multiplier", "cell")
        yield (step := _Step(mesh, multiplier.copy(), float(eta), float(lower), float(upper)))
        if step.unknowns > budget:
            return


def _draw(own: list[_Step], ours: list[_Step], start: Problem, zoom: float, *axes: Axes) -> str:
    (left, middle, right), last = axes, (own or ours)[-1]
    exact, shown = errors.exact_of(start).energy or 0.0, window(last.mesh, zoom=zoom)
    maps.two_colours(left, last.mesh, last.multiplier < 0, style.CONTACT, shown)
    maps.free_boundary(left, start, shown)
    style.titled(left, f"{'your' if own else 'crlib’s'} last mesh")
    runs: list[tuple[str, list[_Step], dict[str, Any]]]
    runs = [("crlib", ours, {"color": "0.55", "ls": "--"})]
    runs += [("yours", own, {"color": style.BLUE, "marker": "o", "ms": 4})] * bool(own)
    for label, steps, look in runs:
        unknowns = [step.unknowns for step in steps]
        middle.plot(unknowns, [step.eta for step in steps], label=label, **look)
        right.plot(unknowns, [(step.lower, step.upper) for step in steps], **look)
    plots.convergence(middle, [step.unknowns for step in ours], {}, -0.5, title="estimator η")
    right.axhline(exact, color="black", lw=1, label="I(u)")
    width = ours[len(ours) // 4].upper - ours[len(ours) // 4].lower
    right.set_ylim(exact - 1.2 * width, exact + 0.8 * width)
    curves.along_unknowns(right)
    style.few_ticks(right.yaxis)
    style.titled(right, "energy bracket")
    style.legend(right, "lower right")
    if not own:
        return "Your loop gives no steps yet, so this is crlib's run alone."
    held = np.sum([step.lower <= exact <= step.upper for step in own])
    return (
        f"Your last step has {last.unknowns:,} unknowns, η = {last.eta:.3g} and the bracket "
        f"[{last.lower:.5f}, {last.upper:.5f}]. {held} of your {len(own)} brackets hold "
        f"I(u) = {exact:.5f}."
    )
