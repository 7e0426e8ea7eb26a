"""Cell-wise constant functions: one value for each cell."""

from . import quadrature
from ._support.arrays import Array
from .data.evaluation import Data
from .mesh import Mesh

__all__ = ["project"]


def project(mesh: Mesh, function: Data, degree: int | None = None) -> Array:
    """(m,) the projection Π_h v, which is the mean of v on each cell."""
    return quadrature.integrate(mesh, function, degree) / mesh.volumes
