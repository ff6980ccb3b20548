"""Bundled series, and users' files read into pandas."""

from breakroots.data.bundled import load
from breakroots.data.reader import read_series, read_table

__all__ = ["load", "read_series", "read_table"]
