"""Stopping a command so that no worker or kernel outlives it."""

import signal
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager


@contextmanager
def interruptible() -> Iterator[None]:
    """Ctrl-C and SIGTERM raise KeyboardInterrupt, on which joblib and papermill end what they started."""
    with ExitStack() as stack:
        for number in signal.SIGINT, signal.SIGTERM:
            if signal.getsignal(number) is signal.SIG_DFL:  # a job in the background goes on ignoring Ctrl-C
                signal.signal(number, signal.default_int_handler)
                stack.callback(signal.signal, number, signal.SIG_DFL)
        yield
