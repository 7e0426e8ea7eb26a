"""Finding the active set of a quadratic program in few factorisations.

Exact active set steps move the free boundary by about one cell at a time, so they serve only at
the end. Before them, steps with soft springs in place of the constraints find the contact zone
roughly. Between them, the free boundary is settled on a narrow band, where steps are cheap.
If all this only creeps, the interior-point method starts afresh.
Only `finish` decides what is returned; everything else is a guess that can cost nothing but time.
"""

from contextlib import suppress

import numpy as np

from .._support.arrays import Array
from . import interior
from .factors import SolverError
from .program import ROUNDING, Program, State

_SWEEPS = 5
FIRST=300
GROW=30
LAST=10
GUESS=10
_STIFFER = ()
_RIM = (10,)
AFTER=()
_BAND_WEIGHT = 1e8
_BAND_LAYERS = 6
_BAND_WORK = 1.5
_STEPS = 30  # of one kind in a row, most of which only update the factors
_BUDGET = 14
_PATIENCE = 10
LAG=4
ELAG=2
V=0
CAP=3


def relaxed(program: Program, active: Array, weight: Array | float) -> State:
    """A better guess, from one factorisation with springs of this weight on the active set."""
    u, force, active = program.penalised(program.rest(), active, weight)
    correct = program.factors.cheapest(program.springs(active, weight))
    give, balanced = 1 / (weight * program.stiffness), np.zeros(len(u))
    for _ in range(_SWEEPS):
        misfit = np.minimum(program.gap(State(u, force, active)), -give * force)
        du, dforce = correct(balanced, misfit)
        u, force = u + du, force + dforce
    state = State(u, force, active)
    pressed = program.gap(state) + give * force < -ROUNDING * program.scale(state)
    if V: print(f"r{(pressed^active).sum()}@{np.max(weight):.1g}", end=" ")
    return State(u, np.minimum(force, 0.0) * pressed, pressed)


def from_scratch(program: Program, volumes: Array, last: float = None) -> State:
    """A guess by springs, from those as soft as the whole membrane up to the weight `last`."""
    last=last or LAST
    state = program.penalised(program.rest(), program.rest().active, last)
    state = state._replace(active=program.violations(state))
    weights = FIRST * program.softest * volumes / volumes.sum() / program.stiffness
    for _ in range(_PATIENCE):
        if not state.active.any():
            break
        before, state = state.active, relaxed(program, state.active, np.minimum(weights, CAP*last))
        changed = before ^ state.active
        if (weights[changed if changed.any() else before] >= last).all():
            break
        weights *= GROW
    return state

def from_guess(program, active):
    return relaxed(program, active, GUESS)

def finish(program: Program, state: State, volumes: Array, first=()) -> State:
    """The checked solution, from a guess whose free boundary is a cell or two off."""
    with suppress(SolverError):  # the steps creep, or a wrong active set is ill-conditioned
        return _by_exact_steps(program, state, first)
    if V: print("IP", program.work)
    return interior.solved(program, volumes)


def _by_exact_steps(program: Program, state: State, first) -> State:
    active, changes = state.active & program.bounded, []
    state = State(state.u, state.force * active, active)
    rim = np.where(active, program.near(~active, 1), program.gap(state) < 0)
    if (band := _band(program, rim)) is not None:
        active = _on_band(program, state, active, band, _RIM)
    elif active.any() or first:
        for weight in (*first, *_STIFFER):
            before, state = active, relaxed(program, active, weight)
            active = state.active
            if np.array_equal(before, active): break
    for _ in range(_STEPS):
        state = program.exact(state, active, hasty=True)
        wrong = program.violations(state)
        if not wrong.any():
            return program.checked(state)
        active = state.active ^ wrong
        changes.append(wrong.sum())
        if V: print(f"\n  E{wrong.sum()}({(wrong&state.active).sum()}) w={program.work:.1f}", end=": ")
        if program.factors.at_hand(program.springs(active)):
            continue
        if program.work >= _PATIENCE and _creeps(changes, 1 if program.work >= _BUDGET else ELAG):
            break
        if (band := _band(program, wrong)) is not None:
            active = _on_band(program, state, state.active if AFTER else active, band, AFTER)
    raise SolverError("the active set only creeps")


def _creeps(changes: list[int], steps: int) -> bool:
    """Whether so many steps have failed to halve the number of changes."""
    return len(changes) > steps and 2 * changes[-1] > max(changes[:-steps][-2:])


def _band(program: Program, wrong: Array) -> Array | None:
    """The constraints near the wrong ones, if they are few enough to pay."""
    if program.narrow or not wrong.any():
        return None
    band = program.near(wrong, _BAND_LAYERS)
    return band if 0 < band.mean() < 0.4 else None


def _on_band(
    program: Program, state: State, active: Array, band: Array, weights: tuple[float, ...]
) -> Array:
    """The active set, after steps on the band alone."""
    local, active, share = program.around(state, band), active.copy(), band.mean()
    state, changes = local.rest(), []
    if V: print(f"[{share:.2f}]", end=" ")
    try:
        for weight in weights:
            active[band] = relaxed(local, active[band], weight).active
        for _ in range(_STEPS):
            if local.work * share > _BAND_WORK and _creeps(changes, LAG) and changes[-1]>12:
                raise SolverError("the active set only creeps")
            state = local.penalised(state, active[band], _BAND_WEIGHT)
            wrong = local.violations(state)
            active[band] = state.active ^ wrong
            changes.append(wrong.sum())
            if V: print(wrong.sum(), end=" ")
            if not wrong.any():
                break
    finally:
        program.band_work += local.work * share
    return active
