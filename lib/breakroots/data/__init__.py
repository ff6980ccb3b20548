"""Bundled series and users' files."""
