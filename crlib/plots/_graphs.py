"""Functions on a 1D mesh, and the string on its obstacle."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from .. import cr
from .._support.arrays import Array
from ..solution import Solution
from . import style
from .bodies import noise
from .windows import Window


def graph(ax: Axes, shown: Window, ends: Array, **look: Any) -> None:
    """A function that is affine on each interval, from its values (m, 2); NaN leaves a gap."""
    pairs = shown.polygons[:, :2, 0], ends[shown.cells]
    x, y = (np.column_stack([a, np.full(len(a), np.nan)]) for a in pairs)
    ax.plot(x.ravel(), y.ravel(), **look)
    ax.set(aspect="auto", xlim=(shown.low[0], shown.high[0]))
    ax.set_xlabel("x", labelpad=2)
    style.few_ticks(ax.xaxis, *[ax.yaxis] * (ax.get_yscale() == "linear"))


def string(ax: Axes, solution: Solution, shown: Window) -> None:
    ends = cr.corner_values(solution.mesh, solution.u)
    along = np.sort(shown.polygons[:, :2, 0], axis=1) @ np.linspace([1, 0], [0, 1], 9).T
    x = np.sort(along.ravel())
    chi, seen = solution.problem.obstacle_at(x[None]), ends[shown.cells]
    top = max(seen.max(), chi.max(initial=-np.inf))
    span = top - min(seen.min(), chi.max() if chi.max() > -np.inf else top)
    span = span if span > noise(solution) else 1.0
    bottom = top - 1.4 * span
    depth = bottom - 9 * span
    ax.fill_between(x, np.maximum(chi, depth), depth, color=style.OBSTACLE, label="obstacle")
    touching = np.where(solution.contact[:, None], ends, np.nan)
    graph(ax, shown, touching, color=style.CONTACT, lw=7, solid_capstyle="round", label="contact")
    graph(ax, shown, ends, color=style.BLUE, label="$u_h$")
    ax.set_ylim(bottom, top + 0.15 * span)
    ax.set_ylabel("height", labelpad=2)
    style.legend(ax, "lower center")
