from itertools import product

import numpy as np
import pytest
from helpers import assert_optimal, random_problem
from numpy.testing import assert_allclose

import crlib
from crlib import cr, duality, rt


@pytest.fixture(params=product([1, 2, 3], range(100, 108)), ids=str)
def solution(request):
    return crlib.solve(random_problem(*request.param))


def test_signs_complementarity_and_strong_duality(solution):
    problem = solution.problem
    assert_optimal(solution, 1e-12)
    primal = duality.discrete_primal_energy(problem, solution.u)
    assert primal == pytest.approx(duality.discrete_dual_energy(problem, solution.flux), abs=1e-12)


def test_the_flux_is_a_raviart_thomas_field_with_the_right_divergence(solution):
    mesh, d, problem = solution.mesh, solution.mesh.dim, solution.problem
    at_midpoints = solution.flux.at((1 - np.eye(d + 1)) / d)
    outward = (at_midpoints * mesh.normals[mesh.cell_sides]).sum(axis=2) * mesh.signs
    jumps = np.bincount(mesh.cell_sides.ravel(), outward.ravel())
    assert_allclose(jumps[~problem.dirichlet_sides], 0, atol=1e-11)
    by_gauss = (outward * mesh.side_areas[mesh.cell_sides]).sum(axis=1) / mesh.volumes
    assert_allclose(by_gauss, solution.multiplier - problem.load_h, atol=1e-10)


def test_energies_are_infinite_off_their_sets(solution):
    problem, z = solution.problem, solution.flux
    sunk = solution.u - 9 * ~problem.dirichlet_sides
    assert duality.discrete_primal_energy(problem, sunk) == np.inf
    assert duality.discrete_primal_energy(problem, solution.u + 1) == np.inf
    torn = rt.Field(z.mesh, z.means * np.arange(len(z.means))[:, None], z.divergence)
    assert duality.discrete_dual_energy(problem, torn) == -np.inf


@pytest.mark.parametrize("epsilon", [1, 0.03, 1e-4])
def test_the_penalised_solution_solves_its_equation(solution, epsilon):
    problem, mesh = solution.problem, solution.mesh
    soft = crlib.solve_penalized(problem, epsilon)
    springs = np.minimum(soft.cell_means - problem.obstacle_h, 0)
    assert_allclose(epsilon**2 * soft.multiplier, springs, atol=1e-13)
    forces = cr.mean_matrix(mesh).T @ (mesh.volumes * (soft.multiplier - problem.load_h))
    assert_allclose((cr.stiffness(mesh) @ soft.u + forces)[~problem.dirichlet_sides], 0, atol=1e-11)
    # Testing both equations with the difference bounds it by ε ‖λ_h‖ / 2.
    error = ((soft.gradient - solution.gradient) ** 2).sum(axis=1)
    assert mesh.volumes @ error <= epsilon**2 / 4 * (mesh.volumes @ solution.multiplier**2) + 1e-20
