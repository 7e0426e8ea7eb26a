"""Each checker accepts its worked solution, and names typical slips made in that solution."""

import re

import numpy as np
import pytest

import crlib
from crlib import cr, p1, quadrature
from crlib.exercises import check
from crlib.exercises._checker import EXERCISES
from tools import sources

# For each exercise: a piece of the worked solution, a slip in its place, and words of the message.
SLIPS = {
    "string_energy": [("0.5 * ", "", "½"), ("- f", "+ f", "sign"), ("np.diff(x)", "1", "lengths")],
    "free_boundary": [
        ("1 - np", "1 + np", "other root"),
        ("1 - np.sqrt(1 - c)", "c**0.5", "crosses zero"),
    ],
    "carried": [("-np.sum", "np.sum", "sign"), ("solution.mesh.volumes * ", "", "volumes")],
    "cr_values": [("(1 - mesh.dim * b)", "b", "P1 basis"), ("mesh.dim", "2", "2D only")],
    "cr_gradient": [
        ("-mesh.dim", "mesh.dim", "sign"),
        ("mesh.dim", "1", "factor d"),
        ("mesh.dim", "2", "2D only"),
    ],
    "rt_divergence": [
        ("mesh.signs * ", "", "orientation"),
        (" / mesh.volumes", "", "volume"),
        ("mesh.side_areas * ", "", "areas"),
    ],
    "penalty_multiplier": [
        ("epsilon**2", "epsilon", "ε²"),
        ("np.minimum", "-np.minimum", "sign"),
        (", 0)", ", 99)", "pull"),
    ],
    "flux_at_corners": [
        ("multiplier - load", "load - multiplier", "sign"),
        ("multiplier - load", "-load", "left out"),
        (" / mesh.dim", "", "divide by d"),
    ],
    "dual_energy": [
        ("- work", "+ work", "wrong sign"),
        ("problem.mesh.volumes * ", "", "volumes"),
        ("0.5", "1", "½"),
    ],
    "next_active": [
        ("* volumes ", "", "volumes"),
        ("+ alpha", "- alpha", "sign"),
        ("< 0", "<= 0", "strict"),
    ],
    "complementarity": [("minimum", "maximum", "take min"), ("* volumes ", "", "volumes")],
    "is_optimal": [
        ("pushes and ", "", "pulls"),
        ("above and ", "", "negative gap"),
        (" and complementary", "", "without contact"),
    ],
    "orders": [("h[1:] / h[:-1]", "0.5", "halved"), ("h[1:] / h[:-1]", "h[:-1] / h[1:]", "sign")],
    "energy_distance": [("np.sqrt", "", "square root"), ("mesh.volumes * ", "", "volumes")],
    "multiplier_error": [
        ("-solution", "solution", "sign"),
        ("solution.mesh.volumes * ", "", "volumes"),
    ],
    "node_average": [(" / np.bincount(nodes)", "", "the sum"), ("] = 0", "] += 0", "boundary")],
    "eta_b": [
        ("-solution", "solution", "sign"),
        ("- under", "- mesh.volumes * solution.problem.obstacle_h", "true χ"),
    ],
    "oscillation": [
        ("diameters**2", "diameters", "squared"),
        ("* rest", "* rest / mesh.volumes", "volumes"),
    ],
    "mark": [
        ("theta**2", "theta", "θ²"),
        ("-indicators", "indicators", "smallest"),
        (" + 1", "", "one cell"),
    ],
    "extrapolate": [("return c -", "return c +", "sign"), ("2 * b", "b", "second difference")],
    "adaptive_rate": [
        ("-d *", "-", "rate in N"),
        ("-d *", "d *", "sign"),
        ("-d *", "-2 *", "2D only"),
    ],
    "wall_distance": [("minimum", "maximum", "farther"), ("abs", "", "left and the lower")],
    "under_ceiling": [("-crlib", "crlib", "mirror image"), ("-load", "load", "load must be")],
    "torque": [
        ("-2 *", "2 *", "sign"),
        ("-2 *", "-", "factor 2"),
        ("solution.mesh.volumes * ", "", "volumes"),
    ],
}


def definitions(solved):
    return {
        match[1]: match[0]
        for path, notebook in sources.course().items()
        if (path.parent.name == "solutions") == solved
        for cell in notebook.cells
        if (match := re.match(r"def (\w+)\(.*(?=exercises\.check)", cell.source, re.S))
    }


WORKED, BLANK = definitions(True), definitions(False)


def verdict(name, code):
    names = {"np": np, "crlib": crlib, "cr": cr, "p1": p1, "quadrature": quadrature}
    exec(code, names)
    return check(names[name])


def test_chapters_checkers_and_slips_cover_the_same_exercises():
    assert set(WORKED) == set(BLANK) == set(EXERCISES) == set(SLIPS)
    assert min(map(len, SLIPS.values())) >= 2


@pytest.mark.parametrize("name", SLIPS)
def test_an_exercise(name):
    assert verdict(name, WORKED[name]).status == "right"
    assert verdict(name, BLANK[name]).status == "unanswered"
    for old, new, words in SLIPS[name]:
        head, body = WORKED[name].split("\n", 1)
        result = verdict(name, head + "\n" + body.replace(old, new))
        assert result.status == "wrong" and words in result.message


@pytest.mark.parametrize(
    ("name", "function", "words"),
    [
        ("free_boundary", lambda c: 1 / 0, "raised ZeroDivisionError"),
        ("free_boundary", lambda c: "a", "returns a str"),
        ("free_boundary", lambda c: np.nan, "gives nan"),
        ("cr_gradient", lambda mesh, v: v, r"shape \(33,\) on a 2D mesh, where \(18, 2\)"),
        ("mark", lambda indicators, theta: [], r"misses cell \d+, where the arguments are"),
    ],
)
def test_other_wrong_answers_are_described(name, function, words):
    result = check(function, name)
    assert result.status == "wrong" and re.search(words, result.message)


def test_a_student_s_error_stays_text():
    def extrapolate(a, b, c):
        raise ValueError("<img src=x>")

    assert "&lt;img src=x&gt;" in check(extrapolate)._repr_html_()
