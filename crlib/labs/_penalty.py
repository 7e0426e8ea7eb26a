"""Chapter 2: the multiplier as the limit of a penalty."""

from collections.abc import Iterator

import numpy as np
from matplotlib.axes import Axes

from .. import examples, plots
from .._support.arrays import Array
from ..plots import maps, style
from ..solver import solve, solve_penalized
from . import _canvas, _controls
from ._panel import Frame, Panel

_EXPONENTS = np.linspace(0, -3, 7)


def penalty() -> Panel:
    """The pressure −λ_ε of the penalised radial problem, and its distance from −λ_h."""
    problem = examples.radial().refined(3)
    mesh, limit = problem.mesh, solve(problem)

    def measured(epsilon: float) -> tuple[Array, float, float]:
        multiplier = solve_penalized(problem, epsilon).multiplier
        distance = np.sqrt(mesh.volumes @ (multiplier - limit.multiplier) ** 2)
        return multiplier, -(epsilon**2) * multiplier.min(), distance

    _, depths, distances = zip(*map(measured, 10**_EXPONENTS))

    def frames(epsilon: float) -> Iterator[Frame]:
        multiplier, depth, distance = measured(epsilon)

        def draw(left: Axes, right: Axes) -> str:
            title, limits = r"pressure $-\lambda_\varepsilon$", (0, -limit.multiplier.min())
            plots.cells(left, mesh, -multiplier, title, limits=limits, scale="pressure")
            maps.free_boundary(left, problem)
            series = {
                "deepest penetration": depths,
                r"$\|\lambda_\varepsilon - \lambda_h\|$": distances,
            }
            plots.convergence(right, 10**_EXPONENTS, series, 2, "ε", "the limit ε → 0")
            style.legend(right, "lower right")
            right.plot([epsilon] * 2, [depth, distance], "o", ms=11, mfc="none", color="black")
            return (
                f"ε = {epsilon:.2g}: the membrane sinks up to {depth:.2g} into the obstacle, "
                f"in {(multiplier < 0).sum()} cells (the limit has {limit.contact.sum()})."
            )

        yield Frame(draw)

    controls = {"epsilon": _controls.logarithmic("ε", 0.1, -3, 0, 0.25)}
    controls["epsilon"].readout_format = ".2g"
    alt = (
        "A map of the springs' pressure, which fills a disc; and the depth of the penetration and "
        "the distance from the limit, which both fall with ε."
    )
    return Panel("the penalty", controls, frames, _canvas.two(), alt=alt)._started()
