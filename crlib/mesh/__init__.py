"""Simplicial meshes in one, two and three dimensions.

Conventions for the whole package: a mesh has n points, m cells and s sides in d dimensions.
Local side i of a cell lies opposite its vertex i. The order of a cell's vertices is free.
"""

from ._mesh import Mesh, ancestors, refined_uniformly, side_ancestors, with_groups, without_chords

__all__ = [
    "Mesh",
    "ancestors",
    "refined_uniformly",
    "side_ancestors",
    "with_groups",
    "without_chords",
]
