"""Checks on what a user passes in: series, batches, dates and options."""
