from itertools import product
from math import factorial, prod

import numpy as np
import pytest
import skfem
from helpers import random_mesh
from numpy.testing import assert_allclose
from scipy.spatial import KDTree
from skfem.models import laplace, mass

from crlib import cr, p0, p1, quadrature, rt

SKFEM = {
    1: (skfem.MeshLine1, skfem.ElementLineP1, skfem.ElementLineP1),
    2: (skfem.MeshTri, skfem.ElementTriCR, skfem.ElementTriP1),
    3: (skfem.MeshTet, skfem.ElementTetCR, skfem.ElementTetP1),
}


@pytest.fixture(params=product([1, 2, 3], range(3)), ids=str)
def mesh(request):
    dim, seed = request.param
    return random_mesh(dim, np.random.default_rng(seed))


def test_matrices_equal_scikit_fem_s(mesh):
    kind, nonconforming, conforming = SKFEM[mesh.dim]
    theirs = kind(mesh.points.T.copy(), mesh.cells.T.copy())
    for ours, form, element, places in [
        (cr.stiffness, laplace, nonconforming, mesh.side_midpoints),
        (cr.mass, mass, nonconforming, mesh.side_midpoints),
        (p1.stiffness, laplace, conforming, mesh.points),
    ]:
        basis = skfem.Basis(theirs, element())
        order = KDTree(basis.doflocs.T).query(places)[1]
        expected = form.assemble(basis)[order][:, order].toarray()
        assert_allclose(ours(mesh).toarray(), expected, atol=1e-12 * np.abs(expected).max())


@pytest.mark.parametrize("dim", [1, 2, 3])
@pytest.mark.parametrize("degree", [0, 1, 2, 5, 12, 25])
def test_quadrature_is_exact_to_its_degree(dim, degree):
    points, weights = quadrature.rule(dim, degree)
    for powers in np.random.default_rng(0).multinomial(degree, [1 / (dim + 1)] * (dim + 1), 9):
        exact = factorial(dim) * prod(map(factorial, powers)) / factorial(dim + degree)
        assert weights @ (points**powers).prod(axis=1) == pytest.approx(exact, rel=1e-11, abs=0)


def test_interpolants_commute_with_derivatives(mesh):
    k = np.arange(1.0, mesh.dim + 1)
    slopes = cr.gradient(mesh, cr.interpolate(mesh, lambda x: (k @ x) ** 3))
    assert_allclose(slopes, np.outer(p0.project(mesh, lambda x: 3 * (k @ x) ** 2), k), atol=1e-10)
    field = rt.interpolate(mesh, lambda x: x**3)
    assert_allclose(field.divergence, p0.project(mesh, lambda x: 3 * (x**2).sum(0)), atol=1e-10)


def test_discrete_integration_by_parts(mesh):
    v, normal = np.random.default_rng(0).normal(size=(2, len(mesh.sides)))
    y = rt.from_normal(mesh, normal)
    inside = (cr.gradient(mesh, v) * y.means).sum(axis=1) + cr.means(mesh, v) * y.divergence
    assert mesh.volumes @ inside == pytest.approx((mesh.side_areas * v * normal) @ mesh.boundary)
    assert_allclose(y.normal, normal, atol=1e-11)
    assert_allclose(y.jumps, 0, atol=1e-11)


def test_averaging_keeps_a_continuous_function(mesh):
    v = np.random.default_rng(0).normal(size=len(mesh.points))
    assert_allclose(p1.average(mesh, p1.to_cr(mesh, v)), v, atol=1e-13)


def test_an_array_of_the_wrong_kind_is_refused(mesh):
    with pytest.raises(ValueError, match="one value for each side"):
        cr.gradient(mesh, np.zeros(len(mesh.cells)))
