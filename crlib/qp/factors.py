"""Solving with the matrices GᵀG + Bᵀ diag(w) B: a membrane on springs of the stiffness w ≥ 0."""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.sparse import csc_array, csr_array, vstack
from scipy.sparse.linalg import splu

from .._support.arrays import Array

Solve = Callable[[Array], Array]

FEW = 20  # changed springs; for more, an update of the factors costs as much as new ones


class SolverError(RuntimeError):
    """A solver could not produce a solution that passes the optimality check."""


class Factors:
    """Makes and counts the factorisations for one G and one B, and remembers the last."""

    def __init__(self, gradient: csr_array, means: csr_array, order: str) -> None:
        self.count = 0
        self._means, self._order = means, order
        self._weighted = vstack([gradient, means], format="csr")
        self._transposed = self._weighted.T.tocsr()
        self._last: tuple[Array, Callable[..., Array]] | None = None

    def fresh(self, w: Array) -> Solve:
        """By a new factorisation."""
        if not self._means.shape[1]:
            return np.copy
        self._last = None  # frees its memory first
        springs = self._means.data * np.repeat(w, np.diff(self._means.indptr))
        self._weighted.data[self._weighted.nnz - len(springs) :] = springs
        matrix = (self._transposed @ self._weighted).tocsc()
        solve = self.of(
            matrix,
            permc_spec=self._order,
            diag_pivot_thresh=0.0,
            panel_size=8 if matrix.nnz > 5.5 * matrix.shape[0] else 2,  # 3D fills in more
            relax=1,
            options={"SymmetricMode": True, "Equil": False},
        )
        self._last = w, solve
        return solve

    def at_hand(self, w: Array) -> bool:
        """Whether these springs need no new factors."""
        return self._last is not None and np.count_nonzero(w != self._last[0]) <= FEW

    def of(self, matrix: csc_array, **options: object) -> Solve:
        """The solver for any symmetric matrix, with the options of `splu`."""
        self.count += 1
        try:
            # For one right-hand side, SuperLU solves twice as fast with the transpose.
            return partial(splu(matrix, **options).solve, trans="T")
        except RuntimeError as error:
            raise SolverError(f"a factorisation failed: {error}") from error

    def updated(self, w: Array) -> Solve:
        """Woodbury's formula, which costs one solve for each changed spring."""
        assert self._last is not None
        before, solve = self._last
        changed = np.flatnonzero(w != before)
        if not len(changed):
            return solve
        rows = self._means[changed]
        responses = solve(rows.toarray().T, trans="N")
        coupling = np.diag(1 / (w - before)[changed]) + rows @ responses
        inverse = np.linalg.inv(coupling)

        def corrected(right: Array) -> Array:
            x = solve(right)
            return x - responses @ (inverse @ (rows @ x))

        return corrected
