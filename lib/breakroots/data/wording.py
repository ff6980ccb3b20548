"""The wording helpers, for the rooms above this one."""

from ..inputs.wording import counted, fold, listing

__all__ = ["counted", "fold", "listing"]
