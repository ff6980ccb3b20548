"""Users' copies are run by test_notebooks.py, with check = False, and not by nbval."""

collect_ignore = ["notebooks"]
