"""Checks of scalar arguments."""

from collections.abc import Collection
from math import inf
from numbers import Real
from typing import Any


def whole_number(value: Any, name: str, least: int) -> int:
    if not (isinstance(value, Real) and least <= float(value) < inf and float(value) % 1 == 0):
        raise ValueError(f"{name} must be a whole number of at least {least}, not {value!r}")
    return int(float(value))


def positive(value: Any, name: str) -> float:
    if not (isinstance(value, Real) and 0 < float(value) < inf):
        raise ValueError(f"{name} must be a positive, finite number, not {value!r}")
    return float(value)


def one_of(value: Any, options: Collection[str], name: str) -> None:
    if value not in options:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, options))}, not {value!r}")


def fraction(value: Any, name: str) -> float:
    if not (isinstance(value, Real) and 0 < float(value) <= 1):
        raise ValueError(f"{name} must lie in (0, 1], not {value!r}")
    return float(value)


def instance(value: Any, kind: type, function: str) -> None:
    if not isinstance(value, kind):
        raise ValueError(f"{function} needs a crlib.{kind.__name__}, not a {type(value).__name__}")
