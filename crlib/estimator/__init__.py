"""The primal-dual error estimator, and a bracket on the exact energy."""

from ._estimate import Estimate, estimate

__all__ = ["Estimate", "estimate"]
