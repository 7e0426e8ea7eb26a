"""Orders of convergence, and extrapolation."""

import numpy as np
from numpy.typing import ArrayLike

from ._support.arrays import Array, floats

__all__ = ["aitken", "eoc", "rate"]


def eoc(h: ArrayLike, errors: ArrayLike) -> Array:
    """(k,) the orders log(e_k / e_{k−1}) / log(h_k / h_{k−1}); NaN at first and where e = 0.

    On adaptive meshes with N unknowns, take h = N^(−1/d).

    >>> eoc([1, 0.5, 0.25], [4, 1, 0.5])
    array([nan,  2.,  1.])
    """
    x, y = _logarithms(h, errors)
    return np.r_[np.nan, np.diff(y) / np.where(np.diff(x) == 0, np.nan, np.diff(x))]


def rate(h: ArrayLike, errors: ArrayLike) -> float:
    """The slope p of the least-squares fit e ≈ C h^p."""
    x, y = _logarithms(h, errors)
    if np.ptp(x) == 0 or np.isnan(y).any():
        raise ValueError("a rate needs positive errors on at least two different mesh sizes")
    return float(np.polyfit(x, y, 1)[0])


def aitken(values: ArrayLike) -> Array:
    """(k − 2,) for each three terms in a row, the limit of a geometric sequence through them.

    It is NaN where three terms lie on a slanted line, and so have no such limit.

    >>> aitken([3, 2, 1.5, 1.25])
    array([1., 1.])
    """
    terms = floats(values)
    if terms.ndim != 1 or len(terms) < 3:
        raise ValueError("Aitken's process needs a sequence of at least three numbers")
    last, bend = np.diff(terms)[1:], np.diff(terms, 2)
    correction = last**2 / np.where(bend == 0, np.nan, bend)
    return terms[2:] - np.where(last == 0, 0.0, correction)


def _logarithms(h: ArrayLike, errors: ArrayLike) -> tuple[Array, Array]:
    h, errors = floats(h), floats(errors)
    if h.ndim != 1 or h.shape != errors.shape or not len(h):
        raise ValueError(f"give one mesh size for each error, not {h.shape} for {errors.shape}")
    if not (h > 0).all() or (errors < 0).any():
        raise ValueError("mesh sizes must be positive, and errors must not be negative")
    return np.log(h), np.log(np.where(errors == 0, np.nan, errors))
