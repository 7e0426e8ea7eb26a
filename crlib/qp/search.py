"""Finding the active set of a quadratic program in few factorisations.

Exact active set steps move the free boundary by about one cell at a time, so they serve only at
the end. Before them, springs in place of the constraints find the contact zone roughly. Between
them, the free boundary is settled on a narrow band, where steps are cheap. If all this only creeps,
the interior-point method starts afresh.
Only `finish` decides what is returned; everything else is a guess that can cost nothing but time.

A spring's weight is its stiffness relative to the membrane's. It reaches about 1/√weight cells.
"""

from contextlib import suppress

import numpy as np

from .._support.arrays import Array
from . import interior
from .factors import SolverError
from .program import ROUNDING, Program, State

SOFT = 1.0  # the weight for a free boundary that is a few cells off
FIRM = 10.0  # and for one that is about a cell off
_BAND_WEIGHT = 1e8
_BAND_LAYERS = 6
_BAND_STEPS = 7
_SWEEPS = 5
_PATIENCE = 8  # factorisations, after which exact steps must make good progress
_MAX_STEPS = 30


def relaxed(program: Program, active: Array, weight: Array | float) -> State:
    """A better guess, from one factorisation with springs of this weight on the active set.

    Springs alone would pull where they should let go, and sink in where they should hold. Sweeps
    of the alternating direction method of multipliers move their anchors, which mends both.
    """
    state = program.penalised(active, weight)
    correct = program.factors.cheapest(program.springs(state.active, weight))
    give, balanced = 1 / (weight * program.stiffness), np.zeros(len(state.u))
    slack, pressed = ROUNDING * program.scale(state), state.active
    for sweep in range(_SWEEPS + 1):
        gap = program.gap(state)
        before, pressed = pressed, gap + give * state.force < -slack
        if sweep == _SWEEPS or sweep and np.array_equal(pressed, before):
            break
        du, dforce = correct(balanced, np.minimum(gap, -give * state.force))
        state = State(state.u + du, state.force + dforce, state.active)
    return State(state.u, np.minimum(state.force, 0.0) * pressed, pressed)


def from_scratch(program: Program, volumes: Array) -> State:
    """A guess by ever stiffer springs, from a tenth of the domain's reach to about a cell's."""
    state = program.penalised(program.rest().active, SOFT)
    state = state._replace(active=program.violations(state))
    # Springs of the stiffness |T| / ε² reach a distance ε.
    weights = 300 * program.softest * volumes / volumes.sum() / program.stiffness
    while state.active.any() and program.work < _PATIENCE:
        before, state = state.active, relaxed(program, state.active, np.minimum(weights, SOFT))
        changed = before ^ state.active
        if (weights[changed if changed.any() else before] >= SOFT / 3).all():
            break
        weights *= 30
    return state


def finish(program: Program, guess: State, volumes: Array, close: bool = False) -> State:
    """The checked solution. A `close` guess is worth an exact step as it is."""
    with suppress(SolverError):  # a wrong active set can make an ill-conditioned system
        if (state := _by_exact_steps(program, guess, close)) is not None:
            return program.checked(state)
    return interior.solved(program, volumes)


def _by_exact_steps(program: Program, guess: State, close: bool) -> State | None:
    """The solution, or None if the steps only creep."""
    active = guess.active & program.bounded
    state = State(guess.u, guess.force * active, active)
    if (band := _band(program, state)) is not None:
        active = _on_band(program, state, active, band, soft_start=True)
    elif active.any() and not close:
        state = relaxed(program, active, FIRM)
        active = state.active

    last, retried = np.inf, False
    for _ in range(_MAX_STEPS):
        state = program.exact(state, active, hasty=True)
        wrong = program.violations(state)
        if not wrong.any():
            return state
        active = state.active ^ wrong
        if program.factors.at_hand(program.springs(active)):
            continue
        creeps, last = 2 * wrong.sum() > last, wrong.sum()
        if creeps and not retried:
            state, last, retried = relaxed(program, state.active | wrong, 3 * FIRM), np.inf, True
            active = state.active
        elif creeps and program.work >= _PATIENCE:
            break
        elif (band := _band(program, state, wrong)) is not None:
            active = _on_band(program, state, active, band)
    return None


def _band(program: Program, state: State, wrong: Array | None = None) -> Array | None:
    """The constraints near the wrong ones, or near the free boundary, if they are few enough."""
    if program.narrow:
        return None
    if wrong is None:
        wrong = np.where(state.active, program.near(~state.active, 1), program.gap(state) < 0)
    band = program.near(wrong, _BAND_LAYERS)
    return band if 0 < band.mean() < 0.4 else None


def _on_band(
    program: Program, state: State, active: Array, band: Array, soft_start: bool = False
) -> Array:
    """The active set after a few steps on the band alone."""
    local, active = program.around(state, band), active.copy()
    if soft_start:
        active[band] = relaxed(local, active[band], FIRM).active
    for _ in range(_BAND_STEPS):
        wrong = local.violations(local.penalised(active[band], _BAND_WEIGHT))
        active[band] ^= wrong
        if not wrong.any():
            break
    program.band_work += local.work * float(band.mean())
    return active
