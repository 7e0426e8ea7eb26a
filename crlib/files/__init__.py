"""Meshes in, results out. meshio loads on first use."""
