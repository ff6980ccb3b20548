"""Tables as CSV that a spreadsheet shows and never runs."""

import re
from numbers import Real
from typing import Any

import pandas as pd

from ..dates.labels import label

# A spreadsheet may split a line on any common separator, whatever the file's own is. So a cell can begin
# in the middle of a name, and each place where a formula could then begin gets an apostrophe.
_FORMULA_START = re.compile(
    r"""
    (?: ^ | [,;:|\t\r\n] ) [\s"]* (?= [=+@＝＋－＠-] )
    | \s "* (?= [=+@＝＋－＠-] \S ) (?! [+-] [\d.]+ (?: [ ] | $ ) )  # split on spaces, a number is harmless
    """,
    re.VERBOSE,
)


def to_csv(frame: pd.DataFrame) -> bytes:
    """The columns of a table, in UTF-8 with the mark by which Excel knows it."""
    cells = frame.astype(object).map(_inert).rename(columns=_inert)
    return cells.to_csv(index=False).encode("utf-8-sig")


def _inert(value: Any) -> Any:
    if isinstance(value, Real) or value is None or value is pd.NA:
        return value
    return _FORMULA_START.sub(r"\g<0>'", label(value))
