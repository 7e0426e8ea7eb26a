"""The time that `Mesh` takes with all its checks, as meshes grow."""

import time
import warnings
from typing import Any

import numpy as np

import crlib
from crlib import domains

Arrays = tuple[Any, Any]


def arrays(mesh: crlib.Mesh) -> Arrays:
    return mesh.points, mesh.cells


def square(cells: int) -> Arrays:
    return arrays(domains.rectangle(round((cells / 2) ** 0.5), pattern="jittered"))


def graded(cells: int) -> Arrays:
    points, triangles = arrays(domains.l_shape(round((cells / 6) ** 0.5)))
    return points * np.abs(points).max(axis=1, keepdims=True) ** 3, triangles


def stretched(cells: int) -> Arrays:
    points, triangles = square(cells)
    return points * [1, 0.01] @ [[0.8, 0.6], [-0.6, 0.8]], triangles


def strip(cells: int) -> Arrays:
    return arrays(domains.rectangle((cells // 2, 1), upper=(cells // 2, 1)))


def cube(cells: int) -> Arrays:
    return arrays(domains.box(round((cells / 6) ** (1 / 3))))


def seam(cells: int) -> Arrays:
    (left, first), (right, second) = cube(2 * cells // 5), cube(3 * cells // 5)
    return np.vstack([left, right + np.eye(3)[0]]), np.vstack([first, second + len(left)])


CASES = {
    "square": square,
    "L-shape, graded": graded,
    "square, stretched 100:1 and turned": stretched,
    "strip, one cell wide": strip,
    "cube": cube,
    "two cubes with a seam": seam,
}


def seconds(points: Any, cells: Any) -> float:
    start = time.perf_counter()
    crlib.Mesh(points, cells)
    return time.perf_counter() - start


def main() -> None:
    warnings.simplefilter("ignore")
    crlib.limits.max_cells = crlib.limits.max_cells_3d = 10**6
    print("| mesh | 60,000 cells | 600,000 cells | ratio per cell |\n|---|---|---|---|")
    for name, make in CASES.items():
        meshes = [make(cells) for cells in (60_000, 600_000)]
        small, large = (min(seconds(*mesh) for _ in range(3)) for mesh in meshes)
        ratio = large / small * len(meshes[0][1]) / len(meshes[1][1])
        print(f"| {name} | {small:.2f} s | {large:.1f} s | {ratio:.1f} |", flush=True)


if __name__ == "__main__":
    main()
