"""Parsing dates, and the one calendar rule."""
