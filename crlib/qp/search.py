"""Finding the active set of a quadratic program in few factorisations.

Exact active set steps move the free boundary by about one cell at a time, so they serve only at
the end. Before them, springs in place of the constraints find the contact zone roughly. Between
them, the free boundary is settled on a narrow band, where steps are cheap. If all this only creeps,
the interior-point method starts afresh.
Every result is checked; all that leads to it is a guess that can cost nothing but time.

A spring's weight is its stiffness relative to the membrane's. It reaches about 1/√weight cells.
"""

from contextlib import suppress

import numpy as np

from .._support.arrays import Array, largest
from . import interior
from .factors import SolverError
from .program import ROUNDING, Program, State

SOFT = 1.0  # the weight for a free boundary that is a few cells off
FIRM = 10.0  # and for one that is about a cell off
_BAND_WEIGHT = 1e8
_BAND_LAYERS = 6
_BAND_STEPS = 7
_BAND_WORK = 2.0  # in factorisations of the whole; bands that have cost more do not pay
_PATH_STEPS = 8
_EXACT_STEPS = 6  # factorisations in one attempt; a good guess needs two or three
_PATIENCE = 6  # updates of the factors that may fail to halve the number of wrong constraints


def relaxed(program: Program, active: Array, weight: Array | float, sweeps: int = 5) -> State:
    """A better guess, from one factorisation with springs of this weight on the active set.

    Springs alone would pull where they should let go, and sink in where they should hold. Sweeps
    of the alternating direction method of multipliers move their anchors, which mends both.
    """
    state = program.penalised(active, weight)
    correct = program.factors.cheapest(program.springs(state.active, weight))
    give, balanced = 1 / (weight * program.stiffness), np.zeros(len(state.u))
    slack = ROUNDING * program.scale(state)
    for sweep in range(sweeps + 1):
        gap = program.gap(state)
        misfit = np.minimum(gap, -give * state.force) * state.active
        if sweep == sweeps or largest(misfit) <= slack:
            break
        du, dforce = correct(balanced, misfit)
        state = State(state.u + du, state.force + dforce, state.active)
    # Where the obstacle is flat, the springs' remaining error would bring in all of it.
    pressed = gap + give * state.force < -slack - largest(misfit) * ~state.active
    return State(state.u, np.minimum(state.force, 0.0) * pressed, pressed)


def from_scratch(program: Program, volumes: Array) -> State:
    """A guess by ever stiffer springs, whose reach falls from a part of the domain to a cell."""
    state = program.penalised(program.rest().active, SOFT)
    state = state._replace(active=program.violations(state))
    # Springs of the stiffness |T| / ε² reach a distance ε.
    weights = 300 * program.softest * volumes / volumes.sum() / program.stiffness
    for _ in range(_PATH_STEPS if state.active.any() else 0):
        before, state = state.active, relaxed(program, state.active, np.minimum(weights, SOFT))
        changed = before ^ state.active
        if (weights[changed if changed.any() else before] >= SOFT / 5).all():
            break
        weights *= 30
    return state


def finish(program: Program, guess: State, volumes: Array) -> State:
    """The checked solution, from a guess whose free boundary is a cell or two off."""
    with suppress(SolverError):  # a wrong active set can make an ill-conditioned system
        if guess.active.any() and _band(program, guess) is None:
            guess = relaxed(program, guess.active, FIRM, sweeps=10)
        state = _by_exact_steps(program, guess)
        if state is None:
            state = _by_exact_steps(program, relaxed(program, guess.active, 3 * FIRM, sweeps=20))
        if state is not None:
            return program.checked(state)
    return interior.solved(program, volumes)


def attempt(program: Program, guess: State) -> State | None:
    """The checked solution, if a caller's guess proves to be close to it."""
    with suppress(SolverError):
        if (state := _by_exact_steps(program, guess)) is not None:
            return program.checked(state)
    return None


def from_set(program: Program, active: Array | None, volumes: Array) -> State:
    """The checked solution, from a guess of the active set or from none."""
    state = None if active is None else attempt(program, relaxed(program, active, FIRM))
    return state or finish(program, from_scratch(program, volumes), volumes)


def _by_exact_steps(program: Program, guess: State) -> State | None:
    """The solution, or None if the steps only creep."""
    active = guess.active & program.bounded
    state = State(guess.u, guess.force * active, active)
    if (band := _band(program, state)) is not None:
        active = _on_band(program, state, active, band, soft_start=True)

    record, idle, limit = np.inf, 0, program.factors.count + _EXACT_STEPS
    while program.factors.count < limit:
        state = program.exact(state, active, hasty=True)
        wrong = program.violations(state)
        if not wrong.any():
            return state
        active = state.active ^ wrong
        cheap = program.factors.at_hand(program.springs(active))
        if 2 * wrong.sum() <= record:
            record, idle = wrong.sum(), 0
        else:  # where there are no bands to help, one wasted factorisation is enough
            idle += 1 if cheap else _PATIENCE if program.narrow else _PATIENCE // 2
        if idle >= _PATIENCE:
            return None
        if cheap or program.narrow:
            continue
        if wrong.mean() > 0.1:  # a zone without force has flipped, which exact steps undo slowly
            state = relaxed(program, state.active | wrong, 3 * FIRM)
            active = state.active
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
    program.band_work += local.factors.count * float(band.mean())
    program.narrow = program.band_work > _BAND_WORK
    return active
