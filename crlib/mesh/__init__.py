"""Simplicial meshes in one, two and three dimensions.

Conventions for the whole package: a mesh has n points, m cells and s sides in d dimensions.
Local side i of a cell lies opposite its vertex i. The order of a cell's vertices is free.
"""

from ._mesh import (
    Mesh,
    ancestors,
    cells_at,
    group_named,
    refined_uniformly,
    side_ancestors,
    with_groups,
    with_sides,
    without_chords,
)

__all__ = [
    "Mesh",
    "ancestors",
    "cells_at",
    "group_named",
    "refined_uniformly",
    "side_ancestors",
    "with_groups",
    "with_sides",
    "without_chords",
]
