"""How users choose the parts of the boundary, and what to write when they try another way."""

import warnings
from collections.abc import Collection, Mapping
from numbers import Real
from typing import Any

import numpy as np

from ._support.arrays import Array
from .data.evaluation import evaluate
from .data.formulas import is_formula
from .mesh import Mesh, group_named

_WAYS = 'neumann="top", neumann=["top", 11] or neumann=lambda x: x[0] > 0.99'
_NO_VALUES = "The normal derivative there is always 0"


def neumann_sides(mesh: Mesh, neumann: Any) -> Array:
    """(s,) the sides that the argument `neumann` picks."""
    mask = np.zeros(len(mesh.sides), dtype=bool)
    if callable(neumann):
        chosen = evaluate(neumann, mesh.side_midpoints[mesh.boundary].T, "the predicate neumann")
        if not np.isin(chosen, (0, 1)).all():
            raise ValueError(
                f"neumann must give True or False, as lambda x: x[0] > 0.99 does. {_NO_VALUES}"
            )
        if not chosen.any():
            warnings.warn("neumann holds at no midpoint of a boundary side", stacklevel=3)
        mask[mesh.boundary] = chosen
    elif isinstance(neumann, Mapping):
        raise ValueError(
            f"neumann says where the boundary is free, and takes no values: write "
            f"neumann={list(neumann)!r}. {_NO_VALUES}"
        )
    elif neumann is not None:
        for item in _items(neumann):
            mask[_group(mesh, item)] = True
    return mask


def check_dirichlet(mesh: Mesh, dirichlet: Any) -> None:
    """Refuse parts of the boundary that stand in the place of the value g."""
    if isinstance(dirichlet, np.ndarray) or not isinstance(dirichlet, Collection):
        return
    value = "dirichlet is the value g on the clamped part of the boundary"
    if isinstance(dirichlet, Mapping):
        raise ValueError(
            f"{value}, one number or function for all of it. Give each part its value by position, "
            "as in dirichlet=lambda x: np.where(x[0] < 0.01, 1, 0), and list the free parts in "
            "neumann"
        )
    names = _items(dirichlet)
    try:
        clamped = np.concatenate([_group(mesh, name) for name in names])
    except ValueError:
        if not names or not all(isinstance(name, str) and not is_formula(name) for name in names):
            return  # evaluating it will tell what is wrong
        raise ValueError(
            f"{value}: a number, a function or a crlib.formula, not {dirichlet!r}. "
            f"The clamped part is whatever is not free, as chosen by {_WAYS}"
        ) from None
    others = {name: s for name, s in mesh.groups.items() if not np.isin(s, clamped).any()}
    if len(np.unique(np.concatenate([clamped, *others.values()]))) < mesh.boundary.sum():
        advice = "pick the rest by position, as in neumann=lambda x: x[0] > 0.01"
    else:
        advice = f"write neumann={list(others)!r}" if others else "leave out dirichlet and neumann"
    if isinstance(dirichlet, str) and is_formula(dirichlet):
        advice += f". For the value, pass crlib.formula({dirichlet!r})"
    raise ValueError(
        f"{value}, and does not choose that part: whatever is not in neumann is clamped. "
        f"To clamp only {dirichlet!r}, {advice}"
    )


def _items(given: Any) -> list[Any]:
    if isinstance(given, np.ndarray):
        return list(given.ravel().tolist())
    if isinstance(given, str | bytes) or not isinstance(given, Collection):
        return [given]
    return [item for part in given for item in _items(part)]


def _group(mesh: Mesh, item: Any) -> Array:
    whole = isinstance(item, Real) and not isinstance(item, bool) and float(item) % 1 == 0
    if not (whole or isinstance(item, str)):
        raise ValueError(
            f"neumann says where the boundary is free, and {item!r:.40} does not: write {_WAYS}. "
            + _NO_VALUES
        )
    try:
        return group_named(mesh, str(int(item)) if whole else item)
    except ValueError as error:
        if not whole and {"<", ">", "≤", "≥"} & set(item) and is_formula(item):
            hint = f". For a condition, write neumann=crlib.formula({item!r})"
        else:
            hint = f". {_NO_VALUES}; neumann only says where" * (whole and item == 0)
        raise ValueError(f"neumann: {error}{hint}") from None
