"""Each test works in a folder of its own. Users' copies are run by test_notebooks.py, and not by nbval."""

import matplotlib
import pytest

collect_ignore = ["notebooks"]


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with matplotlib.rc_context():  # a Study sets the style
        yield
