import io
from base64 import b64decode

import numpy as np
import pytest
from helpers import random_problem
from PIL import Image

import crlib
from crlib import domains, plots
from crlib.plots import _slices, maps, windows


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


@pytest.mark.parametrize("name", crlib.examples.__all__)
@pytest.mark.parametrize("zoom", [1, 3])
def test_the_dashed_line_is_where_the_exact_solution_leaves_the_obstacle(name, zoom):
    problem = getattr(crlib.examples, name)()
    mesh, radius = problem.mesh, {"corner": 0.75, "ball": 0.69, "string": 0.29}.get(name, 1)
    centre = np.array([-radius, 0, 0][: mesh.dim]) * (name not in ("pyramid", "biactive"))
    shown = windows.window(mesh, position=0.5, zoom=zoom, centre=centre)
    line = maps.exact_edge(problem, shown)
    line = line[np.isfinite(line).all(axis=1)]
    x = np.vstack([line.T, np.full(len(line), 0.5)])[: mesh.dim]
    gap = lambda x: problem.exact.u(x) - problem.obstacle_at(x)
    assert len(line) > 1 and abs(gap(x)).max() < (1e-2 if name == "pyramid" else 1e-6)
    if name == "corner":  # off the rays on which u = 0
        assert not ((x[0] > 0) & (x[1] < 0)).any()
        x = x[:, (x[0] < -0.1) | (x[1] > 0.1)]
    if name == "pyramid":
        x = x[:, abs(x[0]) < 0.8]
    steps = 0.05 * np.vstack([np.eye(mesh.dim), -np.eye(mesh.dim)])
    assert np.max([gap(x + step[:, None]) for step in steps], axis=0).min() > 1e-6


def test_a_zoomed_map_shows_the_smallest_cells_and_all_others_in_its_window():
    *_, step = crlib.afem(crlib.examples.corner(), max_steps=10)
    mesh, (_, ax) = step.mesh, plots.figure()
    plots.contact(ax, step.solution, zoom=32)
    low, high = np.transpose([ax.get_xlim(), ax.get_ylim()])
    assert np.allclose(high - low, 4 / 32) and (low < 0).all() and (high > 0).all()
    inside = ((mesh.barycenters > low) & (mesh.barycenters < high)).all(axis=1)
    assert mesh.volumes[inside].min() == mesh.volumes.min()
    assert set(np.flatnonzero(inside)) <= set(windows.window(mesh, zoom=32).cells)


@pytest.mark.parametrize("dim", [1, 2, 3])
@pytest.mark.filterwarnings("error")
def test_a_window_stays_in_the_mesh_s_box_in_every_dimension(dim):
    solution, (fig, axes) = crlib.solve(random_problem(dim, 0)), plots.figure(3)
    mesh, far = (
        solution.mesh,
        {"zoom": 4, "centre": [99, 99, solution.mesh.points[:, -1].mean()][:dim]},
    )
    plots.contact(axes[0], solution, **far)
    plots.mesh(axes[1], mesh, **far)
    plots.cells(axes[2], mesh, -solution.multiplier, scale="pressure", **far)
    assert [ax.get_xlim()[1] for ax in axes] == pytest.approx([mesh.points[:, 0].max()] * 3)
    assert fig._repr_png_()


def test_a_window_may_hold_no_cell():
    solution, (fig, axes) = crlib.solve(crlib.examples.corner()), plots.figure(2)
    plots.contact(axes[0], solution, zoom=8, centre=(1, -1))
    plots.cells(axes[1], solution.mesh, solution.cell_means, zoom=8, centre=(1, -1))
    assert fig._repr_png_() and not axes[1].collections[0].get_paths()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"zoom": 0.5}, "zoom must be"),
        ({"zoom": "8"}, "zoom must be"),
        ({"zoom": 2, "centre": 0}, "needs 2 finite coordinates"),
        ({"scale": "viridis"}, "scale must be one of 'height'"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(ValueError, match=message):
        plots.cells(plots.figure()[1], domains.rectangle(1), [0, 1], **options)


def test_a_figure_is_sharp_and_has_a_text_alternative(monkeypatch):
    fig, ax = plots.figure()
    plots.convergence(ax, [1, 2], {"$e_u$": [1, 2]}, title="<errors>")
    data, metadata = fig._repr_mimebundle_()
    assert set(data) == {"image/png", "text/plain"}
    assert metadata == {"image/png": {"width": 603, "alt": "A figure: <errors>; unknowns N; e_u."}}
    assert Image.open(io.BytesIO(b64decode(data["image/png"]))).width == 1206 and fig.dpi == 116
    monkeypatch.setenv("JPY_SESSION_NAME", "own.ipynb")
    html = plots.figure(alt='"><b>')[0]._repr_mimebundle_()[0]["text/html"]
    assert html.endswith('width="603" alt="&quot;&gt;&lt;b&gt;">')


def test_a_free_boundary_of_one_s_own_is_called_like_data_and_stays_in_the_domain():
    def line(function):
        exact = crlib.Exact(abs, abs, free_boundary=function)
        problem = crlib.Problem(domains.l_shape(), exact=exact)
        return maps.exact_edge(problem, windows.window(problem.mesh))

    x, y = line(lambda x: np.array([1.0, 1.0]) @ x - 0.1).T
    assert np.nanmax(abs(x + y - 0.1)) < 1e-12 and np.nanmin(x) < -0.8 and np.nanmax(x) < 0.11
    assert line(0.5) is None
    with pytest.raises(ValueError, match="free_boundary is NaN"):
        line(lambda x: np.log(x[0]))


def test_each_scale_spans_what_its_quantity_needs():
    def limits(values, scale):
        ax = plots.figure()[1]
        plots.cells(ax, domains.rectangle(1), values, scale=scale)
        return ax.collections[0].get_clim()

    assert limits([1e6, 1e6 + 1], "height") == (1e6, 1e6 + 1)
    assert limits([1, 2], "pressure") == (0, 2) and limits([-3, 2], "pressure") == (-3, 3)
    with pytest.raises(ValueError, match="the pressure is −multiplier"):
        limits([-3, 0], "pressure")


def test_in_3d_the_slice_goes_through_the_centre():
    assert windows.window(domains.box(2), zoom=2, centre=(0.5, 0.5, 0.9)).plane == {2: 0.9}
