"""Running a student's function, and naming its mistake."""

from collections.abc import Callable
from dataclasses import dataclass
from html import escape
from typing import Any

import numpy as np

from .._support.arrays import Array, largest
from .._support.summary import NO_MATH
from . import _adaptivity, _elements, _problems, _solvers
from ._exercise import Exercise

EXERCISES = _problems.EXERCISES | _elements.EXERCISES | _solvers.EXERCISES | _adaptivity.EXERCISES
_LOOKS = {"right": ("✓", "#009E73"), "wrong": ("✗", "#D55E00"), "unanswered": ("…", "#999")}


@dataclass(frozen=True, repr=False)
class Verdict:
    """The `status` "right", "wrong" or "unanswered", and a `message` for the student."""

    status: str
    message: str

    def __repr__(self) -> str:
        return f"{_LOOKS[self.status][0]} {self.message}"

    def _repr_html_(self) -> str:
        style = f"border-left:4px solid {_LOOKS[self.status][1]};padding:4px 10px"
        return f'<div class="{NO_MATH}" style="{style}">{escape(repr(self))}</div>'


def check(function: Callable[..., Any], name: str | None = None) -> Verdict:
    """Try the function on several inputs. The exercise is the one of its name, or of `name`."""
    if not callable(function):
        raise ValueError("check needs the function itself, as in check(mark), not its result")
    name = name or getattr(function, "__name__", "")
    if name not in EXERCISES:
        raise ValueError(f"there is no exercise {name!r}; the exercises are {', '.join(EXERCISES)}")
    exercise = EXERCISES[name]
    answers = []
    for index in range(len(exercise.cases())):
        try:
            answers.append(
                function(*exercise.cases()[index])
            )  # fresh ones, in case it changes them
        except NotImplementedError:
            answers.append(None)
        except Exception as error:
            where = _described(exercise.cases()[index])
            return Verdict("wrong", f"{name} raised {type(error).__name__}{where}: {error}")
        if answers[0] is None or answers[0] is ...:
            return Verdict("unanswered", f"{name} is not answered yet: it returns nothing.")
    return _judged(name, exercise, answers)


def _judged(name: str, exercise: Exercise, answers: list[Any]) -> Verdict:
    cases = exercise.cases()

    def misses(function: Callable[..., Any]) -> list[int]:
        pairs = ((answer, function(*case)) for answer, case in zip(answers, cases))
        return [i for i, pair in enumerate(pairs) if not _same(*pair, exercise.is_set)]

    if not (wrong := misses(exercise.right)):
        return Verdict("right", f"{name} is right.")
    for message, mistake in exercise.mistakes.items():
        if not misses(mistake):
            return Verdict("wrong", f"{name}: {message}")
    given, wanted = _numbers(answers[wrong[0]]), np.asarray(exercise.right(*cases[wrong[0]]))
    where = _described(cases[wrong[0]])
    if given is None:
        told = f"returns a {type(answers[wrong[0]]).__name__}, where numbers are expected"
    elif exercise.is_set:
        ours, theirs = _members(wanted), _members(given)
        if not len(differing := np.setxor1d(ours, theirs)):
            return Verdict("wrong", f"{name} lists a cell twice.")
        cell = int(differing[0])
        inputs = [f"{a[cell]:.3g}" for a in cases[wrong[0]] if np.ndim(a) and 0 <= cell < len(a)]
        told = f"{'misses' if cell in ours else 'should not pick'} cell {cell}"
        told += f", where the arguments are {', '.join(inputs)}" if inputs else ""
    elif given.shape != wanted.shape:
        told = f"returns shape {given.shape}{where}, where {wanted.shape} is expected"
    else:
        told = f"gives {_short(given)}{where}, where {_short(wanted)} is expected"
    return Verdict("wrong", f"{name} {told}.")


def _numbers(value: Any) -> Array | None:
    try:
        array = np.asarray(sorted(value) if isinstance(value, set) else value)
    except (TypeError, ValueError):
        return None
    return array if array.dtype.kind in "biuf" else None


def _members(cells: Array) -> Array:
    return np.flatnonzero(cells) if cells.dtype == bool else np.sort(cells.ravel())


def _same(answer: Any, expected: Any, is_set: bool) -> bool:
    given, wanted = _numbers(answer), np.asarray(expected)
    if given is None:
        return False
    if is_set:
        return np.array_equal(_members(given), _members(wanted))
    return given.shape == wanted.shape and largest(1.0 * given - wanted) <= 1e-8 * largest(
        1.0 * wanted
    )


def _short(values: Array) -> str:
    return np.array2string(values.ravel() if values.ndim else values, precision=4, threshold=8)


def _described(case: tuple[Any, ...]) -> str:
    dim = getattr(getattr(case[0], "mesh", case[0]), "dim", None)
    return f" on a {dim}D mesh" if dim else ""
