"""Resampling, p-values, the Monte Carlo runner and its workers."""
