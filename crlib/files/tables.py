"""Tables of results, for a notebook, a spreadsheet or a LaTeX document."""

import csv
import io
import re
from collections.abc import Iterable, Mapping
from html import escape
from math import isfinite, isnan
from numbers import Integral, Real
from pathlib import Path
from typing import Any

import numpy as np

from .._support.arguments import one_of
from .._support.arrays import Array
from .._support.summary import NO_MATH
from . import _latex, atomic

__all__ = ["Table"]


class Table:
    """Columns of equal length, by name. NaN or a mask stands for no value.

    `formats` is the format of floats: one for all, or a mapping from some of the names.
    With `math`, what stands between dollar signs in a name is TeX, as in "EOC of $e_u$".

    >>> Table({"h": [0.5, 0.25], "EOC": [float("nan"), 1.987]}, {"EOC": ".2f"})
       h   EOC
     0.5     –
    0.25  1.99
    """

    def __init__(
        self,
        columns: Mapping[str, Iterable[Any]],
        formats: str | Mapping[str, str] = ".4g",
        *,
        math: bool = False,
    ) -> None:
        self._columns = {
            str(name): [np.nan if value is np.ma.masked else value for value in values]
            for name, values in columns.items()
        }
        # Each head as its text, a formula, text again, and so on.
        self._heads = [re.split(r"\$([^$]+)\$", name) if math else [name] for name in self._columns]
        lengths = {name: len(values) for name, values in self._columns.items()}
        if len(set(lengths.values())) != 1:
            raise ValueError(f"a table needs columns of one length, not {lengths}")
        chosen = dict.fromkeys(lengths, formats) if isinstance(formats, str) else dict(formats)
        if unknown := set(chosen) - set(lengths):
            raise ValueError(f"formats names no column in {unknown}; they are {list(lengths)}")
        shown = [
            [_shown(value, chosen.get(name, ".4g")) for value in values]
            for name, values in self._columns.items()
        ]
        self._rows = [list(row) for row in zip(*shown)]

    def __getitem__(self, name: str) -> Array:
        """A column, with all its digits."""
        return np.array(self._columns[name])

    def write(self, path: atomic.FilePath, *, excel: bool = False, decimal: str = ".") -> Path:
        """Write a .csv file with all digits, or a .tex file with a tabular as it is shown.

        A CSV file is in UTF-8. With `excel`, it begins with the mark by which Excel knows that.
        With `decimal=","`, as Excel expects in much of Europe, semicolons separate the columns.
        """
        one_of(decimal, (".", ","), "decimal")

        def writer(draft: Path) -> None:
            if draft.suffix.lower() == ".csv":
                draft.write_bytes(self._csv(decimal).encode("utf-8-sig" if excel else "utf-8"))
            else:
                draft.write_bytes(self._latex().encode())

        return atomic.write(
            path, (".csv",) if excel or decimal == "," else (".csv", ".tex"), writer
        )

    def __repr__(self) -> str:
        rows = [list(self._columns), *self._rows]
        widths = [max(map(len, column)) for column in zip(*rows)]
        return "\n".join("  ".join(map(str.rjust, row, widths)) for row in rows)

    def _repr_html_(self) -> str:
        def line(tag: str, row: Iterable[str]) -> str:
            return "<tr>" + "".join(f"<{tag}>{html}</{tag}>" for html in row) + "</tr>"

        text, formula = f'<span class="{NO_MATH}">{{}}</span>', r'<span class="math">\({}\)</span>'
        with_math = any(len(parts) > 1 for parts in self._heads)
        heads = [
            "".join(
                ((text, formula)[i % 2] if with_math else "{}").format(escape(part))
                for i, part in enumerate(parts)
                if part
            )
            for parts in self._heads
        ]
        body = "".join(line("td", map(escape, row)) for row in self._rows)
        quiet = f' class="{NO_MATH}"'
        table, tbody = ("", quiet) if with_math else (quiet, "")
        head = f"<thead>{line('th', heads)}</thead>"
        return f"<table{table}>{head}<tbody{tbody}>{body}</tbody></table>"

    def _csv(self, decimal: str) -> str:
        def field(value: Any) -> str:
            if isinstance(value, Real):
                return "" if isnan(value) else str(value).replace(".", decimal)
            # A spreadsheet would take such text for a formula.
            return "'" * str(value).lstrip().startswith(("=", "+", "-", "@")) + str(value)

        text = io.StringIO()
        rows = [map("".join, self._heads), *zip(*self._columns.values())]
        writer = csv.writer(text, delimiter="," if decimal == "." else ";")
        writer.writerows([field(value) for value in row] for row in rows)
        return text.getvalue()

    def _latex(self) -> str:
        head = " & ".join(map(_latex_head, self._heads))
        body = [
            " & ".join(map(_latex_entry, values, row)) + r" \\"
            for values, row in zip(zip(*self._columns.values()), self._rows)
        ]
        begin = rf"\begin{{tabular}}{{{'r' * len(self._columns)}}}"
        return "\n".join(
            [begin, r"\hline", head + r" \\ \hline", *body, r"\hline", "\\end{tabular}\n"]
        )


def _shown(value: Any, style: str) -> str:
    if isinstance(value, Integral) or not isinstance(value, Real):
        return str(value)
    if isnan(value):
        return "–"
    text = format(float(value), style)
    return text.removeprefix("-") if not text.strip("-0.") else text


def _latex_head(parts: list[str]) -> str:
    return "".join((_latex.text, _latex.formula)[i % 2](part) for i, part in enumerate(parts))


def _latex_entry(value: Any, text: str) -> str:
    if not (isinstance(value, Real) and isfinite(value)) or "%" in text or text.isalpha():
        return _latex.text(text.replace("–", "--"))
    digits, _, exponent = text.partition("e")
    return rf"${digits} \cdot 10^{{{int(exponent)}}}$" if exponent else f"${digits}$"
