import numpy as np
import pytest
from numpy.testing import assert_allclose

from crlib import FormulaError, formula

POINTS = np.random.default_rng(0).uniform(-1, 1, (3, 20))
x, y, z = POINTS
r = np.sqrt(x**2 + y**2 + z**2)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        *[
            (text, x**2)
            for text in ("x^2", "x**2", "x²", "x x", "X^2", "x[0]^2", "\ufeff x^2\u00a0\n")
        ],
        *[(text, 2 * x) for text in ("2x", "2 x", "2·x", "2×x", "2(x)", "x÷0.5", "2e0x")],
        *[(text, x / 2) for text in ("1/2 x", "½x", ".5x", "5e-1x", "5E−1 x", "2^-1 x")],
        ("−x^2", -(x**2)),
        ("2^3^2", 512),
        ("1 - 2 - 3", -4),
        ("8/4/2", 1),
        ("--x", x),
        ("2πx", 2 * np.pi * x),
        ("2pi xy", 2 * np.pi * x * y),
        ("2e^x", 2 * np.exp(x)),
        ("2exp(x)", 2 * np.exp(x)),
        ("xsin(y)^2", x * np.sin(y) ** 2),
        ("(x + 1)(y − 1)", (x + 1) * (y - 1)),
        ("ln(r) + log(r) + log10(100)", 2 * np.log(r) + 2),
        ("max(x, y, 0) + min(x,0)", np.max([x, y, 0 * x], axis=0) + np.minimum(x, 0)),
        ("max(1-x^2,0)", 1 - x**2),
        ("abs(x) + 2|y||z|", abs(x) + 2 * abs(y * z)),
        ("||x| - 1|", 1 - abs(x)),
        ("√2 x", np.sqrt(2) * x),
        ("r⁻¹", 1 / r),
        ("-(0 < x ≤ 0.5) - (y > 0)", -1.0 * ((x > 0) & (x <= 0.5)) - (y > 0)),
        ("where(x > 0, sqrt(x), -1)", np.where(x > 0, np.sqrt(abs(x)), -1)),
        ("cos(φ) + 0 atan2(y, x)", x / np.hypot(x, y)),
        ("9^9^9^9 > 0", 1),
        ("+".join("x" * 240), 240 * x),
    ],
)
def test_formulas_are_read_as_people_type_them(text, expected):
    assert_allclose(formula(text)(POINTS), expected + 0 * x)


@pytest.mark.parametrize(
    ("text", "place", "cause"),
    [
        ("0,5x", ",5x", "decimal comma"),
        ("sin(0,5)", ",5)", "decimal comma"),
        ("(1 + 0,5)", ",5)", "decimal comma"),
        ("max(x,0,5)", ",5)", "decimal comma"),
        ("x, y", ", y", "only between the arguments"),
        ("2 (x + 1", "(x + 1", "never closed"),
        ("x + 1)", ")", "closes nothing"),
        ("x +", "", "ends too early"),
        ("x * * 2", "* 2", "cannot stand here"),
        ("1 + sqr(x)", "sqr(x)", "did you mean sqrt"),
        ("x2", "x2", "a power is x\\^2"),
        ("sin x", "x", "needs brackets"),
        ("max(x)", "max(x)", "two or more"),
        ("x/2pi", "pi", "above or below"),
        ("1 000", "000", "two numbers"),
        ("1.2.3", ".3", "two numbers"),
        ("x = 1", "= 1", "right-hand side"),
        ("1 + z", "z", "no z in 2D"),
        ("np.sin(x)", "np.sin(x)", "leave out 'np.'"),
        ("__import__('os')", "__import__('os')", "unknown name"),
        ("x.real", "real", "unknown name"),
    ],
)
def test_a_mistake_is_pointed_at(text, place, cause):
    with pytest.raises(FormulaError, match=cause) as caught:
        formula(text, dim=2)
    _, line, pointer = str(caught.value).split("\n")
    assert text[caught.value.position :] == place == line[pointer.index("^") :]


@pytest.mark.parametrize(
    ("text", "cause"), [(" ", "empty"), ("(" * 200, "too deeply"), ("x" * 999, "longer than")]
)
def test_limits(text, cause):
    with pytest.raises(FormulaError, match=cause):
        formula(text)


def test_random_text_is_a_function_or_a_formula_error():
    rng, read = np.random.default_rng(0), 0
    pieces = [*"xyr12.,()|+-*/^²<√ e", "max(", "sin(", "where(", "π"]
    for _ in range(5000):
        try:
            function = formula("".join(rng.choice(pieces, rng.integers(1, 8))))
        except FormulaError:
            continue
        read += function(POINTS).shape == (20,)
    assert read > 300


def test_the_longest_product_does_not_exhaust_the_stack():
    assert formula("e" * 500)(POINTS)[0] == pytest.approx(np.exp(500))
