"""Problems with known solutions, each on its start mesh. Throughout, r = |x|.

`radial`, `corner` and `pyramid` are the experiments of Bartels and Kaltenbach, who take the last
two from Bartels and Carstensen.
"""

from collections.abc import Callable

import numpy as np

from .. import domains
from .._support.arrays import Array
from ..problem import Exact, Problem
from . import _torsion

__all__ = ["ball", "biactive", "corner", "pyramid", "radial", "radial_3d", "string"]


def string() -> Problem:
    """A string over χ = ½ − x² on (−1, 1), with f = 0: on χ for |x| ≤ 1 − 1/√2, else affine."""
    a = 1 - np.sqrt(0.5)
    exact = Exact(
        u=lambda x: np.where(abs(x[0]) <= a, 0.5 - x[0] ** 2, 2 * a * (1 - abs(x[0]))),
        gradient=lambda x: -2 * np.clip(x, -a, a),
        energy=float(4 * a**3 / 3 + 4 * a**2 * (1 - a)),
        free_boundary=lambda x: abs(x[0]) - a,
    )
    return Problem(
        domains.interval(4, -1, 1),
        obstacle=lambda x: 0.5 - x[0] ** 2,
        obstacle_gradient=lambda x: -2 * x,
        exact=exact,
    )


def radial(pattern: str = "diagonal", boundary_values: str = "means") -> Problem:
    """f = −2 and χ = 0 on (−1.5, 1.5)², with u = r²/2 − ln r − ½ for r > 1 and u = 0 inside.

    The start mesh is level 1 of the paper's tables, which use `boundary_values="midpoints"`.
    """
    exact = _round(
        lambda r: np.maximum(r, 1) ** 2 / 2 - np.log(np.maximum(r, 1)) - 0.5,
        lambda r: np.maximum(r, 1) - 1 / np.maximum(r, 1),
        energy=3.98099575812568,
        contact=1,
    )
    mesh = domains.rectangle(2, (-1.5, -1.5), (1.5, 1.5), pattern)
    return Problem(mesh, -2, 0, exact.u, boundary_values=boundary_values, exact=exact)


def radial_3d() -> Problem:
    """f = −3 and χ = 0 on (−1.5, 1.5)³, with u = r²/2 + 1/r − 3/2 for r > 1 and u = 0 inside."""
    # Along a ray to the distance R, ∫ (½u'² + 3u) r² dr = 2R⁵/5 − 3R³/2 + R² − 1/(2R) + 3/5.
    # The rays to one face of the cube fill the solid angle ∫ 1.5 / R³.
    nodes, weights = np.polynomial.legendre.leggauss(40)
    far = 1.5 * np.sqrt(1 + np.add.outer(nodes**2, nodes**2))
    ray = 0.4 * far**5 - 1.5 * far**3 + far**2 - 0.5 / far + 0.6
    exact = _round(
        lambda r: np.maximum(r, 1) ** 2 / 2 + 1 / np.maximum(r, 1) - 1.5,
        lambda r: np.maximum(r, 1) - 1 / np.maximum(r, 1) ** 2,
        energy=float(6 * weights @ (ray * (1.5 / far) ** 3) @ weights),
        contact=1,
    )
    return Problem(domains.box(2, (-1.5,) * 3, (1.5,) * 3), -3, 0, exact.u, exact=exact)


def ball(pattern: str = "diagonal") -> Problem:
    """A membrane over a half ball on (−2, 2)², with f = 0 (Bueler, PETSc for PDEs, chapter 12).

    χ = √(1 − r²) up to r = 0.9 and its tangent beyond. u = χ up to the radius a with
    a² ln(2/a) = 1 − a², and u = −A ln(r/2) beyond.
    """
    from scipy.integrate import quad  # here, as both are slow to import
    from scipy.optimize import brentq

    a = brentq(lambda a: a**2 * np.log(2 / a) - 1 + a**2, 0.5, 0.9, xtol=1e-16)
    amplitude = a**2 / np.sqrt(1 - a**2)

    def slope(r: Array) -> Array:
        return -np.minimum(r, 0.9) / np.sqrt(1 - np.minimum(r, 0.9) ** 2)

    def height(r: Array) -> Array:
        return (1 - r * np.minimum(r, 0.9)) / np.sqrt(1 - np.minimum(r, 0.9) ** 2)

    inside = -np.pi / 2 * (a**2 + np.log(1 - a**2))
    outside = 4 * amplitude**2 * quad(lambda t: np.log(2 / (a * np.cos(t))), 0, np.pi / 4)[0]
    exact = _round(
        lambda r: np.where(r <= a, height(r), -amplitude * np.log(np.maximum(r, a) / 2)),
        lambda r: np.where(r <= a, slope(r), -amplitude / np.maximum(r, a)),
        energy=float(inside + outside),
        contact=a,
    )
    cap = _round(height, slope)
    mesh = domains.rectangle(4, (-2, -2), (2, 2), pattern)
    return Problem(mesh, 0, cap.u, exact.u, obstacle_gradient=cap.gradient, exact=exact)


