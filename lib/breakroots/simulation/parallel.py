"""Running tasks on this machine's cores or on a Dask cluster, with a progress bar."""

import multiprocessing
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import cache, partial
from numbers import Integral
from typing import Any, TypeVar

from joblib import Parallel, delayed
from threadpoolctl import ThreadpoolController
from tqdm import tqdm

WAIT_FOR_WORKERS = 10  # seconds
TASKS_A_THREAD = 8  # sent ahead to a cluster: enough to keep it busy, few enough to bound memory
PATIENCE = 3  # seconds
Item = TypeVar("Item")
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
    if jobs is not None and (not isinstance(jobs, Integral) or jobs == 0):
        raise ValueError(f"jobs must be a number of workers, or None for every core, not {jobs!r}.")
    if total is None:
        arguments = list(arguments)
        total = len(arguments)
    with ExitStack() as stack:
        calls = (partial(_run, task, argument) for argument in arguments)
        if scheduler:
            results = _on_cluster(stack.enter_context(_cluster(scheduler)), calls)
        else:
            pool = Parallel(n_jobs=1 if total == 1 else int(jobs or -1), return_as="generator")
            results = pool(delayed(call)() for call in calls)
        advance = stack.enter_context(_progress_bar(total, progress))
        for result in results:
            advance()
            yield result


def _on_cluster(client: Any, calls: Iterable[Callable[[], Any]]) -> Iterator[Any]:
    """Dask's own client, as joblib's backend runs everything here when a cluster has one thread."""
    most_waiting = TASKS_A_THREAD * sum(client.nthreads().values())
    waiting: deque[Any] = deque()
    for call in calls:
        waiting.append(client.submit(call, pure=False))
        if len(waiting) > most_waiting:
            yield waiting.popleft().result()
    while waiting:
        yield waiting.popleft().result()


@contextmanager
def _cluster(address: str) -> Iterator[Any]:
    try:
        from distributed import Client
    except ImportError:
        raise ValueError("A scheduler needs Dask: install breakroots with its [dask] extra.") from None
    try:
        client = Client(address, timeout=5, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ValueError(
            f"No Dask scheduler answers at {address!r}. Start one with `dask scheduler` and give its "
            "address as tcp://HOST:PORT, or leave the scheduler out to run on this machine."
        ) from error
    with client:
        try:
            client.wait_for_workers(1, timeout=WAIT_FOR_WORKERS)
        except TimeoutError:
            raise ValueError(
                f"The scheduler at {address!r} has no workers. Start some with `dask worker {address}`."
            ) from None
        yield client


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


def once_slow(items: Sequence[Item]) -> Iterator[Item]:
    """The items in turn, with a progress bar from the moment that the loop looks like taking a while."""
    # A worker's bar would be drawn over that of its parent.
    in_front = (
        multiprocessing.parent_process() is None and threading.current_thread() is threading.main_thread()
    )
    start = time.monotonic()
    for done, item in enumerate(items):
        elapsed = time.monotonic() - start
        if in_front and elapsed > PATIENCE / 3 and elapsed * len(items) > PATIENCE * done:
            with _progress_bar(len(items) - done, True) as advance:
                for later in items[done:]:
                    yield later
                    advance()
            return
        yield item
