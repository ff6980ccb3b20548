"""A command that is stopped prints no traceback, and leaves nothing running. These are real processes."""

import os
import signal
import subprocess
import sys
import sysconfig
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import pytest

from scratch_notebooks import STUDY, write_notebook

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="It has no such signals.")

SCRIPT = [Path(sysconfig.get_path("scripts"), "breakroots")]
MODULE = [sys.executable, "-m", "breakroots"]
PATIENCE = 300  # seconds
# As a terminal does, Ctrl-C goes to the whole group. `kill` and `timeout` signal the command alone.
STOPS = {
    "Ctrl-C": lambda pid: os.killpg(pid, signal.SIGINT),
    "SIGTERM": lambda pid: os.kill(pid, signal.SIGTERM),
}


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


@contextmanager
def started(words, folder, ctrl_c=signal.SIG_DFL):
    """The command in a group of its own, with its errors in the file "errors"."""
    with open(folder / "errors", "w") as errors:
        command = subprocess.Popen(
            words,
            cwd=folder,
            stderr=errors,
            start_new_session=True,
            preexec_fn=lambda: signal.signal(signal.SIGINT, ctrl_c),
        )
    try:
        yield command
    finally:
        with suppress(ProcessLookupError):
            os.killpg(command.pid, signal.SIGKILL)
        command.wait()


@pytest.fixture
def loading(tmp_path, monkeypatch):
    """Holds a new Python in its import of NumPy for as long as this file exists, which it creates."""
    flag = tmp_path / "loading"
    (tmp_path / "numpy.py").write_text(
        f"import os, time\nopen({str(flag)!r}, 'w').close()\n"
        f"while os.path.exists({str(flag)!r}): time.sleep(0.05)\nraise SystemExit(7)\n"
    )
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    return flag


@pytest.mark.parametrize(
    ("words", "traceback"),
    [(SCRIPT, False), (MODULE, False), ([sys.executable, "-c", "import breakroots"], True)],
    ids=["script", "module", "another program"],
)
def test_ctrl_c_during_start_up_is_quiet_for_the_command_alone(loading, tmp_path, words, traceback):
    with started([*words, "init", "breakroots"], tmp_path) as command:
        wait_until(loading.exists)
        STOPS["Ctrl-C"](command.pid)
        assert command.wait(PATIENCE) == -signal.SIGINT
    errors = (tmp_path / "errors").read_text()
    assert "KeyboardInterrupt" in errors if traceback else errors == ""


def test_a_job_in_the_background_goes_on_ignoring_ctrl_c(loading, tmp_path):
    with started(MODULE, tmp_path, ctrl_c=signal.SIG_IGN) as command:
        wait_until(loading.exists)
        STOPS["Ctrl-C"](command.pid)
        loading.unlink()
        assert command.wait(PATIENCE) == 7


def stop_once_workers_exist(words, folder, how):
    def workers():
        with suppress(psutil.NoSuchProcess):
            return [child for child in family() if "LokyProcess" in " ".join(child.cmdline())]
        return []

    def two_are_at_work():
        assert command.poll() is None, (folder / "errors").read_text()
        return sum(worker.cpu_times().user > 0.5 for worker in workers()) == 2

    def family():
        return psutil.Process(command.pid).children(recursive=True)

    with started([*MODULE, *words, "--jobs", "2"], folder) as command:
        wait_until(two_are_at_work)
        children = family()
        STOPS[how](command.pid)
        assert command.wait(PATIENCE) == 1
        deadline = time.monotonic() + 30  # an idle worker would end by itself after five minutes
        wait_until(lambda: not any(map(alive, children)) or time.monotonic() > deadline)
        assert list(filter(alive, children)) == []
    assert (folder / "errors").read_text().strip() == "Aborted!"


@pytest.mark.slow
@pytest.mark.parametrize("how", STOPS)
def test_a_stopped_report_leaves_no_worker_and_no_page(tmp_path, how):
    walks = np.random.default_rng(0).standard_normal((200, 500)).cumsum(axis=0)
    pd.DataFrame(walks, pd.RangeIndex(1800, 2000, name="year")).add_prefix("y").to_csv(tmp_path / "many.csv")
    stop_once_workers_exist(["report", "many.csv", "--all"], tmp_path, how)
    assert sorted(os.listdir(tmp_path)) == ["errors", "many.csv"]


@pytest.mark.slow
@pytest.mark.parametrize("how", STOPS)
def test_a_stopped_run_leaves_no_kernel_and_no_worker(tmp_path, how):
    endless = "import time\nstudy.simulate(lambda rng, size: time.sleep(600), abs, 1000, rng=0)"
    stop_once_workers_exist(["run", write_notebook(tmp_path / "07_a.ipynb", STUDY, endless)], tmp_path, how)
