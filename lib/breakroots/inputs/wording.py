"""Comparing and quoting the user's text."""

import re
import unicodedata
from collections.abc import Iterable

_STRAIGHT = str.maketrans("‘’ʼ“”„‐–—−", "'''\"\"\"----")


def fold(text: object) -> str:
    """Text without its letter case, accents, spaces and underscores, and with straight quotes and dashes."""
    plain = unicodedata.normalize("NFKD", str(text)).casefold().translate(_STRAIGHT)
    return re.sub(r"[\s_\u0300-\u036f]", "", plain)


def listing(items: Iterable[object], limit: int = 12) -> str:
    """The first few items in quotes, on one line."""
    texts = [str(item) for item in items]
    shown = ", ".join(repr(text if len(text) <= 80 else text[:77] + "...") for text in texts[:limit])
    return shown + (f" and {len(texts) - limit:,} more" if len(texts) > limit else "")


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
