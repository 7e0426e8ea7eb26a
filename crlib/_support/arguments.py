"""Checks of arguments. Each failure is a ValueError that names the argument."""

from collections.abc import Collection
from math import inf
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Array, unmasked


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


def real_numbers(values: ArrayLike, name: str) -> Array:
    try:
        array = np.asarray(unmasked(values))
        if array.dtype.kind == "c":
            raise TypeError("they are complex")
        return array if array.dtype.kind in "iuf" else array.astype(float)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must be a table of real numbers: {error}") from None


def indices(values: ArrayLike, count: int, name: str) -> Array:
    """`values` as indices into `count` items."""
    array = real_numbers(values, name)
    fractional = array != np.round(array)
    if fractional.any():
        raise ValueError(f"{name} must hold whole numbers as indices, not {array[fractional][0]}")
    outside = (array < 0) | (array >= count)
    if outside.any():
        from_one = array.min() == 1 and array.max() == count
        raise ValueError(
            f"index {array[outside][0]:.0f} in {name} is out of range 0 to {count - 1}"
            + ("; indices start at 0, so subtract 1" if from_one else "")
        )
    return array.astype(np.int64)


def mask_of(chosen: Any, count: int, name: str) -> Array:
    """A mask over `count` items, from indices or a mask."""
    array = np.asarray(list(chosen) if isinstance(chosen, set | frozenset) else unmasked(chosen))
    if array.dtype == bool:
        if array.shape != (count,):
            raise ValueError(f"as a mask, {name} needs shape ({count},), not {array.shape}")
        return array
    mask = np.zeros(count, dtype=bool)
    mask[indices(array, count, name)] = True
    return mask
