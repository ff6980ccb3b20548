"""Unit root, long memory or breaks? See docs/api.md for the public names."""
