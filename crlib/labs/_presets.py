"""The playground's domains and ready-made problems."""

from typing import Any, NamedTuple

# The name of a function in crlib.domains, and its arguments.
DOMAINS: dict[str, tuple[str, tuple[Any, ...]]] = {
    "square (−1, 1)²": ("rectangle", (4, (-1, -1), (1, 1), "crossed")),
    "square (−1.5, 1.5)²": ("rectangle", (4, (-1.5, -1.5), (1.5, 1.5))),
    "square (−2, 2)²": ("rectangle", (4, (-2, -2), (2, 2))),
    "L-shape": ("l_shape", (4, 2.0)),
    "unit disc": ("disc", (8,)),
    "interval (−1, 1)": ("interval", (8, -1, 1)),
    "cube (−1.5, 1.5)³": ("box", (4, (-1.5, -1.5, -1.5), (1.5, 1.5, 1.5))),
}


class Preset(NamedTuple):
    domain: str
    load: str
    obstacle: str
    dirichlet: str
    example: str | None = None  # the function in crlib.examples that knows the solution


_BUMP = "max(0, (2r - 0.5)(1.5 - 2r))"
PRESETS = {
    "spiral": Preset(
        "unit disc", "0", "0.5 (1 - r^2) - 0.12 + 0.04 min(1, 4r) cos(22r - phi)", "0"
    ),
    "elastoplastic torsion": Preset("square (−1, 1)²", "-4", "max(|x|, |y|) - 1", "0"),
    "block": Preset("square (−1, 1)²", "0", "-1 + 1.5 (|x| < 0.3)(|y| < 0.3)", "0"),
    "string": Preset("interval (−1, 1)", "0", "1/2 - x^2", "0", "string"),
    "radial": Preset("square (−1.5, 1.5)²", "-2", "0", "r^2/2 - ln(r) - 1/2", "radial"),
    "ball": Preset(
        "square (−2, 2)²",
        "0",
        "(1 - r min(r, 0.9)) / sqrt(1 - min(r, 0.9)^2)",
        "-0.680259411891717 ln(r/2)",
        "ball",
    ),
    "biactive": Preset("square (−1, 1)²", "-12 max(x, 0)^2", "0", "max(x, 0)^4", "biactive"),
    "corner": Preset(
        "L-shape",
        f"r^(2/3) sin(2phi/3) {_BUMP} (140 {_BUMP}/r + 480 (1 - 2r)) - (r > 7/8)",
        "0",
        "0",
        "corner",
    ),
    "pyramid": Preset("square (−1, 1)²", "1", "1 - max(|x|, |y|)", "0", "pyramid"),
    "radial in 3D": Preset("cube (−1.5, 1.5)³", "-3", "0", "r^2/2 + 1/r - 3/2", "radial_3d"),
}
