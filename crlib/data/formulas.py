"""Formulas as people type them. They are parsed here, and never run as Python."""

import re
from collections.abc import Callable, Sequence
from difflib import get_close_matches
from functools import reduce
from typing import Any, NamedTuple, NoReturn

import numpy as np

from .._support.arrays import Array, floats
from ._tracing import Traced

__all__ = ["FormulaError", "formula"]

_Node = Callable[[Array], Any]
_MAX_LENGTH, _MAX_DEPTH = 500, 40

# Each with the number of coordinates that it needs.
_VALUES: dict[str, tuple[int, _Node]] = {
    **{name: (1, lambda x: x[0]) for name in ("x", "x[0]")},
    **{name: (2, lambda x: x[1]) for name in ("y", "x[1]")},
    **{name: (3, lambda x: x[2]) for name in ("z", "x[2]")},
    "r": (1, lambda x: np.sqrt(np.square(x).sum(axis=0))),
    "phi": (2, lambda x: np.arctan2(x[1], x[0]) % (2 * np.pi)),
    "pi": (0, lambda x: np.pi),
    "e": (0, lambda x: np.e),
    "inf": (0, lambda x: np.inf),
}
_UNARY = "sin cos tan asin acos atan sinh cosh tanh exp log log10 sqrt abs sign floor ceil"
# Each with its number of arguments, where 0 stands for two or more.
_FUNCTIONS: dict[str, tuple[int, Callable[..., Any]]] = {
    **{name: (1, getattr(np, name)) for name in [*_UNARY.split(), "arcsin", "arccos", "arctan"]},
    "ln": (1, np.log),
    "atan2": (2, np.arctan2),
    "min": (0, lambda *values: reduce(np.minimum, values)),
    "max": (0, lambda *values: reduce(np.maximum, values)),
    "where": (3, lambda condition, yes, no: np.where(condition != 0, yes, no)),
}
_OPERATORS = {"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide}
_FRACTION = ["number", "/", "number"]
_COMPARISONS = {"<": np.less, "<=": np.less_equal, ">": np.greater, ">=": np.greater_equal}
_SPELLINGS = {
    **dict.fromkeys("−–—‐‑﹣－", "-"),
    **dict.fromkeys("×·⋅∙∗", "*"),
    **dict.fromkeys("φϕ", "phi"),
    **{"**": "^", "÷": "/", "∕": "/", "≤": "<=", "≥": ">=", "π": "pi", "∞": "inf"},
}
_VULGAR_FRACTIONS = {"½": 1 / 2, "⅓": 1 / 3, "⅔": 2 / 3, "¼": 1 / 4, "¾": 3 / 4}
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")
_NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-−+]?[0-9]+)?"
_TOKEN = re.compile(
    rf"(?P<number>{_NUMBER})|(?P<raised>⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]+)|x\[[012]\]"
    r"|(?P<word>[A-Za-z_][A-Za-z_0-9]*)|\*\*|[<>]=|[^\s\u200b\ufeff]"
)
_NAME = re.compile("|".join(map(re.escape, sorted([*_VALUES, *_FUNCTIONS], key=len)[::-1])))


class FormulaError(ValueError):
    """A mistake in a formula, at the index `position` of its text."""

    def __init__(self, reason: str, text: str = "", position: int = 0) -> None:
        line = re.sub(r"\s", " ", text)
        super().__init__(f"{reason}\n  {line}\n  {' ' * position}^" if text else reason)
        self.position = position


def formula(text: str, dim: int | None = None) -> Callable[[Array], Array]:
    """The function of x (d, ...) that the text stands for, to use as load, obstacle or g.

    It may hold x, y, z, r = |x|, the polar angle phi in [0, 2π), pi, e and inf; + - * / ^ and
    |...|; comparisons, which give 0 or 1; min, max, where(condition, a, b), sqrt, abs, exp, ln, sin
    and the like. With `dim`, a coordinate too many is reported now and not at the first call.

    >>> print(formula("2x² − max(y, 0)")(np.array([3.0, 1.0])))
    17.0
    """
    if not isinstance(text, str):
        raise ValueError(f"a formula must be text, not {type(text).__name__}")
    return _Formula(text, dim)


def is_formula(text: str) -> bool:
    try:
        formula(text)
    except FormulaError:
        return False
    return True


