"""A user's program for release cea5f55, with every public name and argument. Never change it."""

import sys
from pathlib import Path

import numpy as np

import crlib
import crlib.limits
from crlib import labs, plots
from crlib.convergence import aitken, eoc, rate
from crlib.cr import corner_values, gradient, interpolate, mass, mean_matrix, means, stiffness
from crlib.domains import box, disc, interval, l_shape, rectangle
from crlib.duality import (
    discrete_dual_energy,
    discrete_primal_energy,
    dual_energy,
    marini,
    primal_energy,
)
from crlib.errors import APosteriori, APriori, a_posteriori, a_priori, energy, multiplier
from crlib.examples import ball, biactive, corner, pyramid, radial, radial_3d, string
from crlib.exercises import Verdict, check
from crlib.p0 import project
from crlib.p1 import average, to_cr
from crlib.quadrature import integrate, rule, side_means
from crlib.rt import Field, from_normal

MESH = """points cells coarser parents dim sides cell_sides side_cells boundary signs corners
volumes gradients barycenters diameters chunkiness size side_midpoints side_areas normals groups"""
PROBLEM = """mesh load obstacle dirichlet neumann obstacle_gradient boundary_values exact unknowns
neumann_sides dirichlet_sides dirichlet_nodes load_h obstacle_h dirichlet_h"""
SOLUTION = """problem mesh u multiplier contact factorizations band_work cell_means gradient flux
primal_energy dual_energy"""
ESTIMATE = "solution a b c oscillation gaps lower upper guaranteed indicators eta v"
EXERCISES = """string_energy free_boundary carried cr_values cr_gradient rt_divergence
penalty_multiplier flux_at_corners dual_energy next_active complementarity is_optimal orders
energy_distance multiplier_error node_average eta_b oscillation mark extrapolate adaptive_rate
wall_distance under_ceiling torque"""
PANELS = """push bases interpolation penalty jumps duality_gap iterates rates indicators efficiency
adaptive race"""


def show(name, *values):
    print(name, *(f"{np.abs(np.asarray(value) * 1.0).sum():.5f}" for value in values))


def has(thing, names):
    print(type(thing).__name__, [name for name in names.split() if not hasattr(thing, name)])


def refused(kind, work):
    try:
        work()
    except kind:
        print(kind.__name__)


folder, f = Path(sys.argv[1]), crlib.formula(text="x^2 + y", dim=2)
for mesh in [
    interval(n=3, lower=0, upper=2),
    l_shape(n=2, size=1, pattern="jittered", seed=1),
    disc(n=2, radius=2),
    box(n=1, lower=(0, 0, 0), upper=(1, 2, 3)),
    rectangle(n=2, lower=(0, 0), upper=(1, 1), pattern="crossed", seed=0),
]:
    show(" ".join(mesh.groups), mesh.volumes, mesh.refined(marked=[0]).diameters)
mesh = crlib.Mesh(
    points=mesh.points, cells=mesh.cells, groups={"a": mesh.sides[mesh.groups["top"]]}
)
exact = crlib.Exact(u=f, gradient=lambda x: [2 * x[0], 1], energy=0)
options = {"obstacle_gradient": 0, "boundary_values": "midpoints", "exact": exact}
problem = crlib.Problem(mesh=mesh, load=-40, obstacle=-0.1, dirichlet=f, neumann="a", **options)
problem = problem.refined(times=0).on(mesh=mesh.refined())
solution, mesh = crlib.solve(problem=problem, start=None), problem.mesh
u, v, z = solution.u, crlib.solve_conforming(problem=problem), solution.flux
*_, last = crlib.active_set(problem=problem, alpha=2, start=solution, max_steps=50)
estimate = crlib.estimate(solution=solution, v=problem.averaged(v=u))
limits = {"tolerance": 1e-3, "max_unknowns": 999, "alpha": 1, "mark_by": "gaps"}
steps = list(crlib.afem(problem=problem, theta=1, max_steps=2, **limits))
for thing, names in [(mesh, MESH), (problem, PROBLEM), (solution, SOLUTION), (estimate, ESTIMATE)]:
    has(thing, names)
