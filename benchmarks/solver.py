"""crlib.solve beside its peers, its growth with the mesh, and its share of an adaptive run."""

import argparse
import resource
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from typing import Any

import numpy as np

import crlib
from crlib import Problem, Table, examples
from crlib.mesh import refined_uniformly

from . import peers

# The example, its refinements, whether it is given as bare arrays, and the peers beyond PIQP.
CASES = [
    ("radial", 6, False, "Clarabel cold nested"),
    ("ball", 5, False, "Clarabel cold nested"),
    ("corner", 4, False, "Clarabel cold nested"),
    ("pyramid", 4, False, "Clarabel cold nested"),
    ("biactive", 4, False, "Clarabel cold nested"),
    ("radial", 7, False, "Clarabel"),
    ("ball", 6, False, "Clarabel"),
    ("radial", 6, True, ""),
    ("ball", 5, True, ""),
    ("radial", 7, True, ""),
    ("ball", 6, True, ""),
    ("radial_3d", 3, False, ""),
]


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    start = time.process_time()
    result = work()
    return time.process_time() - start, result


def ours(name: str, times: int, bare: bool) -> tuple[float, crlib.Solution]:
    """From a new mesh to the solution: quadrature of the data, assembly and all coarser levels."""
    start: Problem = getattr(examples, name)()
    mesh = refined_uniformly(start.mesh, times)
    mesh = crlib.Mesh(mesh.points, mesh.cells) if bare else mesh
    return timed(lambda: crlib.solve(start.on(mesh)))


def compared(name: str, times: int, bare: bool, others: str, repeats: int) -> dict[str, Any]:
    levels = [getattr(examples, name)()]
    for _ in range(times):
        levels.append(levels[-1].refined())
    programs, free = [peers.assembled(level) for level in levels], ~levels[-1].dirichlet_sides
    parents = [level.mesh.parents for level in levels[1:]]
    solvers: dict[str, Callable[[], Any]] = {
        "spsolve": partial(peers.unconstrained, programs[-1]),
        "PIQP": partial(peers.by_piqp, programs[-1]),
        "Clarabel": partial(peers.by_clarabel, programs[-1]),
        "cold": lambda: peers.by_active_set(programs[-1])[0],
        "nested": partial(peers.by_nested_active_set, programs, parents),
    }
    seconds: dict[str, list[float]] = {key: [] for key in ["crlib", *solvers]}
    distance = 0.0
    for _ in range(repeats):  # in turns, so that a busy spell of the machine hits all alike
        duration, solution = ours(name, times, bare)
        seconds["crlib"].append(duration)
        for key in ["spsolve", "PIQP", *others.split()]:
            if sum(seconds[key]) < 15:
                duration, u = timed(solvers[key])
                seconds[key].append(duration)
                if key != "spsolve":
                    distance = max(distance, np.abs(u - solution.u[free]).max())
    if not distance <= 1e-4:  # interior point methods converge slowly on biactive cells
        sys.exit(f"{name}: the answers differ by {distance:.1e}")
    best = {key: min(values, default=np.nan) for key, values in seconds.items()}
    return {
        "problem": name + ", bare" * bare,
        "cells": len(solution.mesh.cells),
        **best,
        "PIQP / crlib": best["PIQP"] / best["crlib"],
        "nested / crlib": best["nested"] / best["crlib"],
        "crlib / spsolve": best["crlib"] / best["spsolve"],
        "distance": distance,
    }


def growth(times: int, repeats: int) -> dict[str, Any]:
    """For a process of its own, whose peak memory is then that of this size."""
    duration, solution = ours("radial", times, False)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (
        1e6 if sys.platform == "darwin" else 1e6 / 1024
    )
    row = {"cells": len(solution.mesh.cells), "factorisations": solution.factorizations}
    bands = solution.band_work
    del solution
    best = min([duration, *(ours("radial", times, False)[0] for _ in range(repeats - 1))])
    return {**row, "on bands": bands, "seconds": best, "peak MB": round(peak)}


def adaptive_run() -> dict[str, Any]:
    """The loop of `afem`. Evaluating the data on a new mesh counts as refining."""
    problem, solution = examples.corner(), None
    seconds = dict.fromkeys(["solve", "estimate", "mark", "refine"], 0.0)

    def phase(name: str, work: Callable[..., Any], *arguments: Any) -> Any:
        duration, result = timed(partial(work, *arguments))
        seconds[name] += duration
        return result

    while True:
        solution = phase("solve", crlib.solve, problem, solution)
        estimate = phase("estimate", crlib.estimate, solution)
        marked = phase("mark", crlib.doerfler, estimate.indicators, 0.5)
        if problem.unknowns >= 100_000:
            rest = sum(seconds.values()) - seconds["solve"]
            return {
                "unknowns": problem.unknowns,
                **seconds,
                "rest / solve": rest / seconds["solve"],
            }
        problem = phase("refine", problem.on, phase("refine", problem.mesh.refined, marked))


def show(title: str, rows: list[dict[str, Any]]) -> None:
    print(
        f"\n{title}\n{Table({key: [row[key] for row in rows] for key in rows[0]}, '.3g')}",
        flush=True,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=3, help="the best of so many counts")
    repeats = parser.parse_args().repeats
    # These come first: a new process inherits the peak memory of its parent.
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        show("Radial problem", list(pool.map(growth, range(4, 9), [repeats] * 5)))
    show("AFEM on the corner, seconds", [adaptive_run()])
    show("Seconds of processor time", [compared(*case, repeats) for case in CASES])


if __name__ == "__main__":
    main()
