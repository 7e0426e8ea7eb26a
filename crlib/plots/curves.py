"""Quantities along a sequence of meshes."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import cycle

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Polygon
from numpy.typing import ArrayLike

from .._support.arrays import Array, floats
from ..adaptivity import Step
from . import style

UNKNOWNS = "unknowns N"


def convergence(
    ax: Axes,
    x: ArrayLike,
    series: Mapping[str, ArrayLike],
    slope: float | None = None,
    xlabel: str = UNKNOWNS,
    title: str | None = None,
    dashed: bool = False,
) -> None:
    """Named series on log-log axes, and a triangle with the `slope` below all curves.

    Values that are not positive are left out. A second call adds to the picture.
    """
    x = floats(x)
    for (label, values), (colour, marker) in zip(series.items(), cycle(style.SERIES)):
        y = floats(values)
        if y.shape != x.shape:
            raise ValueError(f"{label!r} has {y.size} values for {x.size} positions")
        y = np.where((y > 0) & (x > 0), y, np.nan)
        look = {"ls": "--", "mfc": "white"} if dashed else {}
        ax.plot(x, y, color=colour, marker=marker, ms=4, lw=1.3, label=label, **look)  # type: ignore[arg-type]
    if slope is not None:
        _triangle(ax, x[x > 0], slope)
    _logarithmic(ax)
    ax.set_xlabel(xlabel)
    style.titled(ax, title)
    style.legend(ax, "best" if slope is None else "lower left" if slope < 0 else "upper left")


def bracket(
    ax: Axes, steps: Sequence[Step], title: str | None = "energy bracket", dashed: bool = False
) -> None:
    """The bounds on I(u) against the unknowns, and I(u) itself if it is known.

    If every step has a certificate, those are shown. Otherwise the estimates are, with crosses
    where they are not guaranteed, and with a bar for each certificate.
    """
    x = np.array([max(step.unknowns, 1) for step in steps])
    proved = all(step.certificate for step in steps)
    shown = [(step.certificate if proved else None) or step.estimate for step in steps]
    ends = np.array([(bounds.lower, bounds.upper) for bounds in shown]).T
    lower, upper = ends = np.where(np.isfinite(ends), ends, np.nan)
    sure = np.array([proved or step.estimate.guaranteed for step in steps])
    labels = ["proved upper", "proved lower"] if proved else ["I(v)", "lower bound"]
    for y, label, (colour, marker) in zip((upper, lower), labels, style.SERIES):
        look = {"ls": "--", "mfc": "white"} if dashed else {"label": label}
        ax.plot(x, y, color=colour, marker=marker, markevery=list(sure), ms=4, lw=1.3, **look)  # type: ignore[arg-type]
    if not sure.all():
        doubted = np.tile(x[~sure], 2), ends[:, ~sure].ravel()
        ax.plot(*doubted, "x", color="0.25", ms=4.5, label=None if dashed else "not guaranteed")
    bars = [(n, p.lower, p.upper) for n, s in zip(x, steps) if (p := s.certificate) and not proved]
    for index, (n, *bar) in enumerate(bars):
        look = {"color": style.GREEN, "marker": "_", "label": "" if index or dashed else "proved"}
        ax.plot([n, n], bar, ms=11, mew=1.8, lw=1.8, **look)  # type: ignore[arg-type]
    exact = steps[0].solution.problem.exact
    if not dashed:
        ax.fill_between(x, lower, upper, sure, color=style.SKY, alpha=0.2, lw=0)
        if exact is not None and exact.energy is not None:
            ax.axhline(exact.energy, color="black", lw=1, label="I(u)")
        # The first bounds are often so wide that they would flatten the rest.
        late = np.concatenate([*ends[:, len(x) // 4 :], *(bar[1:] for bar in bars[-1:])])
        late = late[np.isfinite(late)] if np.isfinite(late).any() else np.zeros(1)
        margin = max(0.15 * np.ptp(late), 2e-6 * abs(late.max())) or 1.0
        ax.set_ylim(late.min() - margin, late.max() + margin)
        style.legend(ax)
    along_unknowns(ax)
    style.few_ticks(ax.yaxis)
    ax.ticklabel_format(axis="y", useOffset=False)  # an offset would run into the title
    style.titled(ax, title)


def along_unknowns(ax: Axes) -> None:
    """A logarithmic x-axis for the number of unknowns, under a linear y-axis."""
    low, high = _extent(ax, 0, 1.25)
    ax.set(xlim=(low, high), xscale="log", xlabel=UNKNOWNS)
    style.decades(ax.xaxis, high / low)
    ax.grid(True, color="0.9")


def _logarithmic(ax: Axes) -> None:
    (left, right), (low, high) = _extent(ax, 0, 1.25), _extent(ax, 1, 1.6)
    ax.set(xlim=(left, right), ylim=(low, high), xscale="log", yscale="log")
    style.decades(ax.xaxis, right / left)
    style.decades(ax.yaxis, high / low)
    ax.grid(True, color="0.9")


def _extent(ax: Axes, axis: int, margin: float) -> tuple[float, float]:
    lines = [line for line in ax.lines if line.get_transform() == ax.transData]
    parts = [np.asarray(line.get_xydata()) for line in lines]
    parts += [patch.get_xy() for patch in ax.patches if isinstance(patch, Polygon)]
    values = np.concatenate([np.empty(0), *(part[:, axis] for part in parts)])
    values = values[values > 0] if (values > 0).any() else np.ones(1)
    margin = max(margin, np.sqrt(10 * values.min() / values.max()))  # show a decade at least
    return values.min() / margin, values.max() * margin


def _triangle(ax: Axes, x: Array, slope: float) -> None:
    curves = [np.asarray(line.get_xydata()) for line in ax.lines]
    curves = [np.log(curve[(curve > 0).all(axis=1)]) for curve in curves]
    curves = [curve[np.argsort(curve[:, 0])] for curve in curves if len(curve)]
    if not curves or len(set(x)) < 2:
        return
    far, near = ends = x[-1] * (x[0] / x[-1]) ** np.array([0.3, 0.04])
    lowest = np.exp(np.min([np.interp(np.log(ends), *curve.T) for curve in curves], axis=0))
    heights = 0.7 * (lowest / ends**slope).min() * ends**slope
    corner = (far, heights[1])
    ax.add_patch(Polygon([*zip(ends, heights), corner], fill=False, color="0.3", lw=0.9, zorder=2))
    side = 1 if far > near else -1
    ax.annotate(
        str(Fraction(abs(slope)).limit_denominator(12)),
        (far, np.sqrt(heights.prod())),
        xytext=(3 * side, -1),
        textcoords="offset points",
        ha="left" if side > 0 else "right",
        va="center",
        fontsize=9,
    )
