"""The workbook's live panels. End a notebook cell with one to show it."""

from ._adaptive import adaptive
from ._bases import bases
from ._bench import bench
from ._comparison import comparison
from ._duality_gap import duality_gap
from ._efficiency import efficiency
from ._indicators import indicators
from ._interpolation import interpolation
from ._iterates import iterates
from ._jumps import jumps
from ._panel import Panel
from ._penalty import penalty
from ._playground import playground
from ._project import project
from ._push import push
from ._race import race
from ._rates import rates
from ._slices import slices
from ._view import View, view

__all__ = [
    "Panel",
    "View",
    "adaptive",
    "bases",
    "bench",
    "comparison",
    "duality_gap",
    "efficiency",
    "indicators",
    "interpolation",
    "iterates",
    "jumps",
    "penalty",
    "playground",
    "project",
    "push",
    "race",
    "rates",
    "slices",
    "view",
]
