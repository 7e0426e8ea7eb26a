"""The small files in inputs/, most of them written by Gmsh, VTK and FreeFem, and their kin."""

import shutil
import warnings
from pathlib import Path

import meshio
import numpy as np
import pytest
from mesh_writers import FLAT, SOLID, XYZ, assert_same, gmsh, numbered, refused, sides, sizes, text

from crlib import Problem, read_mesh

pytestmark = pytest.mark.filterwarnings("error")
INPUTS = Path(__file__).parent / "inputs"
NAMED = dict.fromkeys(["bottom", "right", "top", "left"], 8)
NUMBERED = dict.fromkeys(["11", "12", "13", "14"], 8)
READ = {
    "embedded_line.msh": (1, NAMED, "'crack' lies inside the domain"),
    "loose_line.msh": (1, {"a": 8, "12": 16}, "'loose' lies inside the domain"),
    "nonmatching_circle.msh": (1, {}, "seam.*will be clamped"),
    "partitioned.msh": (1, NAMED, None),
    "partitioned_binary.msh": (1, {"a": 8, "12": 16}, None),
    "float_tags.vtu": (1, {"5": 1, "6": 1}, None),
    "two_arrays.vtu": (1, {"5": 1, "6": 1}, None),
    "strings.vtu": (1, {"11": 8, "12": 16}, None),
    "short_names": (1, {"n4sDb": 2, "n4sNb": 2}, None),
    "prefixed": (1, {"plate_bc_0": 2, "plate_bc_1": 2}, None),
    "material": (1, {}, None),
    "mixed": (1.5, {"dirichlet": 2}, "quadrilaterals.*cut into two triangles"),
    "gmsh_binary.vtk": (1, NUMBERED, None),
    "vtk51_binary.vtk": (1, NUMBERED, None),
    "image.vtk": (1, {}, "cut into two triangles"),
    "meshtags.xdmf": (1, {"5": 1, "6": 1}, None),
    "timeseries.xdmf": (1, {}, None),
    "freefem.msh": (1, {"1": 2, "2": 2}, None),
    "medit.mesh": (1, {"1": 2, "2": 2}, None),
    "freefem_square.mesh": (1, dict.fromkeys("1234", 3), None),
    "freefem_cube.meshb": (1, dict.fromkeys("123456", 8), None),
}


@pytest.mark.parametrize("name", READ)
def test_measure_groups_and_warning(name):
    measure, groups, warning = READ[name]
    if warning:
        with pytest.warns(UserWarning, match=f"{name}: .*{warning}") as caught:
            mesh = read_mesh(INPUTS / name)
        assert [note.filename for note in caught] == [__file__]
    else:
        mesh = read_mesh(INPUTS / name)
    assert (mesh.volumes.sum(), sizes(mesh)) == (pytest.approx(measure, rel=1e-12), groups)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("overlap_disc.msh", r"overlap near \(0\.\d+, 0\.\d+\).*BooleanFragments"),
        ("parametric.msh", "parametric coordinates.*SaveParametric = 0"),
        ("lz4.vtu", "LZ4.*ZLib"),
        ("polydata.vtk", "POLYDATA.*save the result as .vtu"),
        ("pixels.vtu", "pixels.*Tetrahedralize"),
    ],
)
def test_what_is_not_read_is_named_with_its_cure(name, cause):
    refused(INPUTS / name, cause)


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.msh", "$NOD\n0\n$ENDNOD\n", "format 1.*4.1"),
        ("a.msh", '(0 "grid")\n(2 2)\n', "Fluent"),
        ("a.msh", "$MeshFormat\n4.1 0 8\n$EndMeshFormat\n", "no .Nodes"),
        ("a.mesh", "MFEM mesh v1.0\n", "MFEM"),
        ("a.mesh", "Dimension 2\nTrianglesP2\n0\nEnd\n", "TrianglesP2.*first order"),
        ("a.vtu", '<VTKFile type="PolyData"></VTKFile>', "PolyData.*.vtu"),
        ("a.vtu", f"<VTKFile>{2 * '<Piece NumberOfCells=`1`/>'}</VTKFile>", "2 pieces"),
        ("a.vtu", "<html></html>", "<html>"),
        ("a.vtk", "version https://git-lfs.github.com/spec/v1\n", "does not begin"),
        ("a.xdmf", '<Xdmf><Topology TopologyType="2DSMesh"/></Xdmf>', "structured grid"),
        ("a.xml", '<dolfin><mesh celltype="interval"/></dolfin>', "interval cells.*XDMF"),
    ],
)
def test_other_kinds_of_files_are_named(tmp_path, name, content, cause):
    (tmp_path / name).write_text(content.replace("`", '"'))
    refused(tmp_path / name, cause)


