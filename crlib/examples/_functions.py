"""The examples' data and solutions. Each has a name, since pickle cannot store a lambda."""

from collections.abc import Callable

import numpy as np

from .._support.arrays import Array
from . import _torsion

# Functions of r = |x|


def _radius(x: Array) -> Array:
    return np.sqrt(np.sum(np.square(x), axis=0))


def past(radius: float, x: Array) -> Array:
    return _radius(x) - radius


def rotated(profile: Callable[[Array], Array], x: Array) -> Array:
    return profile(_radius(x))


def rotated_gradient(slope: Callable[[Array], Array], x: Array) -> Array:
    r = _radius(x)
    return slope(r) / np.maximum(r, 1e-300) * x


def radial(r: Array) -> Array:
    return np.maximum(r, 1) ** 2 / 2 - np.log(np.maximum(r, 1)) - 0.5


def radial_slope(r: Array) -> Array:
    return np.maximum(r, 1) - 1 / np.maximum(r, 1)


def radial_3d(r: Array) -> Array:
    return np.maximum(r, 1) ** 2 / 2 + 1 / np.maximum(r, 1) - 1.5


def radial_3d_slope(r: Array) -> Array:
    return np.maximum(r, 1) - 1 / np.maximum(r, 1) ** 2


def cap(r: Array) -> Array:
    return (1 - r * np.minimum(r, 0.9)) / np.sqrt(1 - np.minimum(r, 0.9) ** 2)


def cap_slope(r: Array) -> Array:
    return -np.minimum(r, 0.9) / np.sqrt(1 - np.minimum(r, 0.9) ** 2)


def ball(a: float, amplitude: float, r: Array) -> Array:
    return np.where(r <= a, cap(r), -amplitude * np.log(np.maximum(r, a) / 2))


def ball_slope(a: float, amplitude: float, r: Array) -> Array:
    return np.where(r <= a, cap_slope(r), -amplitude / np.maximum(r, a))


# The string


def parabola(x: Array) -> Array:
    return 0.5 - x[0] ** 2


def parabola_slope(x: Array) -> Array:
    return -2 * x


def string(a: float, x: Array) -> Array:
    return np.where(abs(x[0]) <= a, parabola(x), 2 * a * (1 - abs(x[0])))


def string_slope(a: float, x: Array) -> Array:
    return -2 * np.clip(x, -a, a)


# Contact without force


def quartic(x: Array) -> Array:
    return np.maximum(x[0], 0) ** 4


def quartic_gradient(x: Array) -> Array:
    return np.array([4 * np.maximum(x[0], 0) ** 3, 0 * x[1]])


def quartic_load(x: Array) -> Array:
    return -12 * np.maximum(x[0], 0) ** 2


def abscissa(x: Array) -> Array:
    return x[0]


# The corner


def _polar(x: Array) -> tuple[Array, Array]:
    return _radius(x), np.arctan2(-x[0] - x[1], x[1] - x[0]) + 0.75 * np.pi


def _cutoff(r: Array) -> tuple[Array, Array, Array]:
    t = np.clip(2 * r - 0.5, 0, 1)
    bump = t * (1 - t)
    return 1 - t * t * t * (10 - t * (15 - 6 * t)), -60 * bump * bump, -240 * bump * (1 - 2 * t)


def corner(x: Array) -> Array:
    r, angle = _polar(x)
    return np.cbrt(r * r) * _cutoff(r)[0] * np.sin(2 * angle / 3)


def corner_gradient(x: Array) -> Array:
    r, angle = _polar(x)
    gamma, first, _ = _cutoff(r)
    outward = (2 / 3 * gamma + r * first) * np.sin(2 * angle / 3)
    around = 2 / 3 * gamma * np.cos(2 * angle / 3)
    return (outward * x + around * np.array([-x[1], x[0]])) / (r * np.cbrt(r))


def corner_load(x: Array) -> Array:
    r, angle = _polar(x)
    _, first, second = _cutoff(r)
    laplacian = np.cbrt(r * r) * (7 / 3 * first / np.maximum(r, 0.25) + second)
    return -laplacian * np.sin(2 * angle / 3) - (r > 7 / 8)


# The pyramid, and the tent over it


def pyramid(x: Array) -> Array:
    return 1 - np.maximum(abs(x[0]), abs(x[1]))


def pyramid_gradient(x: Array) -> Array:
    across = abs(x[0]) >= abs(x[1])
    return -np.sign(x) * np.array([across, ~across])


def _bulge(x: Array) -> tuple[Array, Array]:
    plus, minus = (x[0] + x[1]) / 2, (x[0] - x[1]) / 2
    w, ds, dt = _torsion.triangle(abs(plus), abs(minus))  # the legs have length √2
    ds, dt = ds * np.sign(plus), dt * np.sign(minus)
    return 2 * w, np.array([ds + dt, ds - dt])


def tent(x: Array) -> Array:
    return pyramid(x) + _bulge(x)[0]


def tent_gradient(x: Array) -> Array:
    return pyramid_gradient(x) + _bulge(x)[1]


def diagonals(x: Array) -> Array:
    return abs(x[0]) - abs(x[1])
