"""The fast solver, and the penalised problem. The paper's method is in `semismooth`."""

from ._multilevel import solve, solve_on_springs, solve_penalized

__all__ = ["solve", "solve_on_springs", "solve_penalized"]
