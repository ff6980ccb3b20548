"""Quoting and counting in messages."""

from collections.abc import Iterable


def listing(items: Iterable[object], limit: int = 12) -> str:
    """The first few items in quotes, on one line."""
    texts = [str(item) for item in items]
    shown = ", ".join(repr(text if len(text) <= 80 else text[:77] + "...") for text in texts[:limit])
    return shown + (f" and {len(texts) - limit:,} more" if len(texts) > limit else "")


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
