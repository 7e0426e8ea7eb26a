"""Quadratic programs with lower bounds. Nothing here knows a mesh or a problem."""
