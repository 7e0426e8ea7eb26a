"""Chapter 5: the estimator beside the true error."""

from collections.abc import Iterator
from functools import partial

from matplotlib.axes import Axes

from .. import errors, plots
from ..adaptivity import Step, afem
from . import _canvas, _controls, _runs
from ._panel import Frame, Panel

_PARTS = {
    "indicators": ("all: A + B + C", r"$\eta_T^2$"),
    "a": ("A: nonconformity", r"$\eta_{A,T}^2$"),
    "b": ("B: complementarity", r"$\eta_{B,T}^2$"),
    "c": ("C: residual", r"$\eta_{C,T}^2$"),
    "oscillation": ("oscillation of f", r"$\mathrm{osc}_T^2$"),
}


def indicators() -> Panel:
    """Each part of the estimator as a map, beside the true error on the same colour scale."""
    run: _runs.Run[Step] = _runs.Run()

    def draw(step: Step, part: str, left: Axes, right: Axes) -> str:
        true = errors.a_posteriori(step.estimate)
        local, values = true.v / 2 + true.u + true.complementarity, getattr(step.estimate, part)
        top = max(step.estimate.indicators.max(), step.estimate.oscillation.max())
        look = {"log": True, "limits": (1e-4 * top, top), "zoom": controls["zoom"].value}
        plots.cells(left, step.mesh, values, f"computed: {_PARTS[part][1]}", **look)
        plots.cells(right, step.mesh, local, "true error, squared", **look)
        return f"The left map sums to {values.sum():.3g}, the right one to {local.sum():.3g}."

    def frames(problem: str, part: str, step: int) -> Iterator[Frame]:
        for steps in run.growing(problem, lambda: afem(_runs.example(problem), 0.5)):
            yield Frame(partial(draw, steps[: step + 1][-1], part), min(len(steps) / (step + 1), 1))
            if len(steps) > step:
                return

    controls = {
        "problem": _controls.choice("problem", ["corner", "pyramid", "ball", "radial"]),
        "part": _controls.choice("part", {names[0]: key for key, names in _PARTS.items()}),
        "step": _controls.whole("mesh", 7, 0, 12),
        "zoom": _controls.zoom(),
    }
    alt = (
        "Two maps of one mesh with one logarithmic colour scale: a part of the estimator on each "
        "cell, and the true error on each cell."
    )
    return Panel("estimator and error", controls, frames, _canvas.two_maps(), alt=alt)._started()
