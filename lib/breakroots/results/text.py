"""Numbers and users' text, as they are printed."""

from typing import Any

from ..inputs.labels import label

_LATEX = {character: "\\" + character for character in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "]": "{]}",
    "\n": " ",
    "\r": " ",
}


def latex_escape(text: object) -> str:
    return str(text).translate(str.maketrans(_LATEX))


def show(value: Any) -> str:
    """A value as tables print it: four significant digits, and tuples item by item."""
    if isinstance(value, tuple):
        items = ", ".join(map(show, value))
        return f"({items})" if len(value) > 1 else items or "none"
    if isinstance(value, float):
        return f"{value:.0f}" if 1e4 <= abs(value) < 1e9 else f"{value:.4g}"
    return label(value)
