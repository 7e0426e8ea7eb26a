import gzip
import re
import sys
from pathlib import Path

import meshio
import numpy as np
import pytest
from mesh_writers import (
    FLAT,
    SOLID,
    XYZ,
    assert_same,
    folder_with,
    gmsh,
    numbered,
    refused,
    sides,
)
from numpy.testing import assert_allclose

import crlib
from crlib import read_mesh

SHARED = Path(__file__).parents[3] / "shared" / "meshes"
GMSH = pytest.mark.parametrize(
    ("version", "binary"), [("2.2", False), ("2.2", True), ("4.1", False), ("4.1", True)]
)


@GMSH
@pytest.mark.parametrize("clean", [FLAT, SOLID], ids=["2D", "3D"])
@pytest.mark.parametrize("spacing", [1, 3])
def test_gmsh(tmp_path, version, binary, clean, spacing):
    side, cell = ["line", "triangle", "tetra"][clean.dim - 2 : clean.dim]
    blocks = [
        (side, sides(clean, "left"), [1, 2, 7]),
        (side, sides(clean, "right"), [2]),
        (side, sides(clean, "top"), []),
        (side, clean.sides[~clean.boundary][:2], [8]),
        (cell, clean.cells[:5, ::-1], [1, 4]),
        (cell, clean.cells[5:], [4]),
    ]
    names = [(clean.dim - 1, 1, "left wall"), (clean.dim - 1, 2, "Wände"), (clean.dim, 1, "steel")]
    points = np.vstack([clean.points, clean.points[0] + 9])
    with pytest.warns(UserWarning, match="the group '8' lies inside the domain"):
        mesh = read_mesh(gmsh(tmp_path / "a.msh", points, blocks, version, binary, names, spacing))
    assert_same(mesh, clean)
    assert set(mesh.groups) == {"left wall", "Wände", "7"}
    for name, expected in [
        (7, "left"),
        (1, "left"),
        ("left wall", "left"),
        ("Wände", ["left", "right"]),
    ]:
        ours, theirs = (
            crlib.solve(crlib.Problem(m, -9, -0.3, neumann=n).refined()).primal_energy
            for m, n in [(mesh, name), (clean, expected)]
        )
        assert ours == pytest.approx(theirs, rel=1e-11)


@pytest.mark.parametrize("version", ["2.2", "4.1"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_gmsh_text_saved_on_windows(tmp_path, version, encoding):
    blocks = [("line", sides(FLAT, "top"), [1]), ("triangle", FLAT.cells, [2])]
    path = gmsh(tmp_path / "a.msh", XYZ, blocks, version, False, [(1, 1, "Tür")])
    path.write_bytes(path.read_text("utf-8").replace("\n", " \r\n\r\n").encode(encoding))
    assert_same(read_mesh(path), FLAT)
    assert list(read_mesh(path).groups) == ["Tür"]


@GMSH
def test_second_order_cells_use_their_corners(tmp_path, version, binary):
    points = np.vstack([FLAT.points, FLAT.side_midpoints + 0.01])
    cells = np.hstack([FLAT.cells, len(FLAT.points) + FLAT.cell_sides[:, [2, 0, 1]]])
    path = gmsh(tmp_path / "a.msh", points, [("triangle6", cells, [1])], version, binary)
    with pytest.warns(UserWarning, match="a.msh.*only their corners"):
        assert_same(read_mesh(path), FLAT)


@GMSH
@pytest.mark.parametrize(
    ("points", "blocks", "cause"),
    [
        (XYZ, [("line", FLAT.sides[FLAT.boundary], [1])], "only lines.*physical surface"),
        (XYZ, [("quad", [[0, 4, 1, 5]], [1])], "crosses itself"),
        (SOLID.points, [("triangle", SOLID.sides[SOLID.boundary], [1])], "curved surface"),
        (XYZ, [("triangle", [[0, 1, 2]], [1])], "no volume"),
        (XYZ, [("triangle", [[0, 1, 99]], [1])], "out of range"),
        (XYZ, [("triangle", [*FLAT.cells, [5, 6, 15]], [1])], "shared by 3 cells"),
        (XYZ, [("triangle", [[0, 2, 5], [0, 1, 16], [1, 2, 16]], [1])], "hanging nodes"),
        (XYZ, [("line", [[14, 15]], [1]), ("triangle", FLAT.cells[:4], [1])], "cells are missing"),
    ],
)
def test_bad_gmsh_meshes(tmp_path, version, binary, points, blocks, cause):
    points = np.vstack([points, [-1, 0, 0]])
    refused(gmsh(tmp_path / "bad.msh", points, blocks, version, binary), cause)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("$Elements\n18", "$Elements\n17", "as many elements"),
        (" 16\n$EndElements", "\n$EndElements", "too few"),
        (" 16\n$EndElements", " 0\n$EndElements", "out of range"),
        ("2.2 0", "4 0", "save the mesh as 4.1"),
    ],
)
def test_edited_gmsh_files(tmp_path, old, new, cause):
    cells = np.sort(FLAT.cells, axis=1)
    path = gmsh(tmp_path / "a.msh", XYZ, [("triangle", cells, [1])], "2.2", False)
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))
    refused(path, cause)


