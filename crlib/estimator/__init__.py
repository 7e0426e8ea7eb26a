"""The primal-dual error estimator, and two brackets on the exact energy."""

from ._certificate import Certificate, certify
from ._doubts import rounding
from ._estimate import Estimate, estimate

__all__ = ["Certificate", "Estimate", "certify", "estimate", "rounding"]
