"""Colours, from Okabe and Ito's palette for colour-blind readers, and shared decoration."""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.colors import Colormap, LinearSegmentedColormap
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from .._support.arguments import one_of

CONTACT = "#E69F00"  # reserved for the contact zone, and for the pressure in it
FREE = "#EAF2F8"
EDGE = "#33414D"
OBSTACLE = "#BFBFBF"
BLUE, RED, GREEN, PURPLE, SKY = "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#56B4E9"
SERIES = [(BLUE, "o"), (RED, "s"), (GREEN, "^"), (PURPLE, "D"), ("black", "v"), (SKY, "P")]
AXIS_NAMES = "xyz"

# One colour scale for each quantity, from small to large.
SCALES: dict[str, Colormap] = {
    "height": LinearSegmentedColormap.from_list("height", ["#DCEAF6", SKY, BLUE]),
    "pressure": LinearSegmentedColormap.from_list(
        "pressure", [FREE, "#FBD98A", CONTACT, "#B05A00", "#542300"]
    ),
    "flux": LinearSegmentedColormap.from_list("flux", ["#F7F1F7", "#E3B5D3", PURPLE, "#8A2F7A"]),
    "error": colormaps["viridis"],
}
SIGNED = colormaps["RdBu_r"]  # for values of both signs

_RAISED = str.maketrans("0123456789-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻")


def scale(name: str) -> Colormap:
    one_of(name, SCALES, "scale")
    return SCALES[name]


def power_of_ten(value: float, _: Any = None) -> str:
    """A tick label in plain text, which is laid out much faster than a formula."""
    exponent = int(np.floor(np.log10(value) + 1e-9))
    if -2 <= exponent <= 3:
        return f"{value:g}"
    digit = value / 10.0**exponent
    return (f"{digit:g}·" if round(digit, 6) != 1 else "") + "10" + str(exponent).translate(_RAISED)


def decades(axis: Axis, span: float) -> None:
    """Label a logarithmic axis whose ends have the ratio `span`."""
    crowded = 9 if axis.axis_name == "x" else 30  # type: ignore[attr-defined]
    steps = (1,) if span > 150 else (1, 3) if span > crowded else (1, 2, 5)
    axis.set_major_locator(LogLocator(subs=steps, numticks=6))
    axis.set_major_formatter(FuncFormatter(power_of_ten))
    axis.set_minor_locator(LogLocator(subs=()))
    axis.set_minor_formatter(NullFormatter())


def few_ticks(*axes: Axis, integer: bool = False, most: int = 4) -> None:
    for axis in axes:
        axis.set_major_locator(MaxNLocator(most, steps=[1, 2, 5, 10], integer=integer))


def legend(ax: Axes, place: str = "best", **options: Any) -> None:
    tight = {"fontsize": 9, "handlelength": 1.6, "labelspacing": 0.25, "borderpad": 0.3}
    ax.legend(loc=place, framealpha=0.8, edgecolor="none", **tight, **options)  # type: ignore[call-overload]


def titled(ax: Axes, title: str | None) -> None:
    if title is not None:
        ax.set_title(title, fontsize=10.5, y=1.0)  # a given y spares matplotlib a layout pass
