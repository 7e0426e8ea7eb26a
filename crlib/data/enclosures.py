"""Enclosures: affine functions below and above users' data, on each of many simplices."""

import traceback
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from .._support.arrays import Array, finite_size
from ._bounds import SIGNS, Bounds
from ._tracing import Entry, Traced, Untraceable
from .evaluation import Data, evaluate, is_pointwise

_BLOCK = 2**12  # simplices handled at once, so that work arrays stay in the cache
_PROBES = 64
_OWN_FILES = ("_tracing.py", "enclosures.py")


class EnclosureError(ValueError):
    """The data use an operation for which there are no bounds."""


def enclose(data: Data, corners: Array, name: str, anchor: Array | None = None) -> Array:
    """(2, k, N) the vertex values of a lower and an upper bound, on simplices (d, k, N).

    They hold almost everywhere, up to rounding, and may be infinite. They are tightest near the
    `anchor`, whose barycentric coordinates (k, N) are positive; by default it is the barycentre.

    >>> enclose(lambda x: x[0] ** 2, np.array([[[0.0], [2.0]]]), "f")[:, :, 0]
    array([[-1.,  3.],
           [ 0.,  4.]])
    """
    _, k, count = corners.shape
    if not callable(data):
        return np.full((2, k, count), evaluate(data, corners[:, 0, :1], name, bottomless=True))
    anchor = np.full((k, count), 1 / k) if anchor is None else anchor
    result = np.empty((2, k, count))
    if is_pointwise(data, corners[:, :, :: count // _PROBES + 1].reshape(len(corners), -1), name):
        data = _for_one_point(data)
    for start in range(0, count, _BLOCK):
        block = slice(start, start + _BLOCK)
        result[:, :, block] = _traced(data, corners[:, :, block], anchor[:, block], name)
    return result


def check_traceable(data: Data, corners: Array, name: str) -> None:
    """Raise `EnclosureError` unless the data have bounds, and a few values lie between them.

    A function can behave differently for bounds than for numbers, by a `try` or a test of types.
    """
    corners = corners[:, :, :: corners.shape[2] // _PROBES + 1]
    point = np.sqrt([2, 3, 5, 7])[: corners.shape[1]]
    point /= point.sum()  # lies on no line that people would draw
    low, high = point @ enclose(data, corners, name)
    values = evaluate(data, point @ corners, name, bottomless=True)
    slack = 1e-5 * finite_size(values) + 1e-12 * finite_size(corners)
    if ((values < low - slack) | (values > high + slack)).any():
        raise _refusal(name, "something that makes its values depend on more than x")


def _for_one_point(function: Callable[[Array], Any]) -> Callable[[Array], Any]:
    return lambda x: function(x[:, 0])


def _traced(function: Callable[[Array], Any], corners: Array, anchor: Array, name: str) -> Array:
    x = np.empty((len(corners), 1), dtype=object)
    for axis, values in enumerate(corners):
        roofs = SIGNS[:, None] * values
        x[axis, 0] = Entry(Bounds(roofs, roofs.max(axis=1), anchor))
    try:
        with np.errstate(all="ignore"), warnings.catch_warnings():
            warnings.simplefilter("ignore", DeprecationWarning)
            value = np.asarray(function(x.view(Traced))).item()
            if not isinstance(value, Entry):
                if np.isnan(value):
                    raise Untraceable("an array that is filled through out=")
                return np.full(x[0, 0].bounds.roofs.shape, float(value))
    except Exception as error:
        raise _refusal(name, _operation(error)) from None
    upper, lower = value.bounds.roofs
    return np.array([-lower, upper])


def _operation(error: BaseException) -> str:
    """What failed, and the line of the user's function that asked for it."""
    cause = error if error.__cause__ is None else error.__cause__
    what = (
        str(cause) if isinstance(cause, Untraceable) else f"an operation that fails with {cause!r}"
    )
    frames = traceback.extract_tb(error.__traceback__)[1:]
    foreign = [frame for frame in frames if Path(frame.filename).name not in _OWN_FILES]
    calls = [frame.name for frame in foreign[1:2] if frame.name.isidentifier()]
    line = foreign[0].line if foreign else None
    return what + "".join(f", in {call}" for call in calls) + (f", at `{line}`" if line else "")


def _refusal(name: str, operation: str) -> EnclosureError:
    return EnclosureError(
        f"{name} cannot be enclosed, since it uses {operation}. Numbers, typed formulas, and "
        "functions made of numpy's arithmetic, elementary functions and np.where can."
    )
