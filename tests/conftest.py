"""Set-up shared by the tests and by nbval."""

import gc
import os
import shutil

import matplotlib
import matplotlib.pyplot as plt
import pytest
from hypothesis import HealthCheck, find, settings
from hypothesis import strategies as st

matplotlib.use("Agg")

# The same few examples on every run, however busy the machine is.
settings.register_profile(
    "quick",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=25,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("quick")


def pytest_collection_finish():
    # On first use Hypothesis looks for what holds its generator, and warns if the holder is frozen.
    find(st.booleans(), bool)


def pytest_sessionfinish():
    gc.unfreeze()  # so that pytest's last collection finds what a fixture of wider scope has leaked


@pytest.fixture(autouse=True)
def no_leaks():
    """A file, socket or folder left to the garbage collector fails the test that left it, not a later one."""
    gc.collect()
    gc.freeze()  # so that a collection walks through one test's objects, and not the libraries'
    yield
    plt.close("all")
    gc.collect()


@pytest.fixture(scope="session")
def program():
    """Finds a program that pip cannot install. Without it a test is skipped, but in CI it fails."""

    def find(*names):
        for name in names:
            if path := shutil.which(name):
                return path
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{names[0]} is not installed")

    return find


@pytest.fixture
def data_dir(tmp_path, monkeypatch):
    """An empty data folder that a Study reads in place of the project's."""
    folder = tmp_path / "data"
    (folder / "published").mkdir(parents=True)
    monkeypatch.setattr("breakroots.compendium.experiments.resource_dir", lambda name: folder)
    with matplotlib.rc_context():
        yield folder