class _Formula:
    """A function that is pickled as its text."""

    def __init__(self, text: str, dim: int | None) -> None:
        self._parser, self._dim = _Parser(text), dim
        self._root = self._parser.whole()
        self._parser.check_dimension(3 if dim is None else dim)

    def __call__(self, x: Array) -> Array:
        x = x if isinstance(x, Traced) else floats(x)
        self._parser.check_dimension(len(x))
        with np.errstate(all="ignore"):  # a problem reports where its data are not finite
            return self._root(x) + np.zeros(x.shape[1:])

    def __reduce__(self) -> tuple[Any, ...]:
        return formula, (self._parser.text, self._dim)

    def __repr__(self) -> str:
        return f"formula({self._parser.text!r})"


class _Token(NamedTuple):
    kind: str  # a name, a sign, "number", "raised" or "end"
    position: int
    value: float = 0.0


def _tokens(text: str) -> list[_Token]:
    tokens = []
    for match in _TOKEN.finditer(text):
        word, start = match[0], match.start()
        if match.lastgroup in ("number", "raised"):
            value = float(word.translate(_RAISED).replace("−", "-"))
            tokens.append(_Token(match.lastgroup, start, value))
        elif word in _VULGAR_FRACTIONS:
            tokens.append(_Token("number", start, _VULGAR_FRACTIONS[word]))
        elif match.lastgroup == "word":
            names = list(_NAME.finditer(word.lower()))  # xy is x times y
            if "".join(name[0] for name in names) != word.lower():
                raise FormulaError(_unknown(word), text, start)
            tokens += [_Token(name[0], start + name.start()) for name in names]
        else:
            tokens.append(_Token(_SPELLINGS.get(word, word), start))
    return [*tokens, _Token("end", len(text))]


def _unknown(word: str) -> str:
    if word in ("np", "numpy", "math"):
        return f"leave out '{word}.', and write the function's name alone"
    if re.fullmatch(r"[xyzr]_?\d+", word):
        return f"unknown name {word!r}; the coordinates are x, y and z, and a power is x^2"
    close = get_close_matches(word.lower(), [*_VALUES, *_FUNCTIONS], n=1)
    advice = f"did you mean {close[0]}?" if close else "use x, y, z, r, phi, pi, e or a function"
    return f"unknown name {word!r}; {advice}"


def _applied(function: Callable[..., Any], *arguments: _Node) -> _Node:
    return lambda x: function(*[argument(x) for argument in arguments]) * 1.0


def _chained(first: _Node, rest: Sequence[tuple[Callable[..., Any], _Node]]) -> _Node:
    """From left to right in a loop, so that a long sum needs no deep stack."""
    if not rest:
        return first
    return lambda x: reduce(lambda value, step: step[0](value, step[1](x)), rest, first(x))


def _constant(value: float) -> _Node:
    return lambda x: np.float64(value)


