"""Chapter 4: a priori rates."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from matplotlib.axes import Axes

from .. import errors, examples, plots
from ..convergence import eoc
from ..solution import Solution
from ..solver import solve
from . import _canvas, _controls, _runs
from ._panel import Frame, Panel

# Each with the refinements that it adds to the slider's, so that all stay under 25,000 cells.
_PROBLEMS = {"radial": 0, "ball": 0, "biactive": 0, "corner": -1, "string": 3, "radial_3d": -1}
_QUANTITIES = {
    "u": ("u: gradient", r"$e_u$", 1),
    "u_interpolant": ("u: against its interpolant", r"$e_{\Pi u}$", 1),
    "z": ("z: flux", r"$e_z$", 1),
    "z_interpolant": ("z: against its interpolant", r"$e_{\Pi z}$", 1),
    "multiplier": ("λ: with u", r"$|e_{\lambda,u}|$", 2),
    "multiplier_interpolant": ("λ: with the interpolant", r"$|e_{\lambda,\Pi u}|$", 2),
}

_Level = tuple[Solution, errors.APriori]


def rates() -> Panel:
    """Each of the paper's error quantities under uniform refinement, in 1D, 2D and 3D."""
    run: _runs.Run[_Level] = _runs.Run()

    def levels(name: str, pattern: str, count: int) -> Iterator[_Level]:
        flat = name not in ("string", "radial_3d")
        problem = _runs.example(name, pattern) if flat else getattr(examples, name)()
        for level in range(count):
            problem = problem.refined(min(level, 1))
            solution = solve(problem)
            yield solution, errors.a_priori(solution)

    def draw(found: list[_Level], quantity: str, left: Axes, right: Axes) -> str:
        (_, label, order), last = _QUANTITIES[quantity], found[-1][0]
        controls["pattern"].disabled = last.mesh.dim != 2
        h = [solution.mesh.diameters.max() for solution, _ in found]
        values = np.abs([getattr(error, quantity) for _, error in found])
        values[values < 1e-13] = 0
        plots.contact(left, last, f"contact zone, {len(last.mesh.cells):,} cells")
        plots.convergence(
            right, h, {label: values}, order, "mesh size h", "error, and predicted slope"
        )
        orders = ", ".join("–" if np.isnan(p) else f"{p:.2f}" for p in eoc(h, values)[1:])
        return f"Error {values[-1]:.3g}. Orders from mesh to mesh: {orders or '–'}."

    def frames(problem: str, pattern: str, times: int, quantity: str) -> Iterator[Frame]:
        key = problem, pattern, times + _PROBLEMS[problem] + 1
        for found in run.growing(key, partial(levels, *key)):
            yield Frame(partial(draw, found, quantity), len(found) / key[2])

    named = {"string": "string (1D)", "radial_3d": "radial (3D)"}
    controls = {
        "problem": _controls.choice("problem", {named.get(key, key): key for key in _PROBLEMS}),
        "pattern": _controls.pattern(),
        "times": _controls.whole("refinements", 3, 2, 4),
        "quantity": _controls.choice("error", {v[0]: key for key, v in _QUANTITIES.items()}),
    }
    alt = (
        "The contact zone on the finest mesh; and an error against the mesh size on logarithmic "
        "axes, with a triangle for the predicted slope."
    )
    return Panel("a priori rates", controls, frames, _canvas.two(), alt=alt)._started()
