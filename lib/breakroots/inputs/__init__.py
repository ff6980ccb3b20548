"""Checks on what a user passes in: a series, a batch and the options."""
