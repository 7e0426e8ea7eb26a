"""The solution of −Δw = 1, w = 0 on the boundary, in the triangle s, t ≥ 0, s + t ≤ 1.

w = (s + t)(1 − s − t)/4 − h(s, t) − h(t, s), with the harmonic function

    h(s, t) = (2/π³) Σ_{n odd} sin(nπs) sinh(nπ(½ − t)) / (n³ sinh(nπ/2)).

Near the legs this series converges slowly, so its main part is summed in closed form, as
Legendre's chi function.
"""

from math import factorial

import numpy as np
from scipy.special import zeta

from .._support.arrays import Array

_ODD = np.arange(1, 14, 2)
# The torsion constant 4 ∫ w = 1/12 − (16/π⁵) Σ_{n odd} coth(nπ/2) / n⁵.
J = float(
    1 / 12 - 16 / np.pi**5 * (31 / 32 * zeta(5) + np.sum(2 / np.expm1(_ODD * np.pi) / _ODD**5))
)


def triangle(s: Array, t: Array) -> tuple[Array, Array, Array]:
    """w and its derivatives in s and t."""
    h, h_s, h_t = _harmonic(s, t)
    k, k_t, k_s = _harmonic(t, s)
    slope = (1 - 2 * (s + t)) / 4
    return (s + t) * (1 - s - t) / 4 - h - k, slope - h_s - k_s, slope - h_t - k_t


def _harmonic(s: Array, t: Array) -> tuple[Array, Array, Array]:
    mirrored = np.minimum(s, 1 - s)
    near, far = (np.pi * (1j * mirrored - depth) for depth in (t, 1 - t))
    value = (_series(near, 3) - _series(far, 3)).imag
    a, b = _series(near, 2), _series(far, 2)
    along = np.where(s > 0.5, -1, 1) * (a - b).real
    return 2 / np.pi**3 * value, 2 / np.pi**2 * along, -2 / np.pi**2 * (a + b).imag


def _series(mu: Array, power: int) -> Array:
    """Σ_{n odd} exp(nμ) / (n^power (1 − exp(−nπ))), for Re μ ≤ 0 and 0 ≤ Im μ ≤ π/2."""
    mu = np.asarray(mu - 1e-200)
    z, close = np.exp(mu), mu.real > -1
    polynomial = np.polynomial.polynomial.polyval
    n = np.arange(1, 32, 2)
    result = np.asarray(z * polynomial(z * z, 1 / (n**power * -np.expm1(-n * np.pi))))

    z, mu = z[close], mu[close]
    k = np.arange(52)
    taylor = (1 - 2.0 ** (k - power)) * zeta(np.where(k == power - 1, 0, power - k))
    taylor /= np.cumprod(np.maximum(k, 1.0))
    taylor[power - 1] = 0
    harmonic_number = sum(1 / j for j in range(1, power))
    singular = mu ** (power - 1) * (harmonic_number - np.log(-mu / 2)) / (2 * factorial(power - 1))
    rest = z * polynomial(z * z, 1 / (_ODD**power * np.expm1(_ODD * np.pi)))
    result[close] = polynomial(mu, taylor) + singular + rest
    return result
