"""Evaluating users' data: numbers, vectorised functions, and functions written for one point."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .._support.arrays import Array, finite_size, largest, place, unmasked
from .formulas import is_formula

Data = float | Callable[[Array], Any]

_SITES = 32
_ADVICE = (
    "Write a function of one argument x whose rows x[0], x[1], ... are the coordinates, "
    "such as lambda x: np.where(x[0] > 0, np.sin(x[1]), 0)."
)


class _DataError(ValueError):
    """A fault that calling the function point by point would not mend."""


def evaluate(
    data: Data, x: Array, name: str, vector: bool = False, bottomless: bool = False
) -> Array:
    """Values of shape (...) at the points x of shape (d, ...); (d, ...) for a vector.

    They are finite, except that `bottomless` data may be −∞.
    """
    flat = x.reshape(len(x), -1)
    lead = (len(x),) if vector else ()
    if flat.size == 0:
        return np.zeros(lead + x.shape[1:])
    if callable(data):
        with np.errstate(all="ignore"):  # np.where computes both branches; NaN is reported below
            values = _at_once(data, flat, lead, name)
            if values is None:
                values = _one_by_one(data, flat, lead, name)
    else:
        values = np.broadcast_to(_constant(data, lead, name)[..., None], (*lead, flat.shape[1]))
    good = values < np.inf if bottomless else np.isfinite(values)
    if not good.all():
        where = np.unravel_index(np.argmin(good), values.shape)
        kind = "NaN" if np.isnan(values[where]) else "infinite"
        raise ValueError(
            f"{name} is {kind} at x = {place(flat[:, where[-1]])}; it must be finite"
            + ", or −inf where there is none" * bottomless
        )
    return values.reshape(lead + x.shape[1:])


def is_pointwise(function: Callable[[Array], Any], x: Array, name: str) -> bool:
    """Whether `evaluate` would call the function for each of these points (d, N) alone."""
    with np.errstate(all="ignore"):
        return _at_once(function, x, (), name) is None


def graininess(data: Data, start: Array, end: Array, name: str) -> float:
    """The size of errors in the data's values, such as those of single precision, or else 0.

    Over points that lie close together, on some of the segments (d, N), the fourth differences of a
    smooth function are nothing but these errors.
    """
    if not callable(data):
        return 0.0
    chosen, along = np.arange(_SITES) * start.shape[1] // _SITES, (end - start)
    reach = np.ptp(np.hstack([start, end]), axis=1).max()
    start, along = start[:, chosen, None], along[:, chosen, None]
    spacing = np.minimum(1e-5 * reach / (np.abs(along).max(axis=0) + 1e-300), 1 / 16)
    first = 0.05 + 0.4 * (np.arange(_SITES)[:, None] * np.sqrt(2) % 1)
    values = evaluate(data, start + (first + spacing * np.arange(8)) * along, name, bottomless=True)
    values = values[np.isfinite(values).all(axis=1)]
    # A kink or a jump spoils the few largest.
    noise = np.sort(np.abs(np.diff(values, 4)).max(axis=1))[:-3].max(initial=0) / 2
    return float(noise) if 1e-10 * largest(values) < noise < 1e-4 * largest(values) else 0.0


def _constant(data: Any, lead: tuple[int, ...], name: str) -> Array:
    if isinstance(data, str):
        if is_formula(data):
            raise ValueError(
                f"{name} is the text {data!r}; to use it, pass crlib.formula({data!r})",
            )
        raise ValueError(
            f"{name} is the text {data!r}, but must be a number, a function of x, or a formula "
            "such as crlib.formula('1 - x^2')"
        )
    value = _real(data, name)
    if np.ma.is_masked(data) and value.shape in (lead, ()):
        raise ValueError(f"{name} is masked; it must be finite")
    if value.shape not in (lead, ()):
        raise ValueError(
            f"{name} must be a number or a function of x, not an array of shape {value.shape}"
        )
    return value


def _real(values: Any, name: str) -> Array:
    array = np.asarray(unmasked(values))
    if array.dtype.kind not in "biuf":
        try:
            if array.dtype.kind != "O":
                raise TypeError
            return np.array([float(value) for value in array.flat]).reshape(array.shape)
        except (TypeError, ValueError):
            raise _DataError(f"{name} must give real numbers, not {values!r:.60}") from None
    return array.astype(float, copy=False)


def _call(function: Callable[[Array], Any], x: Array, lead: tuple[int, ...], name: str) -> Array:
    """One call at the points x (d, N) or at the point x (d,), with its shape checked."""
    result = function(x.copy())
    several = isinstance(result, list | tuple)
    masked = any(map(np.ma.is_masked, result)) if several else np.ma.is_masked(result)
    values = _real(np.broadcast_arrays(*unmasked(result)) if lead and several else result, name)
    values = _shaped(values, x, lead, name)
    if masked:
        first = np.isnan(values).reshape(-1, x[0].size).any(axis=0).argmax()
        raise _DataError(
            f"{name} is masked at x = {place(x.reshape(len(x), -1)[:, first])}; it must be finite. "
            "Say what holds there, with the masked array's .filled(value)"
        )
    return values


def _shaped(values: Array, x: Array, lead: tuple[int, ...], name: str) -> Array:
    wanted = lead + x.shape[1:]
    if values.shape in (wanted, (1, *wanted)) or (lead == (1,) and values.shape == x.shape[1:]):
        return values.reshape(wanted)
    if values.shape in (lead, ()) or (values.size == 1 and not lead):
        return np.broadcast_to(values.T, wanted[::-1]).T
    raise _DataError(
        f"{name} gave shape {values.shape} for x of shape {x.shape}, "
        f"where shape {wanted} is needed. {_ADVICE}"
    )


def _at_once(
    function: Callable[[Array], Any], x: Array, lead: tuple[int, ...], name: str
) -> Array | None:
    """The values from one vectorised call, or None if the function is meant for single points."""
    count = x.shape[1]
    try:
        _call(function, x[:, np.arange(5) % count], lead, name)  # a wrong shape may be huge
        values = _call(function, x, lead, name)
        # np.linalg.norm(x) and its kin raise nothing, yet mix all the points together.
        slack = 1e-9 * finite_size(values)
        for i in {int(values.argmin()) % count, int(values.argmax()) % count, count // 2}:
            if largest(_call(function, x[:, [i]], lead, name)[..., 0] - values[..., i]) > slack:
                return None
    except _DataError:
        raise
    except Exception:
        return None
    return values


def _one_by_one(
    function: Callable[[Array], Any], x: Array, lead: tuple[int, ...], name: str
) -> Array:
    values = np.empty((*lead, x.shape[1]))
    for i, point in enumerate(x.T):
        try:
            values[..., i] = _call(function, point, lead, name)
        except _DataError:
            raise
        except Exception as error:
            raise ValueError(
                f"{name} failed at x = {place(point)} with {type(error).__name__}: {error}"
                + (f". {_ADVICE}" if isinstance(error, TypeError | IndexError) else "")
            ) from error
    return values
