"""A label as messages and tables print it, and as it is compared with others."""

import re
import unicodedata
from functools import lru_cache

import pandas as pd

_STRAIGHT = str.maketrans("‘’ʼ“”„‐–—−", "'''\"\"\"----")


def fold(text: object) -> str:
    """Text without its letter case, accents, spaces and underscores, and with straight quotes and dashes."""
    return _folded(str(text))


@lru_cache(4096)  # the same cells are looked at for one kind of heading after another
def _folded(text: str) -> str:
    plain = unicodedata.normalize("NFKD", text).casefold().translate(_STRAIGHT)
    return re.sub(r"[\s_\u0300-\u036f]", "", plain)


def label(value: object) -> str:
    """A date at midnight is just the date, an early year has no leading zero, and 1780.0 is 1780."""
    if isinstance(value, float):
        return f"{value:.15g}"
    text = str(value).removesuffix(" 00:00:00")
    return text.lstrip("0") if isinstance(value, pd.Period) and text.isdecimal() else text
