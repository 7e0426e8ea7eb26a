"""Folders with coordinates.dat, elements.dat, and one more .dat file for each boundary part."""

from pathlib import Path

import numpy as np

from .._support.arrays import Array
from ._contents import Contents
from ._text_tables import positions, rows, table

_NODES, _CELLS = ("coordinates", "c4n"), ("elements", "elements3", "n4e")
_BOUNDARIES = ("dirichlet", "neumann", "robin", "boundary", "db", "nb")
_KINDS = {1: "vertex", 2: "line", 3: "triangle", 4: "tetra", 6: "triangle6", 10: "tetra10"}


def read(folder: Path) -> Contents:
    files = {p.stem.lower(): p for p in sorted(folder.iterdir()) if p.suffix.lower() == ".dat"}
    if "elements4" in files and len(_table(files.pop("elements4"))):
        raise ValueError("elements4.dat holds quadrilaterals; cut each into two triangles")
    node_file, cell_file = (_needed(files, names) for names in (_NODES, _CELLS))
    points, cells = _table(node_file), _table(cell_file)
    for file, values in [(node_file, points), (cell_file, cells)]:
        if not values.size:
            raise ValueError(f"{file.name} is empty")

    numbered = _has_numbers(points, cells)
    if numbered:
        numbers, points = points[:, 0], points[:, 1:]
        cells = _without_numbers(cells, points.shape[1] + 1)
    else:
        numbers = np.arange(len(points)) + (0 if cells.min() == 0 else 1)
    width = cells.shape[1]
    kind = "quad" if (width, points.shape[1]) == (4, 2) else _KINDS.get(width, f"{width}-node")
    contents = Contents(points, [(kind, positions(numbers, cells, cell_file))])

    dim = {"line": 1, "tetra": 3, "tetra10": 3}.get(kind, 2)
    for name, file in files.items():
        if not name.startswith(_BOUNDARIES) or not (sides := _table(file)).size:
            continue
        sides = _without_numbers(sides, dim) if numbered else sides
        if sides.shape[1] != dim:
            raise ValueError(f"{file.name} needs {dim} nodes in each line, not {sides.shape[1]}")
        contents.groups.append((file.stem, _KINDS[dim], positions(numbers, sides, file)))
    return contents


def _needed(files: dict[str, Path], names: tuple[str, ...]) -> Path:
    for name in names:
        if name in files:
            return files[name]
    raise ValueError(f"the folder has no {names[0]}.dat")


def _table(path: Path) -> Array:
    found = rows(path)
    if len(found) > 1 and len(found[0][1]) == 1 < len(found[1][1]):  # a count in the first line
        if found[0][1][0] != len(found) - 1:
            raise ValueError(f"{path.name} is truncated: it announces {found[0][1][0]:g} lines")
        found = found[1:]
    return table(found, path)


def _counts_up(column: Array) -> bool:
    return bool((column % 1 == 0).all() and column[0] >= 0 and (np.diff(column) > 0).all())


def _has_numbers(points: Array, cells: Array) -> bool:
    """Whether the first column numbers the nodes, as in Alberty, Carstensen and Funken's files."""
    if points.shape[1] < 3 or not _counts_up(points[:, 0]):
        return False
    fits = bool(np.isin(cells[:, 1:], points[:, 0]).all())
    return points.shape[1] > 3 or points[0, 0] == 1 or fits


def _without_numbers(values: Array, width: int) -> Array:
    counted = np.array_equal(values[:, 0], values[0, 0] + np.arange(len(values)))
    return values[:, 1:] if values.shape[1] == width + 1 and counted else values
