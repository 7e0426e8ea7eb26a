"""Problems with known solutions, each on its start mesh. Throughout, r = |x|.

`radial`, `corner` and `pyramid` are the experiments of Bartels and Kaltenbach, who take the last
two from Bartels and Carstensen.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from .. import domains
from .._support.arrays import Array
from ..problem import Exact, Problem
from . import _functions, _torsion

__all__ = ["ball", "biactive", "corner", "pyramid", "radial", "radial_3d", "string"]


def string() -> Problem:
    """A string over χ = ½ − x² on (−1, 1), with f = 0: on χ for |x| ≤ 1 − 1/√2, else affine."""
    a = 1 - np.sqrt(0.5)
    exact = Exact(
        u=partial(_functions.string, a),
        gradient=partial(_functions.string_slope, a),
        energy=float(4 * a**3 / 3 + 4 * a**2 * (1 - a)),
        free_boundary=partial(_functions.past, a),
    )
    return Problem(
        domains.interval(4, -1, 1),
        obstacle=_functions.parabola,
        obstacle_gradient=_functions.parabola_slope,
        exact=exact,
    )


def radial(pattern: str = "diagonal", boundary_values: str = "means") -> Problem:
    """f = −2 and χ = 0 on (−1.5, 1.5)², with u = r²/2 − ln r − ½ for r > 1 and u = 0 inside.

    The start mesh is level 1 of the paper's tables, which use `boundary_values="midpoints"`.
    """
    exact = _round(_functions.radial, _functions.radial_slope, energy=3.98099575812568, contact=1)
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
        _functions.radial_3d,
        _functions.radial_3d_slope,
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
    inside = -np.pi / 2 * (a**2 + np.log(1 - a**2))
    outside = 4 * amplitude**2 * quad(lambda t: np.log(2 / (a * np.cos(t))), 0, np.pi / 4)[0]
    exact = _round(
        partial(_functions.ball, a, amplitude),
        partial(_functions.ball_slope, a, amplitude),
        energy=float(inside + outside),
        contact=a,
    )
    cap = _round(_functions.cap, _functions.cap_slope)
    mesh = domains.rectangle(4, (-2, -2), (2, 2), pattern)
    return Problem(mesh, 0, cap.u, exact.u, obstacle_gradient=cap.gradient, exact=exact)


def biactive(pattern: str = "diagonal") -> Problem:
    """u = max(x₀, 0)⁴ and χ = 0 on (−1, 1)²: contact without force (Keith and Surowiec)."""
    exact = Exact(_functions.quartic, _functions.quartic_gradient, 40 / 7, _functions.abscissa)
    mesh = domains.rectangle(4, (-1, -1), (1, 1), pattern)
    return Problem(mesh, _functions.quartic_load, 0, exact.u, exact=exact)


def corner(pattern: str = "diagonal") -> Problem:
    """u = r^(2/3) γ₁(r) sin(2φ/3) on an L-shape, with χ = 0 and g = 0.

    γ₁ falls smoothly from 1 at r = ¼ to 0 at r = ¾. The load is −Δu, less 1 for r > 7/8.
    """
    edge = partial(_functions.past, 0.75)
    exact = Exact(_functions.corner, _functions.corner_gradient, -0.69148441738133, edge)
    return Problem(domains.l_shape(4, 2.0, pattern), _functions.corner_load, exact=exact)


def pyramid() -> Problem:
    """f = 1 over the pyramid χ = dist(·, ∂Ω) on (−1, 1)², with g = 0.

    u = χ + w, where −Δw = 1 in each of the four triangles between the diagonals and w = 0 on
    their edges. The energy is 2/3 − 2J, with J the torsion constant for legs of length 1.
    """
    energy = 2 / 3 - 2 * _torsion.J
    exact = Exact(_functions.tent, _functions.tent_gradient, energy, _functions.diagonals)
    mesh = domains.rectangle(4, (-1, -1), (1, 1), "crossed")
    chi, gradient = _functions.pyramid, _functions.pyramid_gradient
    return Problem(mesh, 1, chi, obstacle_gradient=gradient, exact=exact)


def _round(
    profile: Callable[[Array], Array],
    slope: Callable[[Array], Array],
    energy: float | None = None,
    contact: float = 0.0,
) -> Exact:
    """A function of r alone, and its gradient. `contact` is the radius of the contact zone."""
    u, gradient = partial(_functions.rotated, profile), partial(_functions.rotated_gradient, slope)
    return Exact(u, gradient, energy, partial(_functions.past, contact))
