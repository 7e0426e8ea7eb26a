"""VTK, VTU, XDMF and FEniCS XML, with checks that meshio has left no cell out."""

import gzip
import io
import re
import warnings
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from .. import limits
from ._contents import Contents, check_size, decoded, read_bytes

FORMATS = {".vtk": "vtk", ".vtu": "vtu", ".xdmf": "xdmf", ".xmf": "xdmf"}
FORMATS |= {".xml": "dolfin", ".gz": "dolfin"}
_NO_H5PY = (
    "reading XDMF needs the package h5py, which is not installed. Run %pip install h5py in a cell. "
    "If it has no wheel for your Python, use Python 3.11 to 3.14, or save the mesh as .vtu or .msh"
)


def load(kind: str, source: Path | bytes) -> Any:
    """A meshio.Mesh, by the format's own reader: `meshio.read` would exit on a bad file."""
    import meshio

    if isinstance(source, bytes):
        with TemporaryDirectory() as folder:
            (Path(folder) / "mesh").write_bytes(source)
            return load(kind, Path(folder) / "mesh")
    try:
        with (
            redirect_stderr(io.StringIO()),
            redirect_stdout(io.StringIO()),
            warnings.catch_warnings(),
        ):
            warnings.simplefilter("ignore")
            return getattr(meshio, kind).read(str(source))
    except (Exception, SystemExit) as error:
        if isinstance(error, ImportError) and (error.name or "").startswith("h5py"):
            raise ValueError(_NO_H5PY) from error
        outside = isinstance(error, IndexError) and "out of bounds" in str(error)
        cause = "an index is out of range" if outside else "the file is truncated or malformed"
        raise ValueError(f"{cause} (meshio: {error!r:.200})") from error


def read(path: Path) -> Contents:
    kind, data = FORMATS[path.suffix.lower()], read_bytes(path)
    if path.suffix.lower() == ".gz":
        data = _unzipped(data)
    if kind == "xdmf":
        for name in set(re.findall(r">\s*([^<>\n]+\.h(?:df)?5):", decoded(data))):
            if not (path.parent / name).is_file():
                raise ValueError(f"its numbers are in {name}, which is missing")
            check_size((path.parent / name).stat().st_size)
    if kind == "vtk" and re.search(r"^\s*ASCII\s*$", decoded(data[:600]), re.M):
        data = decoded(data).encode()
    promised = _promised_cells(kind, data)
    # From a copy, meshio does not trip over the other files that FEniCS keeps beside a mesh.
    mesh = load(kind, path if kind == "xdmf" else data)
    found = sum(len(block) for block in mesh.cells)
    if promised not in (None, found):
        raise ValueError(
            f"only {found} of its {promised} cells can be read: it is truncated, "
            "or it has several pieces, or cells that are neither triangles nor tetrahedra"
        )
    return Contents(mesh.points, [(b.type, b.data) for b in mesh.cells], _groups(mesh))


def _unzipped(data: bytes) -> bytes:
    try:
        data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(limits.max_file_bytes + 1)
    except Exception as error:
        raise ValueError(f"the file is truncated or malformed ({error})") from error
    check_size(len(data))
    return data


def _promised_cells(kind: str, data: bytes) -> int | None:
    if kind == "dolfin":
        for whole, part in [(b"vertices", b"vertex"), (b"cells", b"(?:triangle|tetrahedron)")]:
            size = re.search(rb"<%s\s+size=.\s*(\d+)" % whole, data)
            if size and int(size[1]) != len(re.findall(rb"<%s\s" % part, data)):
                raise ValueError(
                    f"it is truncated: it does not list {int(size[1])} {whole.decode()}"
                )
    counts = re.findall(rb"(?:NumberOfCells=.|CELL_TYPES)\s*(\d+)", data)
    if not counts:
        return None
    promised = sum(map(int, counts))
    check_size(promised)  # compressed data may unpack to far more than the file's size
    return promised


def _groups(mesh: Any) -> list[tuple[str, str, Any]]:
    """Groups from the whole numbers attached to the cells, such as Gmsh's physical tags."""
    tags = {
        name: data
        for name, data in mesh.cell_data.items()
        if all(part.dtype.kind in "iu" and part.size == len(part) for part in data)
    }
    chosen = tags.get("gmsh:physical", next(iter(tags.values()), []))
    names = {
        tuple(value.tolist()): name
        for name, value in mesh.field_data.items()
        if np.shape(value) == (2,)
    }
    return [
        (names.get((tag, block.dim), str(tag)), block.type, block.data[part.ravel() == tag])
        for block, part in zip(mesh.cells, chosen)
        if block.dim < max(other.dim for other in mesh.cells)
        for tag in np.unique(part).tolist()
    ]
