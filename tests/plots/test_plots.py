import numpy as np
import pytest
from helpers import random_problem

import crlib
from crlib import domains, plots
from crlib.plots import _slices


@pytest.mark.parametrize("axis", [0, 1, 2])
@pytest.mark.parametrize("position", [0, 0.3, 0.5, 1])
def test_a_slice_covers_the_cross_section_once(axis, position):
    mesh = domains.box(2).refined([0, 7, 20]).refined([3])
    x, y = _slices.cut(mesh, axis, position)[0].T
    areas = np.abs((x * np.roll(y, 1, axis=0) - y * np.roll(x, 1, axis=0)).sum(axis=0)) / 2
    assert areas.sum() == pytest.approx(1)


@pytest.mark.parametrize("dim", [1, 2, 3])
@pytest.mark.filterwarnings("error")
def test_maps_draw_in_every_dimension(dim):
    solution = crlib.solve(random_problem(dim, 0))
    mesh, (fig, axes) = solution.mesh, plots.figure(3, 2)
    plots.contact(axes[0], solution)
    plots.mesh(axes[1], mesh, [0])
    plots.cells(axes[2], mesh, solution.multiplier)
    plots.cells(axes[3], mesh, mesh.volumes, log=True)
    plots.cells(axes[4], mesh, 0 * mesh.volumes)
    plots.convergence(axes[5], [1, 2], {"zero": [0, 0]}, slope=1)
    assert fig._repr_png_().startswith(b"\x89PNG") and all(ax.has_data() for ax in axes)


def test_the_contact_cells_are_the_orange_ones():
    solution, (_, ax) = crlib.solve(crlib.examples.radial().refined(2)), plots.figure()
    plots.contact(ax, solution)
    (orange,) = [
        c for c in ax.collections if np.allclose(c.get_facecolor()[0], [230 / 255, 159 / 255, 0, 1])
    ]
    drawn = [path.vertices[:3] for path in orange.get_paths()]
    assert np.array_equal(drawn, solution.mesh.corners[solution.contact])


def test_bad_arguments_are_refused():
    solution, (_, ax) = crlib.solve(crlib.examples.radial_3d()), plots.figure()
    with pytest.raises(ValueError, match="misses the mesh"):
        plots.contact(ax, solution, position=2)
    with pytest.raises(ValueError, match="one value for each cell"):
        plots.cells(ax, solution.mesh, solution.u)
    with pytest.raises(ValueError, match="3D axes"):
        plots.surface(ax, domains.rectangle(1), [0, 1])
