"""Quoting and counting in messages."""

from collections.abc import Iterable

from ..inputs.cures import advice


def refusal(*parts: str) -> ValueError:
    """An error whose parts may name an option, which Python and the command line spell differently."""
    return ValueError(advice(*parts))


def listing(items: Iterable[object], limit: int = 12, whole: bool = False) -> str:
    """The first few items in quotes, on one line. Names to choose from must stay `whole`."""
    texts = [str(item) for item in items]
    shown = ", ".join(repr(text if whole or len(text) <= 80 else text[:77] + "...") for text in texts[:limit])
    return shown + (f" and {len(texts) - limit:,} more" if len(texts) > limit else "")


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
