"""Folders of tables, as MATLAB courses keep their meshes."""

import numpy as np
import pytest
from helpers import random_mesh
from mesh_writers import (
    FLAT,
    SOLID,
    assert_same,
    folder_with,
    numbered,
    refused,
    sides,
    sizes,
    text,
)

from crlib import Problem, domains, read_mesh

pytestmark = pytest.mark.filterwarnings("error")
SAVED = {
    "plain": lambda rows: text(rows).encode(),
    "floats": lambda rows: text(rows, "  {:.16e}").encode(),
    "fortran": lambda rows: text(rows, "{:.16E}").replace("E", "D").encode(),
    "tabs": lambda rows: text(rows, separator="\t").encode(),
    "commas": lambda rows: text(rows, separator=",").encode(),
    "commas and spaces": lambda rows: text(rows, separator=", ").encode(),
    "semicolons": lambda rows: text(rows, separator=";").encode(),
    "decimal commas": lambda rows: text(rows, separator=";").replace(".", ",").encode(),
    "decimal commas and tabs": lambda rows: text(rows, separator="\t").replace(".", ",").encode(),
    "matlab rows": lambda rows: text(rows, separator=",").replace("\n", ";\n").encode(),
    "quoted": lambda rows: text(rows, '"{}"', ",").encode(),
    "header": lambda rows: ("x y\n" + text(rows)).encode(),
    "numbered header": lambda rows: ("node 1, node 2\n" + text(rows, separator=",")).encode(),
    "count": lambda rows: (f"{len(rows)}\n" + text(rows)).encode(),
    "comments": lambda rows: ("% für 2 Zwecke\n" + text(rows) + "# end").encode("cp1252"),
    "blank lines": lambda rows: ("\n" + text(rows).replace("\n", "\n \n")).encode(),
    "byte-order mark": lambda rows: text(rows).encode("utf-8-sig"),
    "utf-16": lambda rows: text(rows).encode("utf-16"),
    "utf-16 without mark": lambda rows: text(rows).encode("utf-16-be"),
    "windows": lambda rows: text(rows).replace("\n", "\r\n").encode(),
    "numbered rows": lambda rows: numbered(rows).encode(),
}


@pytest.mark.parametrize("style", SAVED)
@pytest.mark.parametrize("clean", [FLAT, SOLID], ids=["2D", "3D"])
@pytest.mark.parametrize("first", [0, 1])
def test_matlab_folders(tmp_path, style, clean, first):
    mesh = read_mesh(folder_with(tmp_path, SAVED[style], clean, first or "rows" in style))
    assert_same(mesh, clean)
    assert {k: v.tolist() for k, v in mesh.groups.items()} == {
        "neumann": clean.groups["top"].tolist()
    }


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("elements", "", "elements.dat is empty"),
        ("elements", "1 5 6\n1 6", "line 2 of elements.dat.*truncated"),
        ("elements", "1 5 6\n2 6 7 3\n", "line 2 of elements.dat.*of one length"),
        ("elements4", "1 5 2 6", "crosses itself"),
        ("elements", "1 5 2 6\n2 6 3 7", "crosses itself"),
        ("elements", "1 5 17", "index 17 in elements.dat is out of range"),
        ("elements", "1 5 6.5", "index 6.5"),
        ("elements", "1 5 6", "cells are missing"),
        ("coordinates", "O 0\n" + text(FLAT.points[1:]), "line 1 of coordinates.dat holds 'O'"),
        ("elements", "#DIV/0!,5,6\n1,6,2", "line 1 of elements.dat holds '#DIV/0!'"),
        ("elements", "about 1,5,6\n1,6,2", "line 1 of elements.dat holds 'about'"),
        ("coordinates", "0,,0\n", "empty entry"),
        ("neumann", "1 2 3", "needs 2 nodes"),
    ],
)
def test_bad_matlab_folders(tmp_path, name, content, cause):
    (folder_with(tmp_path) / f"{name}.dat").write_text(content)
    refused(tmp_path, cause)


def save(folder, **tables):
    for name, rows in tables.items():
        (folder / f"{name}.dat").write_text(rows if isinstance(rows, str) else text(rows))
    return folder


@pytest.mark.parametrize("dim", [1, 2, 3])
@pytest.mark.parametrize("first", [0, 1])
@pytest.mark.parametrize("materials", [[0], [1], [0, 1], [1, 2, 3], [7000], "numbers"])
def test_a_column_of_materials_or_of_row_numbers_is_no_node(tmp_path, dim, first, materials):
    for seed in range(3):
        rng = np.random.default_rng(seed)
        clean = random_mesh(dim, rng)
        cells = clean.cells + first
        if materials != "numbers":
            cells = text(np.column_stack([cells, rng.choice(materials, len(cells))]))
        elements = numbered(cells) if materials == "numbers" else cells
        assert_same(read_mesh(save(tmp_path, coordinates=clean.points, elements=elements)), clean)


@pytest.mark.parametrize("clean", [FLAT, SOLID], ids=["2D", "3D"])
def test_a_very_thin_mesh_keeps_its_dimension(tmp_path, clean):
    points = clean.points * [1e-6, 1, 1][: clean.dim]
    mesh = read_mesh(save(tmp_path, coordinates=points, elements=clean.cells + 1))
    assert mesh.volumes.sum() == pytest.approx(1e-6)


