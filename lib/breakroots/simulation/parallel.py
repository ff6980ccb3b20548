"""Running tasks on this machine's cores or on a Dask cluster, with a progress bar."""

import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from typing import Any

from joblib import Parallel, delayed, parallel_config
from threadpoolctl import ThreadpoolController
from tqdm import tqdm

WAIT_FOR_WORKERS = 10  # seconds
_threadpools = cache(ThreadpoolController)


def one_thread() -> Any:
    """A context in which BLAS neither competes with workers nor rounds differently with their number."""
    return _threadpools().limit(limits=1)


def _run(task: Callable[[Any], Any], argument: Any) -> Any:
    with one_thread():
        return task(argument)


def map_tasks(
    task: Callable[[Any], Any],
    arguments: Iterable[Any],
    total: int | None = None,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: bool = True,
) -> Iterator[Any]:
    """Yield task(argument) in order. `jobs=None` uses every core."""
    if jobs is not None and (not isinstance(jobs, int) or jobs == 0):
        raise ValueError(f"jobs must be a number of workers, or None for every core, not {jobs!r}.")
    if total is None:
        arguments = list(arguments)
        total = len(arguments)
    with ExitStack() as stack:
        if scheduler:
            stack.enter_context(_cluster(scheduler))
        elif total == 1:
            jobs = 1
        advance = stack.enter_context(_progress_bar(total, progress))
        pool = Parallel(n_jobs=jobs or -1, return_as="generator")
        for result in pool(delayed(_run)(task, argument) for argument in arguments):
            advance()
            yield result


@contextmanager
def _cluster(address: str) -> Iterator[None]:
    try:
        from distributed import Client
    except ImportError:
        raise ValueError("A scheduler needs Dask: install breakroots with its [dask] extra.") from None
    try:
        client = Client(address, timeout=5)
    except (OSError, ValueError) as error:
        raise ValueError(
            f"No Dask scheduler answers at {address!r}. Start one with `dask scheduler` and give its "
            "address as tcp://HOST:PORT, or leave the scheduler out to run on this machine."
        ) from error
    with client, parallel_config(backend="dask"):
        try:
            client.wait_for_workers(1, timeout=WAIT_FOR_WORKERS)
        except TimeoutError:
            raise ValueError(
                f"The scheduler at {address!r} has no workers. Start some with `dask worker {address}`."
            ) from None
        yield


class _NotebookLine:
    """A file for tqdm that rewrites one line of a notebook's output."""

    def __init__(self) -> None:
        from IPython.display import display

        self.handle = display({}, raw=True, display_id=True)

    def write(self, text: str) -> None:
        self.handle.update({"text/plain": text.strip()} if text.strip() else {}, raw=True)

    def flush(self) -> None:
        pass


@contextmanager
def _progress_bar(total: int, wanted: bool) -> Iterator[Callable[[], Any]]:
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    options: dict[str, Any] = {"disable": None if wanted else True}  # None: only on a terminal
    if kernel := getattr(shell, "kernel", None):
        # JupyterLab offers to answer input(); papermill and nbval, which nobody watches, do not.
        watched = wanted and kernel.get_parent().get("content", {}).get("allow_stdin")
        options = {"file": _NotebookLine(), "ascii": False, "ncols": 70} if watched else {"disable": True}
    with tqdm(total=total, leave=False, delay=0.5, **options) as bar:
        yield bar.update