has(last, f"{SOLUTION} step active converged")
has(steps[1], "index solution estimate marked mesh unknowns")
print(type(solution) is crlib.Solution, type(last) is crlib.Iterate)
print(type(estimate) is crlib.Estimate, type(steps[0]) is crlib.Step)
show("solvers", u, v, last.u, crlib.solve_penalized(problem=problem, epsilon=0.1).multiplier)
show("estimator", estimate.eta, estimate.lower, estimate.upper, steps[1].unknowns)
show("marks", crlib.doerfler(indicators=[1, 5, 1, 3], theta=0.8))

for function in (project, integrate, side_means, interpolate):
    show(function.__name__, function(mesh=mesh, function=f, degree=2))
show("rule", *rule(dim=2, degree=3))
show("cr", *(op(mesh=mesh, v=u) for op in (means, gradient, corner_values, average)))
show("p1", *(op(mesh=mesh, v=v) for op in (crlib.p1.means, crlib.p1.gradient, to_cr)))
show("nodal", crlib.p1.interpolate(mesh=mesh, function=f))
matrices = stiffness, mass, mean_matrix, crlib.p1.stiffness
show("matrices", *(matrix(mesh=mesh).toarray() for matrix in matrices))
for y in [
    Field(mesh=mesh, means=z.means, divergence=z.divergence),
    from_normal(mesh=mesh, normal=z.normal),
    crlib.rt.interpolate(mesh=mesh, field=exact.gradient, degree=2),
    marini(problem=problem, u=u, multiplier=solution.multiplier),
]:
    show("rt", y.outflow, y.normal, y.jumps, y.variation, y.at(barycentric=np.eye(3)))
free = {"problem": problem, "constrained": False}
show("primal", discrete_primal_energy(v=u, **free), primal_energy(v=v, **free))
show("dual", discrete_dual_energy(y=z, **free), dual_energy(y=z, **free))
before, after = a_priori(solution=solution), a_posteriori(estimate=estimate)
print(type(before) is APriori, type(after) is APosteriori, *vars(before), *vars(after))
show("errors", before.u, after.reduced, energy(estimate=estimate))
show("dual norm", multiplier(solution=solution, refinements=1))
h, e = [1, 0.5, 0.2], [3, 2, 1.5]
show("convergence", eoc(h=h, errors=e)[1:], rate(h=h, errors=e), aitken(values=e))
examples = [example(pattern="crossed") for example in (ball, biactive, corner)]
examples += [radial(pattern="crossed", boundary_values="means"), string(), pyramid(), radial_3d()]
show("examples", *(example.exact.energy for example in examples))

path = crlib.write_vtu(path=folder / "a.vtu", result=solution)
table = crlib.Table(columns={"h": h}, formats=".2f")
show("files", crlib.read_mesh(path=path).volumes, table["h"])
print(table.write(path=folder / "a.csv").name)
refused(crlib.FormulaError, lambda: crlib.formula("2 +"))
refused(crlib.SolverError, lambda: list(crlib.active_set(problem, max_steps=1)))

figure, axes = plots.figure(columns=4, rows=2, surfaces=1)
plots.surface(ax=axes[0], mesh=mesh, heights=solution.cell_means, title="", contact=[0])
plots.mesh(ax=axes[1], mesh=mesh, marked=[0], title="")
plots.contact(ax=axes[2], solution=solution, title="", axis=2, position=None)
plots.cells(axes[3], mesh, values=estimate.c, title="", log=True, limits=None, axis=2, position=0)
plots.flux(ax=axes[4], field=z, title="")
plots.convergence(ax=axes[5], x=h, series={"e": e}, slope=1, xlabel="h", title="", dashed=True)
plots.bracket(ax=axes[6], steps=steps, title="", dashed=False)
print(plots.save(figure=figure, path=folder / "a.png").name)
panels = [getattr(labs, name)() for name in PANELS.split()] + [labs.playground(mesh_file=path)]
panels += [labs.bench(quantity="errors"), labs.slices(solution=crlib.solve(radial_3d()))]
for panel in panels:
    print(isinstance(panel, labs.Panel), bool(panel.caption), bool(panel.controls), panel.error)
print(panel.save(path=folder / "a.pdf").name)
verdicts = [check(function=lambda *_: None, name=name) for name in EXERCISES.split()]
print({(type(one) is Verdict, one.status, bool(one.message)) for one in verdicts})

for limit, work in [
    ("max_cells", mesh.refined),
    ("max_cells_3d", box),
    ("max_file_bytes", lambda: crlib.read_mesh(path)),
]:
    setattr(crlib.limits, limit, 1)
    refused(crlib.limits.SizeLimitError, work)