def test_nodes_may_be_numbered_in_any_order_and_cells_with_gaps(tmp_path):
    nodes = numbered(FLAT.points[::-1], range(16, 0, -1))
    cells = numbered(FLAT.cells + 1, range(10, 190, 10))
    assert_same(read_mesh(save(tmp_path, coordinates=nodes, elements=cells)), FLAT)


def boxes(n, m):
    """The points and the quadrilaterals of a grid on the unit square."""
    index = np.arange((n + 1) * (m + 1)).reshape(n + 1, m + 1)
    corners = [index[:-1, :-1], index[1:, :-1], index[1:, 1:], index[:-1, 1:]]
    return domains.rectangle((n, m)).points, np.stack(corners, axis=2).reshape(-1, 4)


@pytest.mark.parametrize("shape", [(1, 1), (1, 4), (2, 2), (4, 3)])
@pytest.mark.parametrize("first", [0, 1])
@pytest.mark.parametrize("turn", range(4))
@pytest.mark.parametrize("material", ["", " 1"])
@pytest.mark.parametrize("written", [text, numbered])
def test_four_columns_of_nodes_are_quadrilaterals(tmp_path, shape, first, turn, material, written):
    points, quads = boxes(*shape)
    rows = written(np.roll(quads, turn, axis=1) + first).replace("\n", material + "\n")
    save(tmp_path, coordinates=points, elements=rows)
    with pytest.warns(UserWarning, match="cut into two triangles"):
        mesh = read_mesh(tmp_path)
    assert (len(mesh.cells), mesh.volumes.sum()) == (2 * len(quads), pytest.approx(1))


@pytest.mark.parametrize("fourth", [lambda a, b, c: a, lambda a, b, c: c, lambda a, b, c: 0])
def test_triangles_among_quadrilaterals_in_one_table(tmp_path, fourth):
    points, quads = boxes(3, 2)
    a, b, c, d = quads[0] + 1
    halves = [[*nodes, fourth(*nodes)] for nodes in [(a, b, c), (a, c, d)]]
    with pytest.warns(UserWarning, match="cut into two triangles"):
        mesh = read_mesh(save(tmp_path, coordinates=points, elements=[*halves, *quads[1:] + 1]))
    assert (len(mesh.cells), mesh.volumes.sum()) == (12, pytest.approx(1))


@pytest.mark.parametrize("elements", ["1 2 3 1\n1 3 4 2", "1 2 3 2\n3 4 1 1", "1 2 3 0\n1 3 4 1"])
def test_two_triangles_of_two_materials_with_marked_sides(tmp_path, elements):
    square, marked = [[0, 0], [1, 0], [1, 1], [0, 1]], "1 2 1\n2 3 1\n3 4 2\n"
    mesh = read_mesh(save(tmp_path, coordinates=square, elements=elements, boundary=marked))
    assert mesh.volumes.tolist() == [0.5, 0.5]
    assert sizes(mesh) == {"boundary": 3, "boundary:1": 2, "boundary:2": 1}
    assert Problem(mesh, neumann=1).neumann_sides.sum() == 2


def test_any_table_of_sides_is_a_group_and_others_are_passed_over(tmp_path):
    save(folder_with(tmp_path), inlet=sides(FLAT, "left") + 1, u=FLAT.points[:, :1] + 0.1)
    (tmp_path / "right.csv").write_text(text(sides(FLAT, "right") + 1, separator=","))
    (tmp_path / "README.txt").write_text("A plate.\n16\npoints, and so on")
    save(tmp_path, dirichlet_values="0.5\n0.25\n")
    assert sizes(read_mesh(tmp_path)) == {"neumann": 3, "inlet": 3, "right": 3}


@pytest.mark.parametrize(
    ("rows", "cause"),
    [("1\n2\n", "needs 2 nodes"), ("1 16\n", "no sides"), ("1 99\n", "out of range")],
)
def test_a_table_of_whole_numbers_that_is_no_group_gets_a_warning(tmp_path, rows, cause):
    with pytest.warns(UserWarning, match=f"fixed.*{cause}"):
        assert sizes(read_mesh(save(folder_with(tmp_path), fixed=rows))) == {"neumann": 3}


@pytest.mark.parametrize("name", ["a_{}", "{}_a"])
def test_several_meshes_in_one_folder(tmp_path, name):
    for letter, clean in [("a", FLAT), ("b", SOLID)]:
        tables = {"c4n": clean.points, "n4e": clean.cells + 1, "lid": sides(clean, "top") + 1}
        save(tmp_path, **{name.replace("a", letter).format(k): v for k, v in tables.items()})
    refused(tmp_path, "several meshes; give one of the files .*c4n")
    mesh = read_mesh(tmp_path / f"{name.format('n4e')}.dat")
    assert_same(mesh, FLAT)
    assert sizes(mesh) == {name.format("lid"): 3}
    assert Problem(mesh, neumann="lid").neumann_sides.sum() == 3
