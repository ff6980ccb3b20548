"""What the notebooks share: a study's bookkeeping, and the house style of figures and tables."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from breakroots.compendium.study import Study
    from breakroots.compendium.style import PALETTE, literal, say, table

__all__ = ["PALETTE", "Study", "literal", "say", "table"]


def __getattr__(name: str) -> Any:
    """Import on first use, so that the command line starts without IPython and matplotlib."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{'study' if name == 'Study' else 'style'}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
