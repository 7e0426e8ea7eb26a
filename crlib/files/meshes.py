"""Reading a mesh from a file."""

import re
import warnings
from pathlib import Path

import numpy as np

from .. import limits
from .._support.arguments import indices
from .._support.arrays import Array
from ..mesh import Mesh, topology, with_groups
from . import _gmsh, _matlab, _through_meshio, _triangle
from ._contents import Contents
from .atomic import FilePath

__all__ = ["read_mesh"]

READERS = {
    ".msh": _gmsh.read,
    **dict.fromkeys(_through_meshio.FORMATS, _through_meshio.read),
    **dict.fromkeys((".node", ".ele"), _triangle.read),
    ".dat": lambda path: _matlab.read(path.parent),
}
_NO_SURFACE = (
    "Gmsh saves only the elements in physical groups, so it needs a physical surface "
    "(in 3D, a physical volume)"
)


def read_mesh(path: FilePath) -> Mesh:
    """The mesh in a file, with its boundary groups; a `ValueError` names the file and the cause.

    It reads Gmsh 2.2 and 4.1 (.msh), .vtk, .vtu, .xdmf, FEniCS XML (.xml, .xml.gz), Triangle and
    TetGen (.node with .ele), and a folder with coordinates.dat and elements.dat. A group without
    a name is called by its number, as text.
    """
    file = Path(path).expanduser()
    try:
        return _mesh(_contents(file), file)
    except (ValueError, OSError) as error:
        kind = limits.SizeLimitError if isinstance(error, limits.SizeLimitError) else ValueError
        raise kind(f"{file}: {error}") from error


def _contents(file: Path) -> Contents:
    if file.is_dir():
        return _matlab.read(file)
    if not file.is_file():
        raise ValueError("there is no such file")
    if file.suffix.lower() not in READERS:
        raise ValueError(f"the format is unknown; the name must end in {', '.join(READERS)}")
    if not file.stat().st_size and file.suffix.lower() != ".dat":
        raise ValueError("the file is empty")
    return READERS[file.suffix.lower()](file)


def _dimension(kind: str) -> int:
    """The dimension of a simplex of any order; other cells are refused."""
    for dim, name in enumerate(("vertex", "line|curve", "triangle", "tetra")):
        if re.search(name, kind.lower()):
            return dim
    if re.search("quad|pixel", kind.lower()):
        raise ValueError("it holds quadrilaterals; mesh with triangles or tetrahedra only")
    raise ValueError(f"it holds {kind} cells; mesh with triangles or tetrahedra only")


def _mesh(contents: Contents, file: Path) -> Mesh:
    blocks = [
        ("triangle" if kind == "polygon" and cells.shape[1] == 3 else kind, np.asarray(cells))
        for kind, cells in contents.blocks
        if len(cells)
    ]
    dim = max((_dimension(kind) for kind, _ in blocks), default=0)
    if dim == 0:
        raise ValueError(f"it is empty of cells. {_NO_SURFACE}")
    parts = [cells for kind, cells in blocks if _dimension(kind) == dim]
    cells = np.vstack([part[:, : dim + 1].astype(np.int64) for part in parts])
    limits.check_cells(len(cells), dim)
    try:
        mesh = Mesh(contents.points, cells)
    except ValueError as error:
        if not re.search("only lines|curved surface", str(error)):
            raise
        raise ValueError(f"{error}. {_NO_SURFACE}") from None
    if any(part.shape[1] > dim + 1 for part in parts):
        note = "its cells are of second or higher order; only their corners are used"
        warnings.warn(f"{file}: {note}", stacklevel=3)
    if dim == 1 and file.suffix.lower() == ".msh":
        note = f"it holds only lines, and is read as a 1D mesh. {_NO_SURFACE} for more"
        warnings.warn(f"{file}: {note}", stacklevel=3)
    return with_groups(mesh, _boundary_groups(contents, mesh, np.unique(cells)))


def _boundary_groups(contents: Contents, mesh: Mesh, used: Array) -> dict[str, Array]:
    """A mask of each group's sides on the boundary; interfaces inside the domain are left out."""
    count = len(contents.points)
    known = topology.keys(used[mesh.sides], count)
    groups: dict[str, Array] = {}
    for name, kind, sides in contents.groups:
        if _dimension(kind) != mesh.dim - 1:
            continue
        corners = indices(sides[:, : mesh.dim], count, f"group {name!r}")
        wanted = topology.keys(corners, count)
        if not np.isin(wanted, known).all():
            raise ValueError(
                f"group {name!r} has a side that belongs to no cell, so cells are missing: "
                "the file is truncated, or a part of the domain was not saved"
            )
        groups[name] = groups.get(name, False) | (np.isin(known, wanted) & mesh.boundary)
    return {name: mask for name, mask in groups.items() if mask.any()}
