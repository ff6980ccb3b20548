"""Processes, resampling and the Monte Carlo runner."""
