"""Splitting a batch of series, and joining the results in the original order."""

from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Fit = TypeVar("Fit", bound=tuple | Array)  # an array with a row a series, or a named tuple of such arrays

# Numbers in one working array: few enough to stay in cache, enough to hide Python's overhead.
CHUNK_SIZE = 100_000
LARGEST_WORK_ARRAY = 35 * CHUNK_SIZE


@cache
def _keep_freed_memory() -> None:
    """Stop glibc from handing each chunk's work arrays back to the system, which doubles the running time.

    It keeps freed blocks up to the size of the largest that it has yet freed (see M_MMAP_THRESHOLD).
    So ask once for a block larger than any work array. It is never written to, and takes no real memory.
    """
    np.empty(LARGEST_WORK_ARRAY)


def _join(fits: list[Any], order: Array | slice = slice(None)) -> Any:
    if isinstance(fits[0], np.ndarray):
        return (fits[0] if len(fits) == 1 else np.concatenate(fits))[order]
    fields = (_join(list(parts), order) for parts in zip(*fits, strict=True))
    return type(fits[0])(*fields)


def in_chunks(compute: Callable[[Array], Fit], batch: Array, width: int) -> Fit:
    """Run `compute` on a few rows at a time, given that it holds `width` numbers for each."""
    _keep_freed_memory()
    rows = max(1, CHUNK_SIZE // width)
    return _join([compute(batch[start : start + rows]) for start in range(0, len(batch), rows)])


def in_groups(compute: Callable[[Array, Any], Fit], batch: Array, keys: Array) -> Fit:
    """Run `compute(rows, key)` once for each distinct key, such as a chosen lag order."""
    fits = [compute(batch[keys == key], key.item()) for key in np.unique(keys)]
    grouped_order = np.argsort(keys, kind="stable")
    return _join(fits, np.argsort(grouped_order))
