"""crlib.solve beside its peers, its growth with the mesh, and its share of an adaptive run."""

import argparse
import resource
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from dataclasses import replace
from functools import partial
from multiprocessing import get_context
from tempfile import TemporaryDirectory
from types import ModuleType
from typing import Any

import numpy as np

import crlib
from crlib import Table, examples

from . import hard_cases, peers
from .commits import checked_out

Case = Callable[[Any], Any]  # from a version of crlib to a problem on a new mesh


def example(name: str, times: int, bare: bool = False) -> Case:
    def build(library: Any) -> Any:
        problem = getattr(library.examples, name)().refined(times)
        return hard_cases.bare(problem, library) if bare else problem

    return build


# The name, the problem, and the peers beyond PIQP.
CASES: list[tuple[str, Case, str]] = [
    ("radial", example("radial", 3), ""),
    ("radial", example("radial", 6), "Clarabel cold nested"),
    ("ball", example("ball", 5), "Clarabel cold nested"),
    ("corner", example("corner", 4), "Clarabel cold nested"),
    ("pyramid", example("pyramid", 4), "Clarabel cold nested"),
    ("biactive", example("biactive", 4), "Clarabel cold nested"),
    ("radial", example("radial", 7), "Clarabel"),
    ("ball", example("ball", 6), "Clarabel"),
    ("radial, bare", example("radial", 6, bare=True), ""),
    ("ball, bare", example("ball", 5, bare=True), ""),
    ("radial, bare", example("radial", 7, bare=True), ""),
    ("ball, bare", example("ball", 6, bare=True), ""),
    ("radial in 3D", example("radial_3d", 3), ""),
    *[(name, case, "") for name, case in hard_cases.NAMED.items() if name != "radial, bare"],
]


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    start = time.process_time()
    result = work()
    return time.process_time() - start, result


def ours(case: Case, library: Any = crlib) -> tuple[float, Any]:
    """From a mesh to the solution: quadrature of the data, assembly and all coarser levels."""
    problem = case(library)
    return timed(lambda: library.solve(replace(problem)))


def compared(
    name: str, case: Case, others: str, repeats: int, beside: ModuleType | None
) -> dict[str, Any]:
    problem = case(crlib)
    meshes = [problem.mesh]
    while "nested" in others and meshes[0].coarser is not None:
        meshes.insert(0, meshes[0].coarser)
    programs = [peers.assembled(problem.on(mesh)) for mesh in meshes]
    parents, free = [mesh.parents for mesh in meshes[1:]], ~problem.dirichlet_sides
    solvers: dict[str, Callable[[], Any]] = {
        "spsolve": partial(peers.unconstrained, programs[-1]),
        "PIQP": partial(peers.by_piqp, programs[-1]),
        "Clarabel": partial(peers.by_clarabel, programs[-1]),
        "cold": lambda: peers.by_active_set(programs[-1])[0],
        "nested": partial(peers.by_nested_active_set, programs, parents),
    }
    seconds: dict[str, list[float]] = {key: [] for key in ["crlib", "beside", *solvers]}
    distance = 0.0
    for _ in range(repeats):  # in turns, so that a busy spell of the machine hits all alike
        duration, solution = ours(case)
        seconds["crlib"].append(duration)
        if beside:
            with suppress(beside.SolverError):
                seconds["beside"].append(ours(case, beside)[0])
        for key in ["spsolve", "PIQP", *others.split()]:
            if sum(seconds[key]) < 5:
                duration, u = timed(solvers[key])
                seconds[key].append(duration)
                if key != "spsolve":
                    distance = max(distance, np.abs(u - solution.u[free]).max())
    if not distance <= 1e-4:  # interior point methods converge slowly on biactive cells
        sys.exit(f"{name}: the answers differ by {distance:.1e}")
    best = {key: min(values, default=np.nan) for key, values in seconds.items()}
    return {
        "problem": name,
        "cells": len(solution.mesh.cells),
        **best,
        "crlib / beside": best["crlib"] / best["beside"],
        "PIQP / crlib": best["PIQP"] / best["crlib"],
        "crlib / spsolve": best["crlib"] / best["spsolve"],
        "distance": distance,
    }


def counted(name: str, problems: list[crlib.Problem]) -> dict[str, Any]:
    """The most factorisations that one of the problems takes."""
    return {
        "problem": name,
        **{
            solve.__name__: max(hard_cases.factorisations(solve, p)[0] for p in problems)
            for solve in (crlib.solve, crlib.solve_conforming)
        },
    }


def growth(times: int, repeats: int) -> dict[str, Any]:
    """For a process of its own, whose peak memory is then that of this size."""
    duration, solution = ours(example("radial", times))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (
        1e6 if sys.platform == "darwin" else 1e6 / 1024
    )
    row = {"cells": len(solution.mesh.cells), "factorisations": solution.factorizations}
    bands = solution.band_work
    del solution
    best = min([duration, *(ours(example("radial", times))[0] for _ in range(repeats - 1))])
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
    parser.add_argument("--beside", metavar="COMMIT", help="also time the crlib of this commit")
    arguments = parser.parse_args()
    repeats = arguments.repeats
    # These come first: a new process inherits the peak memory of its parent.
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        show("Radial problem", list(pool.map(growth, range(4, 9), [repeats] * 5)))
    show("AFEM on the corner, seconds", [adaptive_run()])
    groups = {name: [case(crlib)] for name, case in hard_cases.NAMED.items()}
    groups["300 seeded"] = [hard_cases.seeded(seed) for seed in range(300)]
    show("Factorisations of all sizes", [counted(*group) for group in groups.items()])
    with TemporaryDirectory() as folder:
        beside = checked_out(arguments.beside, folder) if arguments.beside else None
        show("Seconds of processor time", [compared(*case, repeats, beside) for case in CASES])


if __name__ == "__main__":
    main()
