"""Gmsh 2.2 and 4.1, as text or binary.

meshio reads the nodes and elements. The groups are read here, because meshio keeps one unnamed
group for each entity and refuses a file in which some entities have none.
"""

import re
import struct
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from ._contents import Contents, check_size, decoded, read_bytes
from ._through_meshio import load


def read(path: Path) -> Contents:
    data = read_bytes(path)
    binary = bool(re.search(rb"\$MeshFormat\s+\S+\s+1\s", data[:2000]))
    if not binary:
        lines = (line.strip() for line in decoded(data).split("\n"))
        data = "".join(line + "\n" for line in lines if line).encode()
    if b"$MeshFormat" not in data:
        raise ValueError("it has no $MeshFormat: it is truncated, or is no Gmsh 2.2 or 4.1 file")
    sections = {name: _section(data, name) for name in ("MeshFormat", "Nodes", "Elements")}
    version = (sections["MeshFormat"].split() or [b""])[0].decode(errors="replace")
    if version != "4.1" and not version.startswith("2"):
        raise ValueError(f"Gmsh's format {version} is not read; save the mesh as 4.1 or 2.2")
    if binary and version != "4.1":
        sections["Nodes"] = _without_gaps(sections["Nodes"])
    mesh = load(
        "gmsh",
        b"".join(b"$%b\n%b$End%b\n" % (n.encode(), s, n.encode()) for n, s in sections.items()),
    )
    if not binary:
        _check_elements(sections["Elements"].splitlines(), mesh.cells, version)
    blocks = [(block.type, block.data) for block in mesh.cells]
    return Contents(mesh.points, blocks, list(_groups(mesh, data, version, binary)))


def _section(data: bytes, name: str, needed: bool = True) -> bytes:
    start = re.search(rb"\$%b\r?\n" % name.encode(), data)
    if start is None and not needed:
        return b""
    end = data.find(b"$End" + name.encode(), start.end()) if start else -1
    if start is None or end < 0:
        raise ValueError(f"the file is truncated: ${'End' if start else ''}{name} is missing")
    return data[start.end() : end]


def _without_gaps(nodes: bytes) -> bytes:
    """Binary nodes of format 2.2, numbered 1, 2, ... as meshio wants, with fillers in the gaps."""
    count, _, records = nodes.partition(b"\n")
    layout = np.dtype([("number", "<i4"), ("x", "<f8", 3)])
    given = np.frombuffer(records, layout, int(count))
    check_size(int(given["number"].max()) * layout.itemsize)
    full = np.zeros(given["number"].max(), layout)
    full["number"], full["x"] = np.arange(1, len(full) + 1), np.nan
    full["x"][given["number"] - 1] = given["x"]
    return b"%d\n%b\n" % (len(full), full.tobytes())


def _check_elements(lines: list[bytes], blocks: list[Any], version: str) -> None:
    """meshio trusts the counts, and would drop surplus elements or take a tag for a node."""
    widths = [block.data.shape[1] for block in blocks for _ in range(len(block))]
    if len(lines) != 1 + len(widths) + (len(blocks) if version == "4.1" else 0):
        raise ValueError("$Elements does not hold as many elements as it announces")
    for line, width in zip(lines[1:], widths if version != "4.1" else []):
        words = line.split()
        if len(words) != 3 + int(words[2]) + width:
            raise ValueError(f"element {words[0].decode()} has too few or too many nodes")
        if min(map(int, words[-width:])) < 1:
            raise ValueError(f"an index of element {words[0].decode()} is out of range")


def _groups(mesh: Any, data: bytes, version: str, binary: bool) -> Iterator[tuple[str, str, Any]]:
    listed = re.findall(r'(\d)\s+(\d+)\s+"(.*)"', decoded(_section(data, "PhysicalNames", False)))
    names = {(int(dim), int(tag)): name for dim, tag, name in listed}
    entities = _entities(_section(data, "Entities", False), binary)
    key = "gmsh:geometrical" if version == "4.1" else "gmsh:physical"
    for block, numbers in zip(mesh.cells, mesh.cell_data.get(key, [])):
        for number in np.unique(numbers).tolist():
            for tag in entities.get((block.dim, number), []) if version == "4.1" else [number]:
                if tag:
                    name = names.get((block.dim, abs(tag)), str(abs(tag)))
                    yield name, block.type, block.data[numbers == number]


def _entities(section: bytes, binary: bool) -> dict[tuple[int, int], list[int]]:
    """The physical tags of each entity, by its dimension and number."""
    words, offset = iter(section.split()), 0

    def take(code: str, count: int = 1) -> list[int]:
        nonlocal offset
        if not binary:
            return [0 if code == "d" else int(word) for _, word in zip(range(count), words)]
        offset += struct.calcsize(f"<{count}{code}")
        return list(
            struct.unpack_from(f"<{count}{code}", section, offset - count * struct.calcsize(code))
        )

    tags = {}
    try:
        for dim, count in enumerate(take("Q", 4) if section else []):
            for _ in range(count):
                (number,) = take("i")
                take("d", 6 if dim else 3)
                tags[dim, number] = take("i", take("Q")[0])
                take("i", take("Q")[0] if dim else 0)
    except (ValueError, IndexError, struct.error):
        raise ValueError("$Entities is truncated or malformed") from None
    return tags
