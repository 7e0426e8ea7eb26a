"""The .node and .ele files of Triangle and TetGen, with markers from .edge, .poly or .face."""

from pathlib import Path

import numpy as np

from .._support.arrays import Array
from ._contents import Contents
from ._text_tables import Row, positions, rows, table

_KINDS = {3: "triangle", 6: "triangle6", 4: "tetra", 10: "tetra10"}


def read(path: Path) -> Contents:
    node_file, cell_file = path.with_suffix(".node"), path.with_suffix(".ele")
    (dim, nodes), (width, cells) = _listed(node_file), _listed(cell_file)
    if not len(nodes) or not len(cells):
        raise ValueError(f"{(cell_file if len(nodes) else node_file).name} is empty")
    if nodes.shape[1] <= dim or cells.shape[1] <= width:
        raise ValueError("the lines have fewer entries than the first line announces")
    kind = "quad" if (dim, width) == (2, 4) else _KINDS.get(width, f"{width}-node")
    numbers = nodes[:, 0]
    contents = Contents(
        nodes[:, 1 : dim + 1], [(kind, positions(numbers, cells[:, 1 : width + 1], cell_file))]
    )
    candidates = [path.with_suffix(end) for end in ([".edge", ".poly"] if dim == 2 else [".face"])]
    for file in [file for file in candidates if file.is_file()][:1]:
        marked, sides = _listed(file)
        column = 7 if kind == "tetra10" and sides.shape[1] > 7 else dim + 1
        if marked and sides.shape[1] > column:
            for marker in np.setdiff1d(sides[:, column], [0]):
                chosen = positions(numbers, sides[sides[:, column] == marker, 1 : dim + 1], file)
                contents.groups.append((f"{marker:g}", "line" if dim == 2 else "triangle", chosen))
    return contents


def _listed(path: Path) -> tuple[int, Array]:
    """The second number of the list's first line, and the lines that it announces."""
    if not path.is_file():
        raise ValueError(f"{path.name} is missing; a .node file and an .ele file belong together")
    found: list[Row] = rows(path)
    if path.suffix == ".poly" and found:
        if found[0][1][0]:  # it has nodes of its own, so it is Triangle's input, not its output
            return 0, np.empty((0, 0))
        found = found[1:]
    if not found:
        raise ValueError(f"{path.name} is empty")
    count, second, *_ = *found[0][1], 0
    if len(found) - 1 < count or (len(found) - 1 > count and path.suffix != ".poly"):
        raise ValueError(
            f"{path.name} is truncated or malformed: "
            f"it announces {count:g} lines and has {len(found) - 1}"
        )
    return int(second), table(found[1 : 1 + int(count)], path)
