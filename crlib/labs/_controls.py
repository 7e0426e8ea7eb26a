"""Controls that look alike in every panel."""

from collections.abc import Iterable, Mapping
from typing import Any

import ipywidgets as widgets

from ..domains import PATTERNS


def look(share: float = 1 / 3, label: int = 84) -> dict[str, Any]:
    """For a control that takes a share of a row, with so many pixels for its label."""
    width = {"width": f"calc({100 * share:.2f}% - 6px)", "min_width": f"{720 * share:.0f}px"}
    return {"style": {"description_width": f"{label}px"}, "layout": width}


def choice(label: str, options: Iterable[str] | Mapping[str, Any], value: Any = None) -> Any:
    listed = list(options.items() if isinstance(options, Mapping) else options)
    start = {} if value is None else {"value": value}
    return widgets.Dropdown(description=label, options=listed, **start, **look())


def whole(label: str, value: int, low: int, high: int) -> Any:
    return widgets.IntSlider(value, low, high, description=label, **look())


def real(label: str, value: float, low: float, high: float, step: float) -> Any:
    return widgets.FloatSlider(value, min=low, max=high, step=step, description=label, **look())


def logarithmic(label: str, value: float, low: float, high: float, step: float) -> Any:
    """A slider from 10^low to 10^high."""
    span = {"min": low, "max": high, "step": step}
    return widgets.FloatLogSlider(value, description=label, readout_format=".0e", **span, **look())


def theta(value: float = 0.5) -> Any:
    return real("θ", value, 0.2, 1.0, 0.05)


def alpha() -> Any:
    return logarithmic("α", 1.0, 0, 10, 1)


def pattern(value: str = "diagonal") -> Any:
    return choice("mesh", PATTERNS, value)


def budget(value: int, options: Iterable[int]) -> Any:
    """The most unknowns that a run may reach."""
    listed = [(f"{count:,}", count) for count in options]
    return widgets.SelectionSlider(description="unknowns ≤", options=listed, value=value, **look())


def zoom() -> Any:
    """How much the maps are magnified, around the smallest cells."""
    listed = [(f"{2**k} ×", 2**k) for k in range(9)]
    return widgets.SelectionSlider(description="zoom", options=listed, **look())


def move(slider: Any, value: int, last: int) -> None:
    """Give a slider a new end and a new value."""
    # One change at a time: given both at once, the browser sends its old value back.
    slider.max = max(last, slider.max)
    slider.value = value
    slider.max = max(last, slider.min + 1)
