"""Where the playground's mesh comes from, and the code that gives it."""

import os
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path, PureWindowsPath
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

from .. import domains
from ..files.atomic import FilePath
from ..files.meshes import READERS, read_mesh
from ..mesh import Mesh
from ._presets import DOMAINS

MAX_CELLS = 20_000  # beyond this, a panel is no longer live


class Source(NamedTuple):
    mesh: Mesh
    code: str
    notes: Sequence[str] = ()  # the reader's warnings, which hold as long as the mesh is in use


def built_in(domain: str) -> Source:
    name, arguments = DOMAINS[domain]
    listed = ", ".join(map(repr, arguments))
    return Source(getattr(domains, name)(*arguments), f"crlib.domains.{name}({listed})")


def from_file(path: FilePath) -> Source:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        mesh = read_mesh(path)
    if len(mesh.cells) > MAX_CELLS:
        raise ValueError(
            f"{path}: its {len(mesh.cells):,} cells are past the playground's size limit of "
            f"{MAX_CELLS:,}. Use crlib.read_mesh and crlib.afem in a cell instead."
        )
    return Source(mesh, f"crlib.read_mesh({str(path)!r})", [str(note.message) for note in caught])


def from_upload(files: Sequence[Mapping[str, Any]]) -> Source:
    """The mesh in one uploaded file, or in several that belong together."""
    names = [PureWindowsPath(file["name"]).name for file in files]
    main = next((name for name in names if Path(name).suffix.lower() in READERS), names[0])
    with TemporaryDirectory() as folder:
        for name, file in zip(names, files):
            (Path(folder) / name).write_bytes(file["content"])
        try:
            mesh, _, notes = from_file(Path(folder) / main)
        except ValueError as error:
            raise ValueError(str(error).replace(folder + os.sep, "")) from None
    code = f"crlib.read_mesh({main!r})  # put your files beside the notebook"
    return Source(mesh, code, [note.replace(folder + os.sep, "") for note in notes])
