"""Bundled series, and users' files read into pandas."""

from breakroots.data.bundled import load

__all__ = ["load"]