def written(folder, name, clean=FLAT):
    if name.endswith(".xdmf"):
        pytest.importorskip("h5py")
    path, kind = folder / name, "triangle" if clean.dim == 2 else "tetra"
    if name.endswith(".msh"):
        return gmsh(path, clean.points, [(kind, clean.cells, [1])], name[:3], "binary" in name)
    options = {"text.vtk": {"binary": False}, "old.vtk": {"file_format": "vtk42", "binary": False}}
    options |= {"text.vtu": {"binary": False}, "text.xdmf": {"data_format": "XML"}}
    points = np.pad(clean.points, [(0, 0), (0, 3 - clean.dim)])
    meshio.write(path, meshio.Mesh(points, [(kind, clean.cells)]), **options.get(name, {}))
    return path


FORMATS = ["a.vtk", "text.vtk", "old.vtk", "a.vtu", "text.vtu", "a.xdmf", "text.xdmf", "a.xml"]
FORMATS += ["2.2.msh", "2.2binary.msh", "4.1.msh", "4.1binary.msh"]


@pytest.mark.parametrize("name", FORMATS)
@pytest.mark.parametrize("clean", [FLAT, SOLID], ids=["2D", "3D"])
def test_every_format(tmp_path, name, clean):
    assert_allclose(read_mesh(written(tmp_path, name, clean)).volumes, clean.volumes)


@pytest.mark.parametrize("name", FORMATS)
def test_a_file_cut_off_anywhere_is_refused(tmp_path, name):
    path = written(tmp_path, name)
    data = path.read_bytes()
    for length in [*range(0, len(data) - 8, 23), len(data) - 8]:
        path.write_bytes(data[:length])
        refused(path, "truncated|empty")


def test_fenics_xml_zipped_and_beside_its_other_files(tmp_path):
    path = written(tmp_path, "a.xml")
    (tmp_path / "a_facet_region.xml").write_text("<dolfin><mesh_value_collection/></dolfin>")
    (tmp_path / "a.xml.gz").write_bytes(gzip.compress(path.read_bytes()))
    for name in ("a.xml", "a.xml.gz"):
        with pytest.warns(UserWarning, match="markers of FEniCS XML are not read"):
            assert_same(read_mesh(tmp_path / name), FLAT)
    refused(tmp_path / "a_facet_region.xml", "markers only")


def test_xdmf_without_its_numbers(tmp_path):
    path = written(tmp_path, "a.xdmf")
    path.with_suffix(".h5").unlink()
    refused(path, "a.h5, which is missing")


def test_without_h5py_only_xdmf_is_refused_and_says_why(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "h5py", None)
    assert_same(read_mesh(written(tmp_path, "a.vtu")), FLAT)
    points = '<DataItem Dimensions="3 2" Format="HDF">a.h5:/points</DataItem>'
    grid = f'<Grid><Geometry GeometryType="XY">{points}</Geometry></Grid>'
    (tmp_path / "a.xdmf").write_text(f'<Xdmf Version="3.0"><Domain>{grid}</Domain></Xdmf>')
    (tmp_path / "a.h5").write_bytes(b"\x89HDF")
    refused(tmp_path / "a.xdmf", "needs the package h5py")


def test_tags_in_a_vtu_file_become_groups(tmp_path):
    blocks = [
        ("triangle", FLAT.cells[:4]),
        ("line", sides(FLAT, "top")),
        ("triangle", FLAT.cells[4:]),
    ]
    tags = {"CellEntityIds": [np.full(len(cells), 5) for _, cells in blocks]}
    meshio.write(tmp_path / "a.vtu", meshio.Mesh(XYZ, blocks, cell_data=tags))
    mesh = read_mesh(tmp_path / "a.vtu")
    assert_same(mesh, FLAT)
    assert np.array_equal(mesh.groups["5"], FLAT.groups["top"])


def test_cells_that_meshio_skips_are_not_dropped(tmp_path):
    path = written(tmp_path, "text.vtu")
    path.write_text(re.sub(r'(Name="types"[^>]*>\s*)5', r"\g<1>6", path.read_text()))
    refused(path, "only 17 of its 18 cells")


