"""Set-up shared by the tests and by nbval."""

import sys

import matplotlib
import pytest

matplotlib.use("Agg")


@pytest.fixture
def data_dir(tmp_path, monkeypatch):
    """An empty data folder that a Study reads in place of the project's."""
    folder = tmp_path / "data"
    (folder / "published").mkdir(parents=True)
    monkeypatch.setattr(sys.modules["breakroots.compendium.study"], "resource_dir", lambda name: folder)
    with matplotlib.rc_context():
        yield folder