class _Parser:
    """Recursive descent, with one method for each level of precedence."""

    def __init__(self, text: str) -> None:
        if len(text) > _MAX_LENGTH:
            raise FormulaError(f"the formula is longer than {_MAX_LENGTH} characters")
        self.text, self.tokens, self.index = text, _tokens(text), 0
        self.depth, self.in_bars = 0, False

    @property
    def next(self) -> _Token:
        return self.tokens[self.index]

    def take(self, *kinds: str) -> _Token | None:
        token = self.next
        if token.kind not in kinds:
            return None
        self.index += 1
        return token

    def fail(self, reason: str, token: _Token | None = None) -> NoReturn:
        raise FormulaError(reason, self.text, (token or self.next).position)

    def check_dimension(self, dim: int) -> None:
        for token in self.tokens:
            if token.kind in _VALUES and _VALUES[token.kind][0] > dim:
                self.fail(f"there is no {token.kind} in {dim}D", token)

    def whole(self) -> _Node:
        if self.next.kind == "end":
            raise FormulaError("the formula is empty; write 0 for zero, or -inf for no obstacle")
        node = self.comparison()
        if self.next.kind != "end":
            self.unexpected()
        return node

    def unexpected(self) -> NoReturn:
        if self.next.kind == ",":
            self.refuse_decimal_comma(self.next)
        reasons = {
            ",": "a comma belongs only between the arguments of a function such as max",
            ")": "this bracket closes nothing, or a value is missing before it",
            "=": "write only the right-hand side, without '='",
            "end": "the formula ends too early",
        }
        self.fail(
            reasons.get(
                self.next.kind, f"{self.text[self.next.position :][:1]!r} cannot stand here"
            )
        )

    def refuse_decimal_comma(self, comma: _Token) -> None:
        if re.fullmatch(r"\d,\d", self.text[max(comma.position - 1, 0) : comma.position + 2]):
            self.fail(
                "this looks like a decimal comma: write a point, as in 0.5 "
                "(between arguments, put a space after the comma)",
                comma,
            )

    def comparison(self) -> _Node:
        left, tests = self.sum(), []
        while sign := self.take(*_COMPARISONS):  # 0 < x < 1 is two tests
            right = self.sum()
            tests.append(_applied(_COMPARISONS[sign.kind], left, right))
            left = right
        return _applied(_FUNCTIONS["min"][1], *tests) if tests else left

    def sum(self) -> _Node:
        first, rest = self.product(), []
        while sign := self.take("+", "-"):
            rest.append((_OPERATORS[sign.kind], self.product()))
        return _chained(first, rest)

    def product(self) -> _Node:
        first, rest = self.signed(), []
        while (sign := self.take("*", "/")) or self.factor_follows():
            start, kind = self.index, sign.kind if sign else "*"
            if self.next.kind == "number" == self.tokens[start - 1].kind:
                self.fail("two numbers in a row; an operator is missing")
            rest.append((_OPERATORS[kind], self.signed()))
            fraction = [t.kind for t in self.tokens[start - 2 : self.index]] == _FRACTION
            if kind == "/" and self.factor_follows() and not fraction:  # 1/2 x is clear, x/2pi not
                self.fail("is this factor above or below the line? Add brackets, or a *")
        return _chained(first, rest)

    def factor_follows(self) -> bool:
        opens = ("number", "(", "√") if self.in_bars else ("number", "(", "√", "|")
        return self.next.kind in (*opens, *_VALUES, *_FUNCTIONS)

    def signed(self) -> _Node:
        self.depth += 1
        if self.depth > _MAX_DEPTH:
            self.fail("the formula is nested too deeply")
        if sign := self.take("-", "+", "√"):
            node = _applied(
                {"-": np.negative, "+": np.positive, "√": np.sqrt}[sign.kind], self.signed()
            )
        else:
            node = self.atom()
            if raised := self.take("raised"):
                node = _applied(np.power, node, _constant(raised.value))
            elif self.take("^"):
                node = _applied(np.power, node, self.signed())
        self.depth -= 1
        return node

    def atom(self) -> _Node:
        if token := self.take("number"):
            return _constant(token.value)
        if token := self.take(*_VALUES):
            return _VALUES[token.kind][1]
        if token := self.take(*_FUNCTIONS):
            count, function = _FUNCTIONS[token.kind]
            if self.next.kind != "(":
                self.fail(f"{token.kind} needs brackets around its argument: {token.kind}(...)")
            arguments, commas = self.enclosed(")")
            if len(arguments) != (count or 2):
                for comma in commas:
                    self.refuse_decimal_comma(comma)
                if count or len(arguments) < 2:
                    wanted = (
                        "two or more arguments",
                        "one argument",
                        "two arguments",
                        "three arguments",
                    )
                    self.fail(f"{token.kind} takes {wanted[count]}", token)
            return _applied(function, *arguments)
        if self.next.kind not in ("(", "|"):
            self.unexpected()
        bars = self.next.kind == "|"
        (node, *_), commas = self.enclosed("|" if bars else ")")
        if commas:
            self.index = self.tokens.index(commas[0])
            self.unexpected()
        return _applied(np.abs, node) if bars else node

    def enclosed(self, closing: str) -> tuple[list[_Node], list[_Token]]:
        opening, outside = self.next, self.in_bars
        self.index, self.in_bars = self.index + 1, closing == "|"
        nodes, commas = [self.comparison()], []
        while comma := self.take(","):
            commas.append(comma)
            nodes.append(self.comparison())
        if self.next.kind == "end":
            self.fail(f"this {opening.kind} is never closed", opening)
        if not self.take(closing):
            self.unexpected()
        self.in_bars = outside
        return nodes, commas
