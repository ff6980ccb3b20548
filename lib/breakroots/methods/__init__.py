"""One module a test: its batch class, its function on one series, and its result."""
