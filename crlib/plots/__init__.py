"""Pictures in the workbook's one look. Each function draws on the `Axes` that it is given."""

from ._curves import bracket, convergence
from ._figure import figure, save
from ._maps import cells, contact, flux, mesh
from ._surfaces import surface

__all__ = [
    "bracket",
    "cells",
    "contact",
    "convergence",
    "figure",
    "flux",
    "mesh",
    "save",
    "surface",
]
