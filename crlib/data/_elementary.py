"""Bounds on powers and on the elementary functions of a bounded function."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._support.arrays import EPS, Array
from . import _bounds as bounds
from ._bounds import SIGNS, Bounds

_Real = Callable[[Array], Array]
_TINY = 1e-300


class Smooth(NamedTuple):
    """A function g that has two derivatives inside its domain."""

    value: _Real
    bend: _Real  # g″
    turns: Sequence[float] = ()  # the local extrema of g and of g″
    domain: tuple[float, float] = (-np.inf, np.inf)
    periodic: bool = False  # then the turns repeat after 2π, and |g| ≤ 1

    def __call__(self, a: Bounds) -> Bounds:
        """If g″ ≥ −K, then g ≤ chord + K (t − low)(high − t) / 2, which is below its tangents."""
        low, high = np.clip(a.low, *self.domain), np.clip(a.high, *self.domain)
        outside = (a.low < low) | (a.high > high) | (a.unbounded & self.periodic)
        turns = np.reshape(self.turns, (-1, 1)) + np.zeros_like(low)
        if self.periodic:
            low[~(high - low + 1e-12 * np.abs(high) < 2 * np.pi)] = np.nan
            turns += 2 * np.pi * np.ceil((low - turns) / (2 * np.pi))
        t = np.vstack([low, high, np.clip(turns, low, high)])
        values, bends = self.value(t), self.bend(t)
        tops = np.array([values.max(axis=0), -values.min(axis=0)])
        half = np.maximum([-bends.min(axis=0), bends.max(axis=0)], 0) / 2

        chord = SIGNS * (values[1] - values[0]) / (high - low)
        above, below = a.at_anchor
        touch = np.clip(np.where(chord >= 0, above, -below), low, high)
        height = SIGNS * values[0] + (touch - low) * (chord + half * (high - touch))
        slope = chord + half * (low + high - 2 * touch)
        # Near a pole these terms are huge, and their rounding errors are not small.
        noise = 8 * EPS * (np.abs(tops).max(axis=0) + np.abs(slope) * np.maximum(high, -low))
        roofs = a.roofs_of_multiples(slope) + (height - slope * touch + noise)[:, None]
        roofs[:, :, high - low <= 1e-12 * np.abs(high)] = np.nan  # the chord's slope is noise
        return bounds.derived(roofs, np.fmin(tops, 1) if self.periodic else tops, a, holes=outside)


exp = Smooth(np.exp, np.exp)
log = Smooth(np.log, lambda t: -1 / t**2, domain=(0, np.inf))
sin = Smooth(np.sin, lambda t: -np.sin(t), (-np.pi / 2, np.pi / 2), periodic=True)
cos = Smooth(np.cos, lambda t: -np.cos(t), (0, np.pi), periodic=True)
sinh = Smooth(np.sinh, np.sinh)
cosh = Smooth(np.cosh, np.cosh, (0,))
tanh = Smooth(np.tanh, lambda t: -2 * np.tanh(t) / np.cosh(t) ** 2, np.arctanh(3**-0.5) * SIGNS)
arcsin = Smooth(np.arcsin, lambda t: t / (1 - t * t) ** 1.5, domain=(-1, 1))
arctan = Smooth(np.arctan, lambda t: -2 * t / (1 + t * t) ** 2, 3**-0.5 * SIGNS)
arcsinh = Smooth(np.arcsinh, lambda t: -t / (1 + t * t) ** 1.5, 2**-0.5 * SIGNS)
arccosh = Smooth(np.arccosh, lambda t: -t / (t * t - 1) ** 1.5, domain=(1, np.inf))
arctanh = Smooth(np.arctanh, lambda t: 2 * t / (1 - t * t) ** 2, domain=(-1, 1))
_inverse = Smooth(lambda t: 1 / np.abs(t), lambda t: 2 / np.abs(t * t * t), domain=(0, np.inf))


def reciprocal(a: Bounds) -> Bounds:
    """Where a may be zero on a whole region, 1 / a may be either infinity."""
    negative, positive = bounds.signs(a)
    if not a.pieced:
        negative, positive = [negative, positive] | ((a.tops <= 0) & (a.tops[::-1] > 0))
    sign = np.where(negative, -1.0, 1.0)
    size = _inverse(_times(a, sign))
    known, anything = negative | positive, bounds.between(-np.inf, np.inf, a)
    result = bounds.either(known, _times(size, sign), ~known, anything)
    return replace(result, holes=a.holes, pieced=a.pieced)


def divide(a: Bounds, b: Bounds) -> Bounds:
    return bounds.multiply(a, reciprocal(b))


def raised(a: Bounds, p: float) -> Bounds:
    """a to a constant power."""
    if p in (0, 1, 2):
        return bounds.square(a) if p == 2 else a if p else bounds.between(1, 1, a)
    if p == 0.5 and a.squares:
        return bounds.length(a)
    if not np.isfinite(p):
        return power(a, bounds.between(p, p, a))
    if p % 1 == 0 and p < 0:
        return raised(reciprocal(a), -p)

    def bend(t: Array) -> Array:
        return p * (p - 1) * t ** (p - 2)

    if p % 1 == 0:
        return Smooth(lambda t: t**p, bend, (0,))(a)
    # The one negative number that has such powers is −∞.
    result = Smooth(lambda t: np.abs(t) ** p, lambda t: bend(np.abs(t)), domain=(0, np.inf))(a)
    return _or(result, a.low == -np.inf, np.inf**p)


def power(a: Bounds, p: Bounds) -> Bounds:
    """±exp(p ln |a|). A negative number has only whole powers, and NaN⁰ = 1."""
    size = exp(bounds.multiply(p, log(bounds.absolute(a))))
    whole = (p.low == p.high) & (p.low % 1 == 0)
    even, odd = whole & (p.low % 2 == 0), whole & (p.low % 2 == 1)
    positive = (a.low > 0) | bounds.signs(a)[1] | ((a.low >= 0) & (a.high > 0) & (not a.pieced))
    flips = ~positive & ~even & ((a.low < 0) | (p.low < 0))
    result = bounds.either(~(odd & (a.high < 0)), size, flips, bounds.negative(size))
    result.holes = a.holes | p.holes | ((a.low < 0) & ~whole)
    return _or(result, a.holes | p.holes, 1.0)


def cbrt(a: Bounds) -> Bounds:
    zero = bounds.between(0, 0, a)
    parts = [raised(bounds.maximum(b, zero), 1 / 3) for b in (a, bounds.negative(a))]
    return bounds.subtract(*parts)


def arctan2(y: Bounds, x: Bounds) -> Bounds:
    """The angle from the nearest axis, plus that axis's own."""
    (left, right), (below, above) = bounds.signs(x), bounds.signs(y)
    steep = (y.tops.min(axis=0) < x.tops.min(axis=0)) & (below | above)
    across = bounds.either(steep, bounds.negative(x), ~steep, y)
    angle = arctan(divide(across, bounds.either(steep, y, ~steep, x)))
    axis = np.where(steep, np.pi / 2, np.where(right, 0, np.pi))
    axis = np.where(above, axis, -axis)
    angle = bounds.add(angle, bounds.between(axis, axis, x))
    known = steep | right | (left & (below | above))
    angle = bounds.either(known & ~angle.holes, angle, ~known | angle.holes, _circle(x))
    # Strict signs let a later `% (2π)` see that the angle does not wrap.
    angle = bounds.clipped(angle, np.where(above, _TINY, -np.pi), np.where(below, -_TINY, np.pi))
    return replace(angle, holes=x.holes | y.holes)


def remainder(a: Bounds, b: Bounds) -> Bounds:
    result = bounds.subtract(a, bounds.multiply(b, bounds.floor(divide(a, b))))
    anything = bounds.between(np.minimum(b.low, 0), np.maximum(b.high, 0), a)
    result = bounds.either(~b.unbounded, result, b.unbounded, anything)
    return bounds.clipped(result, anything.low, anything.high)


def sign(a: Bounds) -> Bounds:
    negative, positive = bounds.signs(a)
    low, high = np.where(positive, 1, np.sign(a.low)), np.where(negative, -1, np.sign(a.high))
    return replace(bounds.between(low, high, a), holes=a.holes, pieced=True)


def _circle(like: Bounds) -> Bounds:
    return bounds.between(-np.pi, np.pi, like)


def _times(a: Bounds, sign: Array) -> Bounds:
    return bounds.either(sign > 0, a, sign < 0, bounds.negative(a))


def _or(a: Bounds, mask: bounds.Mask, value: float) -> Bounds:
    """Bounds that also hold the value, on the simplices of the mask."""
    if not mask.any():
        return a
    return bounds.either(np.True_, a, mask, bounds.between(value, value, a))
