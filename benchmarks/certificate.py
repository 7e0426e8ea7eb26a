"""The width of the proved bracket, and its cost beside a solve and an estimate."""

import json
from ast import literal_eval
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import crlib
from crlib import Problem, Table, domains, examples

from .solver import timed

ROUGH = Path(__file__).parents[1] / "tests" / "reference" / "rough_problems.json"


def problems() -> Iterator[tuple[str, Problem, int]]:
    """Each with the most unknowns that its run may reach."""
    for name, entry in json.loads(ROUGH.read_text()).items():
        domain, arguments = entry["domain"].removesuffix(")").split("(", 1)
        mesh = getattr(domains, domain)(*literal_eval(f"[{arguments}]"))
        data = crlib.formula(entry["load"]), crlib.formula(entry["obstacle"])
        yield name, Problem(mesh, *data), 20_000 if mesh.dim == 2 else 100
    for name in ("corner", "pyramid", "string"):
        yield name, getattr(examples, name)(), 20_000 if name != "string" else 1000
    cube = domains.box(2, (-1, -1, -1), (1, 1, 1))
    yield "paraboloid in 3D", Problem(cube, 0, crlib.formula("0.5 - r^2")), 20_000


def seconds(before: crlib.Step) -> tuple[float, float]:
    """Of the next step's solve and estimate, as the loop does them, and of its certificate."""
    mesh = before.mesh.refined(before.marked)
    first, bounds = timed(
        lambda: crlib.estimate(crlib.solve(before.solution.problem.on(mesh), before.solution))
    )
    return first, timed(lambda: crlib.certify(bounds.solution))[0]


def main() -> None:
    rows = []
    for name, problem, most in problems():
        *_, before, last = crlib.afem(problem, 0.6, max_unknowns=most, mark_by="certificate")
        assert (proof := last.certificate)
        usual, proving = np.min([seconds(before) for _ in range(5)], axis=0)
        width = (proof.upper - proof.lower) / abs(proof.upper)
        rows.append((name, last.unknowns, width, usual, proving, proving / usual))
    heads = "problem", "unknowns", "width ÷ |I(u)|", "solve, estimate", "certify", "ratio"
    print(Table(dict(zip(heads, map(list, zip(*rows)))), ".2g"))


if __name__ == "__main__":
    main()
