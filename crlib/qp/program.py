"""The linear algebra of one active set step, for a quadratic program with lower bounds.

    minimise ½ |G u + offset|² − load · u    subject to    B u ≥ bound

With A = GᵀG and a force μ ≤ 0 for each constraint (μ_T = |T| λ_T), a step fixes B u = bound on an
active set and μ = 0 off it. That is a saddle point problem. We factorise the positive definite
matrix A + Bᵀ diag(w) B instead, with huge weights w on the active set, and remove the penalty's
error by a few corrections with the same factors.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import block_array, csr_array, diags_array
from scipy.sparse.linalg import splu

from .._support.arrays import Array, largest

RIGID = 1e9  # the weight, relative to the stiffness, that stands for an exact constraint
_SIGN_TOLERANCE = 1e-13  # relative gaps and forces below this are rounding noise
_CHECK_TOLERANCE = 1e-10  # relative defect allowed in the final check

_Corrector = Callable[[Array, Array], tuple[Array, Array]]


class SolverError(RuntimeError):
    """A solver could not produce a solution that passes the optimality check."""


class State(NamedTuple):
    u: Array
    force: Array
    active: Array


@dataclass(eq=False)
class Program:
    gradient: csr_array  # G
    offset: Array
    load: Array
    means: csr_array  # B
    bound: Array
    stiffness: Array  # for each constraint, the force that moves it by about one unit
    compliance: Array  # gap per force that an active constraint allows: 0, or ε² / |T|
    softest: float = np.inf  # the stiffness of the domain as a whole
    data_scale: float = 0.0  # the size that u may have because of the data alone
    order: str = "NATURAL"  # SuperLU's name for how to order the unknowns
    factorizations: int = 0

    @cached_property
    def matrix(self) -> csr_array:
        return self.gradient.T.tocsr() @ self.gradient

    def rest(self) -> State:
        """The state with u = 0 and no active constraint."""
        count = len(self.bound)
        return State(np.zeros(len(self.load)), np.zeros(count), np.zeros(count, dtype=bool))

    def gap(self, state: State) -> Array:
        return self.means @ state.u - self.bound - self.compliance * state.force

    def residual(self, state: State) -> Array:
        # Unlike A u, the product Gᵀ(G u) keeps its accuracy where tiny cells meet large ones.
        inner = self.gradient.T @ (self.gradient @ state.u + self.offset)
        return self.load - inner - self.means.T @ state.force

    def scale(self, state: State) -> float:
        return max(largest(state.u), self.data_scale)

    def violations(self, state: State, noise: float = 0.0) -> Array:
        """Active constraints that pull, and inactive ones that are broken, beyond rounding."""
        slack = _SIGN_TOLERANCE * self.scale(state)
        pulls = (
            state.force > slack * np.minimum(self.stiffness, self.softest) + noise * self.stiffness
        )
        return np.where(state.active, pulls, self.gap(state) < -10 * slack - noise)

    def solved(self, state: State) -> bool:
        """Whether the state is optimal to rounding, however it was found."""
        return self._defect(state) <= 1e-14 and not self.violations(state).any()

    def touching(self, state: State) -> Array:
        return state.active | (self.gap(state) <= 10 * _SIGN_TOLERANCE * self.scale(state))

    def penalised(self, start: State, active: Array, weight: Array | float) -> State:
        """One Newton step with springs of the relative stiffness `weight` on the active set."""
        state = State(start.u, np.zeros(len(active)), active)
        return self._corrected(state, self._penalty(active, weight))[0]

    def exact(self, start: State, active: Array, hasty: bool = False) -> State:
        """The step for an active set, to rounding; if `hasty`, only until the set proves wrong."""
        first = State(start.u, start.force * active, active)
        for factorise in (self._penalty, self._saddle_point):
            state, correct, last = first, factorise(active), np.inf
            for count in range(30):
                state, change = self._corrected(state, correct)
                if hasty and self.violations(state, noise=1e-5 * change).any():
                    return state
                scale = self.scale(state) if count else np.nan
                stalled = not change < last / 2
                # The next change would be about change² / last.
                settled = change * change <= 1e-16 * scale * last and change <= 1e-7 * scale
                if (settled or change <= 1e-12 * scale and stalled) and self._defect(
                    state
                ) <= 1e-14:
                    return state
                if stalled:
                    break
                last = change
        if not (change <= _CHECK_TOLERANCE * self.scale(state)):
            raise SolverError(
                "a linear system of the active set method is too ill-conditioned for double "
                "precision; the mesh may have extremely flat or extremely small cells"
            )
        return state

    def checked(self, state: State) -> State:
        """The state without noise in the sign of its forces, if it is optimal."""
        state = state._replace(force=np.minimum(state.force, 0.0))
        below = largest(np.minimum(self.gap(state), 0.0)) / (self.scale(state) or 1.0)
        for defect, what in [
            (below, "the solution is below the obstacle"),
            (self._defect(state), "equilibrium or complementarity is violated"),
        ]:
            if not defect <= _CHECK_TOLERANCE:
                raise SolverError(f"the final check failed: {what}, by {defect:.1e} of its size")
        return state

    def _defect(self, state: State) -> float:
        """The relative displacement that would restore equilibrium and close the active gaps."""
        moves = np.r_[self.residual(state) / self._diagonal, self.gap(state)[state.active]]
        return largest(moves) / (self.scale(state) or 1.0)

    @cached_property
    def _diagonal(self) -> Array:
        return self.matrix.diagonal()

    def _corrected(self, state: State, correct: _Corrector) -> tuple[State, float]:
        du, dforce = correct(self.residual(state), np.where(state.active, self.gap(state), 0.0))
        return State(state.u + du, state.force + dforce, state.active), largest(du)

    def _penalty(self, active: Array, weight: Array | float = RIGID) -> _Corrector:
        w = active / (1 / (weight * self.stiffness) + self.compliance)
        rows = self.means[np.flatnonzero(active)]
        springs = rows.T.tocsr() @ (diags_array(w[active]) @ rows)
        solve = self._factorised(
            (self.matrix + springs).T,  # symmetric, and the transpose has the format SuperLU wants
            permc_spec=self.order,
            diag_pivot_thresh=0.0,
            panel_size=8 if self.matrix.nnz > 5.5 * len(self.load) else 2,  # 3D fills in more
            relax=1,
            options={"SymmetricMode": True, "Equil": False},
        )

        def correct(residual: Array, gap: Array) -> tuple[Array, Array]:
            du = solve(residual - self.means.T @ (w * gap))
            return du, w * (gap + self.means @ du)

        return correct

    def _saddle_point(self, active: Array) -> _Corrector:
        """Slower, but safe when the active constraints are almost linearly dependent."""
        k, count = self.stiffness[active], len(self.load)
        rows = diags_array(k) @ self.means[np.flatnonzero(active)]
        corner = diags_array(-k * k * self.compliance[active])
        solve = self._factorised(block_array([[self.matrix, rows.T], [rows, corner]], format="csc"))

        def correct(residual: Array, gap: Array) -> tuple[Array, Array]:
            both, dforce = solve(np.r_[residual, -k * gap[active]]), np.zeros(len(active))
            dforce[active] = k * both[count:]
            return both[:count], dforce

        return correct

    def _factorised(self, matrix: csr_array, **options: object) -> Callable[[Array], Array]:
        if not matrix.shape[0]:
            return np.copy
        self.factorizations += 1
        try:
            return splu(matrix, **options).solve
        except RuntimeError as error:
            raise SolverError(f"a factorisation failed: {error}") from error

    def around(self, state: State, band: Array) -> Program:
        """The program for a change of u near the constraints `band`, all else being frozen.

        Outside the band, an active constraint keeps its force and an inactive one its unknowns.
        """
        inside = self.means.T @ band.astype(float) > 0
        held = self.means.T @ (~band & ~state.active).astype(float) > 0
        free, rows = np.flatnonzero(inside & ~held), np.flatnonzero(band)
        means = self.means[rows][:, free]
        gradient = self.gradient[:, free]
        gradient = gradient[np.flatnonzero(np.diff(gradient.indptr))]
        return Program(
            gradient,
            np.zeros(gradient.shape[0]),
            self.residual(state)[free] + means.T @ state.force[rows],
            means,
            (self.bound - self.means @ state.u)[rows],
            self.stiffness[rows],
            self.compliance[rows],
            self.softest,
            self.scale(state),
            self.order,
        )
