"""Users' data: numbers, Python functions and typed formulas. Nothing here knows a mesh."""
