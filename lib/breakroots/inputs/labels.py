"""An index label as messages and tables print it."""

import pandas as pd


def label(value: object) -> str:
    """A date at midnight is just the date, an early year has no leading zero, and 1780.0 is 1780."""
    if isinstance(value, float):
        return f"{value:.15g}"
    text = str(value).removesuffix(" 00:00:00")
    return text.lstrip("0") if isinstance(value, pd.Period) and text.isdecimal() else text
