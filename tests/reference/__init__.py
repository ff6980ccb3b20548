"""Literal, slow versions of each statistic: one regression a candidate, and no library code."""
