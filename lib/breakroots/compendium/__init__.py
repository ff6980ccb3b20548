"""What the notebooks share: a study's bookkeeping, and the house style of figures and tables."""

from breakroots.compendium.study import Study
from breakroots.compendium.style import PALETTE, literal, say, table

__all__ = ["PALETTE", "Study", "literal", "say", "table"]
