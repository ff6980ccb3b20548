"""The Monte Carlo runner, on this machine and on a Dask cluster."""

import os
import socket
import subprocess
import sys
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.stats import norm

import breakroots as br


def normals(rng, size):
    return rng.standard_normal(size)


def test_means_quantiles_and_errors_match_theory():
    result = br.monte_carlo(
        normals, lambda z: {"z": 1e9 + z, "tail": z > 1.645}, 40_000, batched=True, keep=True, jobs=1
    )
    assert list(result.mean - [1e9, 0]) == approx([0, 0.05], abs=0.015)
    assert list(result.se) == approx(list(result.draws.sem()), rel=1e-6)
    point = result.quantile(0.05).loc["z"]
    assert point["quantile"] - 1e9 == approx(-1.645, abs=0.04)
    assert point["se"] == approx(np.sqrt(0.05 * 0.95 / 40_000) / norm.pdf(1.645), rel=0.25)


def test_results_depend_on_the_seed_and_not_on_the_workers():
    def run(jobs, rng):
        def walk(rng):
            return rng.standard_normal(60).cumsum()

        return br.monte_carlo(
            walk, lambda y: br.fdf(y, 1, reps=19).pvalue, 60, keep=True, jobs=jobs, rng=rng
        ).draws

    assert run(1, 0).equals(run(2, 0))
    assert not run(1, 0).equals(run(1, 1))


def test_memory_does_not_grow_with_replications():
    def peak(reps):
        tracemalloc.start()
        br.monte_carlo(normals, np.abs, reps, batched=True, chunk=5000, jobs=1)
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    assert peak(2_000_000) < 1.5 * peak(50_000)


@pytest.mark.parametrize(
    ("test", "options", "cause"),
    [
        (br.gph, {}, "one number"),
        (lambda y: y, {}, "one number"),
        (lambda y: {"p": np.nan}, {}, "missing or infinite 'p'"),
        (np.mean, {"reps": 1}, "reps"),
        (np.mean, {"chunk": 0}, "chunk"),
        (np.mean, {"jobs": 0}, "jobs"),
    ],
)
def test_bad_use(test, options, cause):
    with pytest.raises(ValueError, match=cause):
        br.monte_carlo(lambda rng: rng.standard_normal(50), test, **{"reps": 4, "jobs": 1, **options})


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """A real scheduler and two worker processes on loopback."""
    distributed = pytest.importorskip("distributed")
    folder = tmp_path_factory.mktemp("dask")
    common = ["--scheduler-file", str(folder / "scheduler.json"), "--host", "127.0.0.1", "--no-dashboard"]
    common += ["--dashboard-address", "127.0.0.1:0"]
    worker = ["worker", "--nthreads", "1", "--no-nanny"]
    processes = [
        subprocess.Popen(
            [sys.executable, "-m", "dask", *role, *common], cwd=folder, stderr=subprocess.DEVNULL
        )
        for role in (["scheduler", "--port", "0"], worker, worker)
    ]
    try:
        with distributed.Client(scheduler_file=common[1], timeout=120) as client:
            client.wait_for_workers(2, timeout=120)
            address = client.scheduler.address
        yield address, processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


@pytest.mark.slow
def test_diagnose_on_a_cluster_equals_a_local_run(cluster):
    frame = np.log(br.load("gdp_per_capita"))
    pd.testing.assert_frame_equal(
        br.diagnose(frame, scheduler=cluster[0]), br.diagnose(frame, jobs=1), check_exact=True
    )


@pytest.mark.slow
def test_a_run_survives_the_loss_of_a_worker(cluster):
    address, workers = cluster
    victim = workers[0].pid

    def test(batch):
        if os.getpid() == victim:
            os.environ["CHUNKS_DONE"] = os.environ.get("CHUNKS_DONE", "") + "x"
            if len(os.environ["CHUNKS_DONE"]) == 3:
                os.kill(victim, 9)
        return [br.robinson(y, 0, inference="none").stat for y in batch]

    def run(**where):
        return br.monte_carlo(
            lambda rng, size: rng.standard_normal((size, 100)),
            test,
            1500,
            batched=True,
            chunk=25,
            keep=True,
            **where,
        )

    assert run(scheduler=address).draws.equals(run(jobs=1).draws)
    assert workers[0].wait(timeout=10) != 0


def test_an_unreachable_scheduler_is_a_clear_error():
    pytest.importorskip("distributed")
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # held but not listening
        with pytest.raises(ValueError, match="No Dask scheduler answers"):
            br.monte_carlo(
                normals, np.abs, 10, batched=True, scheduler=f"tcp://127.0.0.1:{ours.getsockname()[1]}"
            )


def test_a_scheduler_without_workers_is_a_clear_error(monkeypatch):
    distributed = pytest.importorskip("distributed")
    monkeypatch.setattr("breakroots.simulation.parallel.WAIT_FOR_WORKERS", 0.1)
    empty = distributed.LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address="127.0.0.1:0")
    with empty, pytest.raises(ValueError, match="has no workers"):
        br.monte_carlo(normals, np.abs, 10, batched=True, scheduler=empty.scheduler_address)


def test_a_cluster_with_one_thread_does_the_work():
    distributed = pytest.importorskip("distributed")

    def on_a_worker(batch):
        return np.full(len(batch), bool(distributed.get_worker()))

    one = {"n_workers": 1, "threads_per_worker": 1, "processes": False, "protocol": "tcp"}
    with distributed.LocalCluster(**one, host="127.0.0.1", dashboard_address="127.0.0.1:0") as small:
        run = br.monte_carlo(
            normals, on_a_worker, 40, batched=True, chunk=2, scheduler=small.scheduler_address
        )
    assert run.mean["value"] == 1
