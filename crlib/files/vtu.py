"""Writing results for ParaView."""

from pathlib import Path

import numpy as np

from .._support.arrays import Array
from ..estimator import Estimate, estimate
from ..solution import Solution
from . import atomic

__all__ = ["write_vtu"]


def write_vtu(path: atomic.FilePath, result: Solution | Estimate) -> Path:
    """Write the mesh with the solution, the multiplier, the flux and the indicators.

    Cell data: u (the mean Π_h u_h), obstacle (χ_h), multiplier, contact, flux (Π_h z_h, which
    is ∇_h u_h), flux_divergence, and the squares indicators, eta_a, eta_b, eta_c and oscillation.
    Point data: v, the conforming function.

    In ParaView, apply Warp By Scalar to v, in 1D with the normal (0, 1, 0), and colour by contact.
    In 3D, Threshold on contact leaves the contact zone, and Clip shows the inside.
    """
    import meshio

    bounds = result if isinstance(result, Estimate) else estimate(result)
    solution, mesh = bounds.solution, bounds.solution.mesh

    def in_space(vectors: Array) -> Array:
        return np.pad(vectors, [(0, 0), (0, 3 - mesh.dim)])

    on_cells = {
        "u": solution.cell_means,
        "obstacle": solution.problem.obstacle_h,
        "multiplier": solution.multiplier,
        "contact": solution.contact.astype(np.uint8),
        "flux": in_space(solution.flux.means),
        "flux_divergence": solution.flux.divergence,
        "indicators": bounds.indicators,
        "eta_a": bounds.a,
        "eta_b": bounds.b,
        "eta_c": bounds.c,
        "oscillation": bounds.oscillation,
    }
    # ParaView takes a tetrahedron of the other orientation to have a negative volume.
    cells, flipped = mesh.cells.copy(), np.linalg.det(mesh.gradients[:, 1:]) < 0
    cells[flipped, :2] = cells[flipped, 1::-1]
    grid = meshio.Mesh(
        in_space(mesh.points),
        [(("line", "triangle", "tetra")[mesh.dim - 1], cells)],
        point_data={"v": bounds.v},
        cell_data={name: [values] for name, values in on_cells.items()},
    )
    return atomic.write(path, (".vtu",), lambda draft: meshio.vtu.write(str(draft), grid))