def biactive(pattern: str = "diagonal") -> Problem:
    """u = max(x₀, 0)⁴ and χ = 0 on (−1, 1)²: contact without force (Keith and Surowiec)."""
    exact = Exact(
        u=lambda x: np.maximum(x[0], 0) ** 4,
        gradient=lambda x: np.array([4 * np.maximum(x[0], 0) ** 3, 0 * x[1]]),
        energy=40 / 7,
        free_boundary=lambda x: x[0],
    )
    mesh = domains.rectangle(4, (-1, -1), (1, 1), pattern)
    return Problem(mesh, lambda x: -12 * np.maximum(x[0], 0) ** 2, 0, exact.u, exact=exact)


def corner(pattern: str = "diagonal") -> Problem:
    """u = r^(2/3) γ₁(r) sin(2φ/3) on an L-shape, with χ = 0 and g = 0.

    γ₁ falls smoothly from 1 at r = ¼ to 0 at r = ¾. The load is −Δu, less 1 for r > 7/8.
    """

    def polar(x: Array) -> tuple[Array, Array]:
        return _radius(x), np.arctan2(-x[0] - x[1], x[1] - x[0]) + 0.75 * np.pi

    def cutoff(r: Array) -> tuple[Array, Array, Array]:
        t = np.clip(2 * r - 0.5, 0, 1)
        bump = t * (1 - t)
        return 1 - t * t * t * (10 - t * (15 - 6 * t)), -60 * bump * bump, -240 * bump * (1 - 2 * t)

    def u(x: Array) -> Array:
        r, angle = polar(x)
        return np.cbrt(r * r) * cutoff(r)[0] * np.sin(2 * angle / 3)

    def gradient(x: Array) -> Array:
        r, angle = polar(x)
        gamma, first, _ = cutoff(r)
        outward = (2 / 3 * gamma + r * first) * np.sin(2 * angle / 3)
        around = 2 / 3 * gamma * np.cos(2 * angle / 3)
        return (outward * x + around * np.array([-x[1], x[0]])) / (r * np.cbrt(r))

    def load(x: Array) -> Array:
        r, angle = polar(x)
        _, first, second = cutoff(r)
        laplacian = np.cbrt(r * r) * (7 / 3 * first / np.maximum(r, 0.25) + second)
        return -laplacian * np.sin(2 * angle / 3) - (r > 7 / 8)

    exact = Exact(u, gradient, -0.69148441738133, free_boundary=lambda x: _radius(x) - 0.75)
    return Problem(domains.l_shape(4, 2.0, pattern), load, exact=exact)


def pyramid() -> Problem:
    """f = 1 over the pyramid χ = dist(·, ∂Ω) on (−1, 1)², with g = 0.

    u = χ + w, where −Δw = 1 in each of the four triangles between the diagonals and w = 0 on
    their edges. The energy is 2/3 − 2J, with J the torsion constant for legs of length 1.
    """

    def chi(x: Array) -> Array:
        return 1 - np.maximum(abs(x[0]), abs(x[1]))

    def chi_gradient(x: Array) -> Array:
        across = abs(x[0]) >= abs(x[1])
        return -np.sign(x) * np.array([across, ~across])

    def solution(x: Array) -> tuple[Array, Array]:
        plus, minus = (x[0] + x[1]) / 2, (x[0] - x[1]) / 2
        w, ds, dt = _torsion.triangle(abs(plus), abs(minus))  # the legs have length √2
        ds, dt = ds * np.sign(plus), dt * np.sign(minus)
        return chi(x) + 2 * w, chi_gradient(x) + np.array([ds + dt, ds - dt])

    exact = Exact(
        u=lambda x: solution(x)[0],
        gradient=lambda x: solution(x)[1],
        energy=2 / 3 - 2 * _torsion.J,
        free_boundary=lambda x: abs(x[0]) - abs(x[1]),
    )
    mesh = domains.rectangle(4, (-1, -1), (1, 1), "crossed")
    return Problem(mesh, 1, chi, obstacle_gradient=chi_gradient, exact=exact)


def _radius(x: Array) -> Array:
    return np.sqrt(np.sum(np.square(x), axis=0))


def _round(
    profile: Callable[[Array], Array],
    slope: Callable[[Array], Array],
    energy: float | None = None,
    contact: float = 0.0,
) -> Exact:
    """A function of r alone, and its gradient. `contact` is the radius of the contact zone."""

    def gradient(x: Array) -> Array:
        r = _radius(x)
        return slope(r) / np.maximum(r, 1e-300) * x

    return Exact(lambda x: profile(_radius(x)), gradient, energy, lambda x: _radius(x) - contact)
