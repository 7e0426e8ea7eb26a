"""Running commands; random meshes and problems; checks that do not rely on crlib's solvers."""

import json
import subprocess
from ast import literal_eval
from pathlib import Path
from zipfile import ZipFile

import nbformat
import numpy as np
from scipy.optimize import nnls

import crlib
from crlib import cr, domains, examples

ROOT = Path(__file__).resolve().parents[1]
RELEASED = ROOT / "tests" / "released"
ROUGH = json.loads((ROOT / "tests" / "reference" / "rough_problems.json").read_text())


def released_chapter(folder=None, suffixes=(".ipynb", ".md")):
    """Chapter 0 as a student saved it in format 1. Its files go into `folder`, if one is given."""
    # Unpacked, git would take the text file for the student's own, renamed, and merge them.
    with ZipFile(RELEASED / "saved_chapter.zip") as archive:
        if folder:
            archive.extractall(folder, [f"00_obstacle_problem{suffix}" for suffix in suffixes])
        return nbformat.reads(archive.read("00_obstacle_problem.ipynb").decode(), as_version=4)


def output(*command, cwd, **options):
    """What a command prints. It must succeed."""
    done = subprocess.run(command, cwd=cwd, capture_output=True, encoding="utf-8", **options)
    assert done.returncode == 0, done.stdout[-3000:] + done.stderr[-3000:]
    return done.stdout


def commit(folder):
    """Commit all files of a folder, in a repository that is made if there is none."""
    for command in ("init -b main", "add .", "-c user.name=test -c user.email=test commit -m test"):
        output("git", *command.split(), cwd=folder)


def shuffled(mesh, rng):
    """The same cells, each with its vertices in a random order."""
    return crlib.Mesh(mesh.points, rng.permuted(mesh.cells, axis=1))


def random_mesh(dim, rng):
    """A distorted, locally refined mesh of roughly the unit cube."""
    if dim == 1:
        base = domains.interval(int(rng.integers(3, 20)))
    elif dim == 2:
        pattern = rng.choice(["diagonal", "alternating", "crossed", "jittered"])
        base = domains.rectangle(int(rng.integers(2, 5)), pattern=str(pattern))
    else:
        base = domains.box(2)
    wobble = 0.04 * base.diameters.min() * rng.uniform(-1, 1, base.points.shape)
    mesh = shuffled(crlib.Mesh(base.points + wobble, base.cells), rng)
    for _ in range(rng.integers(3)):
        mesh = mesh.refined(rng.random(len(mesh.cells)) < 0.2)
    return mesh


def random_problem(dim, seed):
    """Wavy data with partial contact, and a Neumann part in every second problem."""
    rng = np.random.default_rng([dim, seed])
    mesh = random_mesh(dim, rng)

    def wave():
        k, phase = rng.uniform(-6, 6, dim), rng.uniform(0, 6)
        return lambda x: np.sin(k @ x + phase)

    f, chi, g, push = wave(), wave(), wave(), rng.uniform(2, 30)
    return crlib.Problem(
        mesh,
        load=lambda x: push * (f(x) - 0.7),
        obstacle=lambda x: 0.05 * chi(x) - 0.1,
        dirichlet=lambda x: 0.04 * g(x),
        neumann=(lambda x: x[0] > 0.9) if seed % 2 else None,
    )


def with_energy(name):
    """A rough problem or an example, and two numbers that its exact energy lies between."""
    if name not in ROUGH:
        problem = getattr(examples, name)()
        return problem, problem.exact.energy, problem.exact.energy
    entry = ROUGH[name]
    domain, arguments = entry["domain"].removesuffix(")").split("(", 1)
    mesh = getattr(domains, domain)(*literal_eval(f"[{arguments}]"))
    data = (crlib.formula(entry[key]) for key in ("load", "obstacle"))
    return crlib.Problem(mesh, *data), entry["lower"], entry["upper"]


def independent_solution(problem):
    """u_h from the dual problem, by dense algebra and Lawson and Hanson's least squares."""
    mesh, free = problem.mesh, ~problem.dirichlet_sides
    stiffness, means = cr.stiffness(mesh).toarray(), cr.mean_matrix(mesh).toarray()
    u = problem.dirichlet_h.copy()
    load = (means.T @ (mesh.volumes * problem.load_h) - stiffness @ u)[free]
    factor = np.linalg.cholesky(stiffness[np.ix_(free, free)])
    u[free] = np.linalg.solve(factor.T, np.linalg.solve(factor, load))
    # The correction is the shortest w with rows @ w ≥ gap, a least distance problem.
    rows = np.linalg.solve(factor, means[:, free].T).T
    size = 1 + np.sqrt(load @ u[free])
    matrix = np.vstack([rows.T, (problem.obstacle_h - means @ u) / size])
    target = np.r_[np.zeros(free.sum()), 1.0]
    residual = matrix @ nnls(matrix, target, maxiter=100 * len(rows))[0] - target
    u[free] += np.linalg.solve(factor.T, -size * residual[:-1] / residual[-1])
    return u


def assert_optimal(solution, tolerance=1e-10):
    """Boundary values, equilibrium, both signs and complementarity, relative to the data."""
    problem, mesh, u = solution.problem, solution.mesh, solution.u
    stiffness, means = cr.stiffness(mesh), cr.mean_matrix(mesh)
    forces = means.T @ (mesh.volumes * (solution.multiplier - problem.load_h))
    sag = np.abs(means.T @ (mesh.volumes * problem.load_h)) / stiffness.diagonal()
    slack = tolerance * max(np.abs(u).max(), sag.max())
    moves = (stiffness @ u + forces) / stiffness.diagonal()
    gap = means @ u - problem.obstacle_h
    fixed = problem.dirichlet_sides
    assert np.array_equal(u[fixed], problem.dirichlet_h[fixed])
    assert np.abs(moves[~fixed]).max(initial=0) <= slack
    assert solution.multiplier.max() <= 0
    assert gap.min() >= -slack
    assert np.abs(gap[solution.multiplier < 0]).max(initial=0) <= slack
    assert solution.contact[solution.multiplier < 0].all()


def by_active_set(problem, **options):
    *_, last = crlib.active_set(problem, **options)
    assert last.converged
    return last


SOLVERS = [crlib.solve, by_active_set]