@pytest.mark.parametrize("clean", [FLAT, SOLID], ids=["Triangle", "TetGen"])
@pytest.mark.parametrize("numbers", [lambda i: i, lambda i: i + 1, lambda i: 3 * i + 2])
def test_node_and_ele_files(tmp_path, clean, numbers):
    n, d, top = len(clean.points), clean.dim, sides(clean, "top")
    nodes = numbered(np.pad(clean.points, [(0, 0), (0, 1)]), numbers(np.arange(n)))
    (tmp_path / "a.1.node").write_text(f"# made by a test\n{n} {d} 0 1\n{nodes}")
    cells = numbered(numbers(clean.cells))
    (tmp_path / "a.1.ele").write_text(f"{len(clean.cells)} {d + 1} 0\n{cells}# the end")
    marked = numbered(np.column_stack([numbers(top), np.full(len(top), 4)]))
    (tmp_path / ("a.1.edge" if d == 2 else "a.1.face")).write_text(f"{len(top)} 1\n{marked}")
    mesh = read_mesh(tmp_path / "a.1.ele")
    assert_same(mesh, clean)
    assert np.array_equal(mesh.groups["4"], clean.groups["top"])
    (tmp_path / "a.1.ele").write_text(f"{len(clean.cells) + 1} {d + 1} 0\n{cells}")
    refused(tmp_path / "a.1.node", "a.1.ele is truncated")


def test_missing_unknown_and_oversized_files(tmp_path, monkeypatch):
    refused(tmp_path / "absent.msh", "no such file")
    refused(tmp_path, "no coordinates.dat")
    (tmp_path / "a.stl").write_text("solid")
    refused(tmp_path / "a.stl", "must end in .msh")
    monkeypatch.setattr(crlib.limits, "max_file_bytes", 100)
    for path in (written(tmp_path, "a.vtu"), written(tmp_path, "4.1.msh"), folder_with(tmp_path)):
        refused(path, "size limit of 100.*max_file_bytes")


@pytest.mark.skipif(not SHARED.is_dir(), reason="the folder of other people's meshes is absent")
@pytest.mark.filterwarnings("ignore:.*(only their corners|not offered|two triangles each)")
class TestOtherPeoplesFiles:
    @pytest.mark.parametrize(
        ("name", "cells", "volume"),
        [
            ("skfem_square.msh", 184, 1),
            ("skfem_oriented_squares.msh", 266, 1),
            ("skfem_quadratic_tri.msh", 119, 0.7756657171),
            ("skfem_cuubat.msh", 1391, 2),
            ("petsc_square_bin_physnames.msh", 242, 1),
            ("petsc_gmsh-3d-binary-32.msh", 364, 1),
            ("sfepy_octahedron.node", 1224, 85.33333333),
            ("p1afempy_ahw", 32, 1),
            ("p1afempy_ahw/elements.dat", 32, 1),
        ],
    )
    def test_volumes_and_an_adaptive_step(self, name, cells, volume):
        mesh = read_mesh(SHARED / name)
        assert (len(mesh.cells), mesh.volumes.sum()) == (cells, pytest.approx(volume))
        first, second = crlib.afem(crlib.Problem(mesh, -1, -0.02), max_steps=2)
        assert first.estimate.lower < second.estimate.upper

    def test_a_vertical_plane(self):
        path = SHARED / "ogs_example4postprocessing.vtu"
        raw = meshio.read(path)
        a, b, c = raw.points[raw.cells_dict["triangle"].T]
        assert_allclose(
            read_mesh(path).volumes, np.linalg.norm(np.cross(b - a, c - a), axis=1) / 2, 1e-6
        )

    def test_groups(self):
        mesh = read_mesh(SHARED / "skfem_square.msh").refined()
        assert_allclose(mesh.side_midpoints[mesh.groups["top"], 1], np.ones(16))
        with pytest.raises(ValueError, match="'bottom'; its groups are: 'left', 'right', 'top'"):
            crlib.Problem(mesh, neumann="bottom")

    def test_mixed_cells(self):
        raw = meshio.read(SHARED / "skfem_mixedtriquad.msh")
        rings = [raw.points[cells] @ [1, 1j, 0] for cells in raw.cells_dict.values()]
        areas = [(z.conj() * np.roll(z, 1, axis=1)).imag.sum(axis=1) / 2 for z in rings]
        mesh = read_mesh(SHARED / "skfem_mixedtriquad.msh")
        assert mesh.volumes.sum() == pytest.approx(sum(np.abs(part).sum() for part in areas))