@pytest.mark.parametrize(
    "name", ["freefem.msh", "medit.mesh", "freefem_cube.meshb", "meshtags.xdmf", "gmsh_binary.vtk"]
)
def test_a_file_that_is_cut_off_never_passes_in_silence_with_less(tmp_path, name):
    data, whole = (INPUTS / name).read_bytes(), sizes(read_mesh(INPUTS / name))
    for length in range(0, len(data), 1 + len(data) // 150):
        (tmp_path / name).write_bytes(data[:length])
        try:
            mesh = read_mesh(tmp_path / name)
        except (ValueError, UserWarning):
            continue
        # A legacy VTK file that ends with its cells is a sound file without arrays.
        assert sizes(mesh) == whole or (b"SCALARS" in data and b"SCALARS" not in data[:length])


def test_one_partition_of_several_gets_a_warning():
    with pytest.warns(UserWarning, match="1 of 3 partitions"):
        assert read_mesh(INPUTS / "one_partition.msh").volumes.sum() < 0.4


def test_neumann_finds_groups_by_number_and_explains_the_others():
    with pytest.warns(UserWarning, match="crack"):
        mesh = read_mesh(INPUTS / "embedded_line.msh").refined()
    for given in (11, "11", np.int32(11), 11.0, {11}, np.array([11])):
        chosen = Problem(mesh, neumann=given).neumann_sides
        assert np.array_equal(np.flatnonzero(chosen), mesh.groups["bottom"])
    with pytest.raises(ValueError, match="'crack' lies inside the domain"):
        Problem(mesh, neumann="crack")
    with pytest.raises(ValueError, match="'dom' is made of cells"):
        Problem(mesh, neumann=["top", "dom"])


@pytest.mark.parametrize("version", ["2.2", "4.1"])
def test_groups_that_are_not_or_not_wholly_on_the_boundary(tmp_path, version):
    across = np.vstack([sides(FLAT, "top"), FLAT.sides[~FLAT.boundary][:1]])
    blocks = [("line", across, [1]), ("triangle", FLAT.cells, [1])]
    path = gmsh(tmp_path / "a.msh", XYZ, blocks, version, False, [(1, 2, "lost")])
    with pytest.warns(UserWarning) as caught:
        assert sizes(read_mesh(path)) == {"1": 3}
    assert "'1' partly lies inside" in str(caught[0].message)
    assert "'lost' has no elements" in str(caught[1].message)


@pytest.mark.parametrize("suffix", ["vtu", "vtk", "xdmf"])
@pytest.mark.parametrize(
    ("arrays", "groups"),
    [
        ({"a": (np.nan, 5.0, 1234567.0)}, {"5": 3, "1234567": 3}),
        ({"a": (1, 0, 0)}, {"0": 6}),
        ({"u": (1.0, 0.25, 1.0), "a": (0.5, 5, 5)}, {"5": 6}),
        ({"partition": (1, 1, 2), "global_bc": (0, 2, 1)}, {"1": 3, "2": 3}),
        ({"GlobalElementId": (1, 2, 3)}, {}),
        ({"a": (1, 3, 3), "b": (0, 5, 6)}, {"3": 6, "5": 3, "6": 3}),
        ({"a": (0, 5, 6), "b": (0.0, 6.0, 7.0)}, {"5": 3, "6": 3, "b:6": 3, "7": 3}),
        ({"gmsh:geometrical": (1, 1, 2), "gmsh:physical": (1, 5, 5)}, {"5": 6}),
    ],
)
def test_every_array_of_tags_gives_groups(tmp_path, suffix, arrays, groups):
    if suffix == "xdmf":
        pytest.importorskip("h5py")
    blocks = [("triangle", FLAT.cells), ("line", [*sides(FLAT, "top"), *sides(FLAT, "left")])]
    data = {n: [np.full(18, tags[0]), np.repeat(tags[1:], 3)] for n, tags in arrays.items()}
    meshio.write(tmp_path / f"a.{suffix}", meshio.Mesh(XYZ, blocks, cell_data=data))
    assert sizes(read_mesh(tmp_path / f"a.{suffix}")) == groups


def test_tags_on_points_get_a_warning(tmp_path):
    tags = {"boundary_id": np.arange(16) % 3}
    meshio.write(tmp_path / "a.vtu", meshio.Mesh(XYZ, [("triangle", FLAT.cells)], tags))
    with pytest.warns(UserWarning, match="markers are on nodes.*boundary_id"):
        read_mesh(tmp_path / "a.vtu")


def test_xdmf_with_points_among_its_cells(tmp_path):
    pytest.importorskip("h5py")
    blocks = [("vertex", [[0], [3]]), ("line", sides(FLAT, "top")), ("triangle", FLAT.cells)]
    meshio.write(tmp_path / "a.xdmf", meshio.Mesh(XYZ, blocks))
    assert_same(read_mesh(tmp_path / "a.xdmf"), FLAT)


def test_a_line_across_an_upright_mesh_lies_inside(tmp_path):
    points = np.vstack([XYZ, [[0.2, 0.3, 0], [0.7, 0.4, 0]]])[:, [0, 2, 1]]
    blocks = [("line", [[16, 17]], [1]), ("triangle", FLAT.cells, [2])]
    with pytest.warns(UserWarning, match="'1' lies inside"):
        read_mesh(gmsh(tmp_path / "a.msh", points, blocks, "4.1", False))


def test_unreadable_arrays_do_not_cost_the_mesh(tmp_path):
    path = Path(shutil.copy(INPUTS / "gmsh_binary.vtk", tmp_path))
    path.write_bytes(path.read_bytes() + b"\nPOINT_DATA 98\nEDGE_FLAGS flags bit\n")
    with pytest.warns(UserWarning, match="arrays are left out.*EDGE_FLAGS"):
        assert read_mesh(path).volumes.sum() == pytest.approx(1)


def test_long_markers_stay_apart_and_markers_of_nodes_get_a_warning(tmp_path):
    nodes = np.column_stack([SOLID.points, np.arange(27) % 3])
    (tmp_path / "a.node").write_text(f"27 3 0 1\n{numbered(nodes)}")
    (tmp_path / "a.ele").write_text(f"48 4 0\n{numbered(SOLID.cells + 1)}")
    with pytest.warns(UserWarning, match="markers are on nodes.*.face"):
        read_mesh(tmp_path / "a.ele")
    faces = np.vstack([sides(SOLID, "top"), sides(SOLID, "left")]) + 1
    marked = np.column_stack([faces, np.repeat([1234567, 1234568], 8)])
    (tmp_path / "a.face").write_text(f"16 1\n{numbered(marked)}")
    assert sizes(read_mesh(tmp_path / "a.ele")) == {"1234567": 8, "1234568": 8}


@pytest.mark.parametrize("clean", [FLAT, SOLID], ids=["2D", "3D"])
@pytest.mark.parametrize("suffix", ["msh", "mesh"])
def test_freefem_and_medit_keep_all_digits(tmp_path, clean, suffix):
    tables = [clean.points, clean.cells + 1, sides(clean, "top") + 1]
    lines = [text(rows).replace("\n", " 4\n") for rows in tables]
    if suffix == "msh":
        content = text([[len(rows) for rows in tables]]) + "".join(lines)
    else:
        names = ["Vertices", *["Tetrahedra", "Triangles", "Edges"][3 - clean.dim :]]
        content = f"MeshVersionFormatted 1 # single precision\nDimension\n{clean.dim}\n"
        content += "".join(f"{n} {len(t)}\n{rows}" for n, t, rows in zip(names, tables, lines))
        content += "RequiredVertices\n1\n1\nEnd"
    (tmp_path / f"a.{suffix}").write_text(content, newline="\r\n")
    mesh = read_mesh(tmp_path / f"a.{suffix}")
    assert_same(mesh, clean)
    assert np.array_equal(mesh.groups["4"], clean.groups["top"])


def test_a_time_series_as_meshio_writes_it(tmp_path, monkeypatch):
    pytest.importorskip("h5py")
    monkeypatch.chdir(tmp_path)
    with meshio.xdmf.TimeSeriesWriter("a.xdmf") as writer:
        writer.write_points_cells(FLAT.points, [("triangle", FLAT.cells)])
        for time in (0, 1):
            writer.write_data(time, point_data={"u": FLAT.points[:, 0]})
    assert_same(read_mesh("a.xdmf"), FLAT)


def test_two_meshes_in_one_xdmf_file_are_refused(tmp_path):
    content = (INPUTS / "timeseries.xdmf").read_text()
    grid = content[content.index('<Grid Name="mesh"') : content.rindex("</Grid>")]
    moved = grid.replace("0 0 1 0 1 1 0 1", "2 0 3 0 3 1 2 1")
    (tmp_path / "a.xdmf").write_text(f"<Xdmf><Domain>{grid}{moved}</Domain></Xdmf>")
    refused(tmp_path / "a.xdmf", "several meshes")


@pytest.mark.parametrize("seed", range(5))
def test_a_quadrilateral_keeps_its_area_whether_convex_or_not(tmp_path, seed):
    rng = np.random.default_rng(seed)
    for _ in range(10):
        angles = np.pi / 2 * (np.arange(4) + rng.uniform(-0.45, 0.45, 4))
        z = rng.uniform(0.1, 1, 4) * np.exp(rng.choice([1j, -1j]) * angles)
        axes = np.linalg.qr(rng.normal(size=(3, 3)))[0][:2]
        points = np.column_stack([z.real, z.imag]) @ axes
        path = gmsh(tmp_path / "a.msh", points, [("quad", [[0, 1, 2, 3]], [1])], "4.1", True)
        with warnings.catch_warnings(action="ignore"):
            area = read_mesh(path).volumes.sum()
        assert area == pytest.approx(abs((z.conj() * np.roll(z, 1)).imag.sum()) / 2)
