"""Mesh files for the tests, written from the formats' descriptions, and what to ask of them."""

import struct

import numpy as np
import pytest
from numpy.testing import assert_allclose

from crlib import domains, read_mesh

FLAT, SOLID = domains.rectangle(3, pattern="jittered"), domains.box(2)
XYZ = np.pad(FLAT.points, [(0, 0), (0, 1)])
GMSH_TYPES = {"line": (1, 1), "triangle": (2, 2), "quad": (3, 2), "tetra": (4, 3)}
GMSH_TYPES |= {"triangle6": (9, 2)}


def gmsh(path, points, blocks, version, binary, names=(), spacing=1):
    """`blocks` holds (kind, cells, physical tags), and `names` holds (dim, tag, name)."""

    def record(codes, *values):
        if binary:
            return struct.pack("<" + codes, *values)
        return " ".join(map(str, values)).encode() + b"\n"

    def section(name, *parts):
        return b"$%b\n%b%b$End%b\n" % (name, b"".join(parts), b"\n" * binary, name)

    xyz = np.pad(points, [(0, 0), (0, 3 - np.shape(points)[1])]).astype(float).tolist()
    numbers = [spacing * (i + 1) for i in range(len(xyz))]
    blocks = [(*GMSH_TYPES[k], (spacing * (np.array(c) + 1)).tolist(), t) for k, c, t in blocks]
    listed = "".join(f'{dim} {tag} "{name}"\n' for dim, tag, name in names)
    parts = [
        section(b"MeshFormat", f"{version} {int(binary)} 8\n".encode(), record("i", 1) * binary),
        f"$PhysicalNames\n{len(names)}\n{listed}$EndPhysicalNames\n".encode(),
    ]
    if version == "2.2":
        nodes = [record("iddd", number, *x) for number, x in zip(numbers, xyz)]
        elements = [
            record(f"{6 + len(cell)}i", kind, 1, 2, 1, tag, 1, *cell)
            if binary
            else record("", 1, kind, 2, tag, 1, *cell)
            for kind, _, cells, tags in blocks
            for cell in cells
            for tag in tags or [0]
        ]
        parts += [section(b"Nodes", b"%d\n" % len(nodes), *nodes)]
        parts += [section(b"Elements", b"%d\n" % len(elements), *elements)]
    else:
        blocks.sort(key=lambda block: block[1])
        entities = [record("4Q", *[sum(block[1] == d for block in blocks) for d in range(4)])]
        elements = [record("4Q", len(blocks), sum(len(block[2]) for block in blocks), 1, 1)]
        for entity, (kind, dim, cells, tags) in enumerate(blocks, start=1):
            entities += [record(f"i6dQ{len(tags)}iQ", entity, *[0.0] * 6, len(tags), *tags, 0)]
            elements += [record("3iQ", dim, entity, kind, len(cells))]
            elements += [record(f"{1 + len(cell)}Q", 1, *cell) for cell in cells]
        nodes = [
            record("4Q", 1, len(xyz), numbers[0], numbers[-1]),
            record("3iQ", 2, 1, 0, len(xyz)),
        ]
        nodes += [record("Q", number) for number in numbers] + [record("3d", *x) for x in xyz]
        parts += [section(b"Entities", *entities), section(b"Nodes", *nodes)]
        parts += [section(b"Elements", *elements)]
    path.write_bytes(b"".join(parts))
    return path


def text(rows, style="{}", separator=" "):
    return "".join(
        separator.join(map(style.format, row)) + "\n" for row in np.asarray(rows).tolist()
    )


def numbered(rows, numbers=None):
    numbers = range(1, len(rows) + 1) if numbers is None else numbers
    return "".join(f"{number} {line}\n" for number, line in zip(numbers, text(rows).splitlines()))


def folder_with(tmp_path, save=lambda rows: text(rows).encode(), clean=FLAT, first=1):
    tables = {"coordinates": clean.points, "elements": clean.cells + first}
    for name, rows in {**tables, "neumann": sides(clean, "top") + first}.items():
        (tmp_path / f"{name}.dat").write_bytes(save(rows))
    (tmp_path / "dirichlet.dat").write_text("")
    return tmp_path


def sides(mesh, group):
    return mesh.sides[mesh.groups[group]]


def sizes(mesh):
    return {name: len(chosen) for name, chosen in mesh.groups.items()}


def assert_same(mesh, clean):
    assert_allclose(mesh.barycenters, clean.barycenters, atol=1e-14)
    assert_allclose(mesh.volumes, clean.volumes)


def refused(path, cause):
    with pytest.raises(ValueError, match=cause) as caught:
        read_mesh(path)
    assert path.name in str(caught.value)
    assert "truncated" in cause or "truncated" not in str(caught.value).replace(str(path), "")
