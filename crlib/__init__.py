"""The Crouzeix–Raviart approximation of the obstacle problem, in one, two and three dimensions.

Data flow one way: Mesh → Problem → Solution → Estimate → marked cells → Mesh.
The notebooks also use `crlib.plots`, `crlib.labs` and `crlib.exercises`.
"""

from . import cr, domains, duality, examples, limits, p0, p1, quadrature, rt
from ._program import SolverError
from .mesh import Mesh
from .problem import Exact, Problem
from .semismooth import Iterate, active_set
from .solution import Solution
from .solver import solve, solve_penalized
