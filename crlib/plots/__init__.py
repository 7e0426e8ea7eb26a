"""Pictures in the workbook's one look. Each function draws on the `Axes` that it is given."""

from ._surfaces import surface
from .curves import bracket, convergence
from .maps import cells, contact, flux, mesh
from .pictures import figure, save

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
