"""Numbers and labels, as they are printed."""

from datetime import date
from numbers import Real
from typing import Any

import pandas as pd

from ..dates.labels import label


def show(value: Any) -> str:
    """A value as tables print it: four significant digits, and tuples item by item."""
    if isinstance(value, tuple):
        items = ", ".join(map(show, value))
        return f"({items})" if len(value) > 1 else items or "none"
    if isinstance(value, float):
        return f"{value:.0f}" if 1e4 <= abs(value) < 1e9 else f"{value:.4g}"
    return label(value)


def fixed(value: Any, digits: int = 3) -> str:
    """A cell of a table: a float to `digits` decimals, and nothing where a value is missing."""
    if pd.api.types.is_scalar(value) and pd.isna(value):
        return ""
    return f"{value:z.{digits}f}" if pd.api.types.is_float(value) else label(value)


def portable(value: Any) -> Any:
    """A value that JSON can hold. A period, or any other label that it cannot, becomes its text."""
    if isinstance(value, tuple):
        return tuple(map(portable, value))
    if value is None or isinstance(value, str | Real | date):
        return value
    return label(value)
