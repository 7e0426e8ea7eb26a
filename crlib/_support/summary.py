"""Short summaries of values, as text and as HTML."""

import re
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from html import escape

from .arrays import Refrozen


class Summarised(Refrozen):
    """Shows the rows of `summary` in a terminal and in a notebook."""

    def summary(self) -> dict[str, str]:
        """Labels and values, for people to read."""
        raise NotImplementedError

    def __repr__(self) -> str:
        rows = self.summary()
        width = max(map(len, rows))
        lines = [f"  {name:<{width}}  {value}" for name, value in rows.items()]
        return "\n".join([type(self).__name__, *lines])

    def _repr_html_(self) -> str:
        cell = '<td style="text-align:left">{}</td>'.format
        rows = "".join(
            f"<tr>{cell(_lowered(escape(name)))}{cell(escape(value))}</tr>"
            for name, value in self.summary().items()
        )
        head = f'<tr><th colspan="2" style="text-align:left">{type(self).__name__}</th></tr>'
        return f'<table class="{NO_MATH}"><thead>{head}</thead><tbody>{rows}</tbody></table>'


def _lowered(label: str) -> str:
    return re.sub(r"_(\w)\b", r"<sub>\1</sub>", label)


# MathJax leaves elements of these classes alone, so a dollar sign in a name stays one.
NO_MATH = "tex2jax_ignore mathjax_ignore"


def outward(lower: float, upper: float, digits: int) -> tuple[str, str]:
    """Two bounds as text, rounded away from each other so that they stay bounds."""
    pairs = (lower, ROUND_FLOOR), (upper, ROUND_CEILING)
    low, high = (float(Context(digits, way).create_decimal(value + 0.0)) for value, way in pairs)
    return f"{low:.{digits}g}", f"{high:.{digits}g}"
