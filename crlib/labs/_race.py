"""Chapter 6: adaptive beside uniform refinement."""

from collections.abc import Iterator
from functools import partial

from matplotlib.axes import Axes

from .. import plots
from ..adaptivity import Step, afem
from ..plots.windows import finest
from . import _controls, _runs
from ._canvas import Canvas
from ._panel import Frame, Panel


def race() -> Panel:
    """The last meshes and the estimators of a uniform and an adaptive run with one budget."""
    even: _runs.Run[Step] = _runs.Run()

    def draw(
        uniform: list[Step], adapted: list[Step], left: Axes, middle: Axes, right: Axes
    ) -> str:
        told, detail = [], {"zoom": controls["zoom"].value, "centre": finest(adapted[-1].mesh)}
        for ax, name, steps in [(left, "uniform", uniform), (middle, "adaptive", adapted)]:
            plots.contact(ax, steps[-1].solution, name, **detail)
            unknowns, eta = [step.unknowns for step in steps], [step.estimate.eta for step in steps]
            slope = None if ax is left else -0.5
            plots.convergence(
                right, unknowns, {name: eta}, slope, title="estimator η", dashed=ax is left
            )
            told.append(
                f"{name.title()}: η = {eta[-1]:.3g} with {unknowns[-1]:,} unknowns, "
                f"rate {_runs.fitted(steps)}."
            )
        middle.set_ylabel("")
        return " ".join(told)

    def frames(problem: str, theta: float, budget: int) -> Iterator[Frame]:
        run = partial(afem, _runs.example(problem), max_steps=_runs.MAX_STEPS, max_unknowns=budget)
        levels, adapted = even.growing((problem, budget), partial(run, theta=1)), []
        uniform = next(levels)
        for step in run(theta=theta):
            adapted.append(step)
            while uniform[-1].unknowns < step.unknowns and (more := next(levels, None)):
                uniform = more
            reached = [level for level in uniform if level.unknowns <= 4 * step.unknowns]
            yield Frame(partial(draw, reached, list(adapted)), _runs.progress(adapted, budget))
        yield Frame(partial(draw, [uniform, *levels][-1], adapted))

    controls = {
        "problem": _controls.choice("problem", ["pyramid", "corner", "ball"]),
        "theta": _controls.theta(),
        "budget": _controls.budget(6500, [1600, 3200, 6500, 13000]),
        "zoom": _controls.zoom(),
    }
    canvas = Canvas((0.068, 0.33), (0.39, 0.652), (0.725, 0.98))
    alt = (
        "A uniform and an adaptive mesh of like size, with their contact zones; and the estimators "
        "of both runs against the unknowns."
    )
    return Panel("adaptive beside uniform", controls, frames, canvas, alt=alt)._started()
