"""Cutting the edges and faces that span the domain between boundary nodes."""

from itertools import combinations

import numpy as np
import pytest
from helpers import random_mesh

from crlib import Mesh, domains
from crlib.mesh import side_ancestors, without_chords


def faces(simplices):
    sizes = range(1, simplices.shape[1] + 1)
    return {f for row in simplices.tolist() for k in sizes for f in combinations(sorted(row), k)}


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("dim", [2, 3])
def test_no_chord_is_left_and_the_mesh_conforms(dim, seed):
    rng = np.random.default_rng(seed)
    mesh = random_mesh(dim, rng)
    sides = mesh.boundary & (rng.random(len(mesh.sides)) < 0.7)
    cut = without_chords(mesh, sides)
    assert len(cut.cells) > len(mesh.cells)
    checked = Mesh(cut.points, cut.cells)
    assert checked.side_areas[checked.boundary].sum() == pytest.approx(
        mesh.side_areas[mesh.boundary].sum()
    )
    np.testing.assert_allclose(np.bincount(cut.parents, cut.volumes), mesh.volumes)
    kept = cut.sides[cut.boundary & sides[side_ancestors(cut, mesh, cut.parents)]]
    nodes = set(kept.ravel().tolist())
    assert {face for face in faces(cut.cells) if set(face) <= nodes} == faces(kept)


def test_a_mesh_without_chords_is_kept():
    for mesh in (domains.interval(3), domains.rectangle(2, pattern="crossed")):
        assert without_chords(mesh, mesh.boundary) is mesh
