"""The report's page and figures, and the table of many series."""
