"""Finding the active set of a quadratic program in few factorisations.

Exact active set steps move the free boundary by about one cell at a time, so they serve only at
the end. Before them, steps with soft springs in place of the constraints find the contact zone
roughly. Between them, the free boundary is settled on a narrow band, where steps are cheap.
Only `finish` decides what is returned; everything else is a guess that can cost nothing but time.
"""

from collections.abc import Iterable
from contextlib import suppress

import numpy as np

from .._support.arrays import Array
from . import interior
from .program import Program, SolverError, State

SOFT = 100.0  # the weight at which a spring's reach is a fraction of a cell
_STIFFER: tuple[float, ...] = (1e3, 1e4)  # the weights between SOFT and the exact steps
_BAND_WEIGHT = 1e8
_BAND_LAYERS = 8
_BAND_FROM = 3000  # constraints; for fewer, a band costs more than it saves
_SETTLING_STEPS = 30
_QUICK_STEPS = 12  # exact steps before the search starts afresh, with more care
_MAX_STEPS = 500


def updated(program: Program, state: State) -> Array:
    """The active set that follows a state."""
    return state.active ^ program.violations(state)


def follow(program: Program, active: Array, weights: Iterable[float]) -> State:
    """One Newton step of the penalised problem for each weight."""
    state = program.rest()
    for weight in weights:
        state = program.penalised(state, active, weight)
        active = updated(program, state)
    return state


def settled(program: Program, state: State, active: Array, weight: Array | float) -> State:
    """Newton steps with one weight, until the active set stays or patience ends."""
    for _ in range(_SETTLING_STEPS):
        state = program.penalised(state, active, weight)
        active = updated(program, state)
        if np.array_equal(active, state.active):
            break
    return state


def from_scratch(program: Program, volumes: Array) -> State:
    """The penalty path from springs as soft as the whole membrane up to the weight SOFT."""
    state = follow(program, program.rest().active, [SOFT])
    active, before = updated(program, state), np.inf
    if not active.any():
        return state
    weights = 100 * program.softest * volumes / volumes.sum() / program.stiffness
    for _ in range(_MAX_STEPS):
        state = program.penalised(state, active, np.minimum(weights, SOFT))
        changed = program.violations(state)
        active = active ^ changed
        if (weights[changed if changed.any() else active] >= SOFT).all():
            break
        # While the path is followed closely, each step changes fewer cells than the last.
        weights, before = weights * (10 if changed.sum() <= 0.8 * before else 3), changed.sum()
    return state


def finish(program: Program, state: State, volumes: Array) -> State:
    """From a state at the weight SOFT to the checked solution."""
    weights = _STIFFER
    with suppress(SolverError):  # a wrong active set can make an ill-conditioned system
        for _ in range(_QUICK_STEPS):
            wrong = program.violations(state)
            active = state.active ^ wrong
            if (band := _band(program, wrong)) is not None:
                local = program.around(state, band)
                active[band] = _on_band(local, active[band], weights)
                program.side_work += local.work * band.mean()
            elif weights and wrong.any():
                state = follow(program, active, weights)
                active = updated(program, state)
            state, weights = program.exact(state, active, hasty=True), ()
            if not program.violations(state).any():
                return program.checked(state)
    return interior.solved(program, volumes)


def _band(program: Program, wrong: Array) -> Array | None:
    """The constraints near the wrong ones, if they are few enough to pay."""
    if len(wrong) < _BAND_FROM or not wrong.any():
        return None
    reach = wrong.astype(float)
    for _ in range(_BAND_LAYERS):
        reach = program.means @ (program.means.T @ reach)
    band = reach > 0
    return band if 0 < band.mean() < 0.4 else None


def _on_band(program: Program, active: Array, weights: tuple[float, ...]) -> Array:
    state = follow(program, active, weights)
    active = updated(program, state) if weights else active
    return updated(program, settled(program, state, active, _BAND_WEIGHT))
