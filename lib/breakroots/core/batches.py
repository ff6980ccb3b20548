"""Splitting a batch of series, and joining the results in the original order."""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Fit = TypeVar("Fit", bound=tuple)

# Numbers in one working array: few enough to stay in cache, enough to hide Python's overhead.
CHUNK_SIZE = 100_000

# glibc returns freed work arrays to the system, and faults them in again for the next chunk, until it has
# once freed a larger block (see M_MMAP_THRESHOLD in mallopt(3)). This untouched one halves kernels' times.
np.empty(3_500_000)


def _join(fits: list[Fit]) -> Fit:
    if len(fits) == 1:
        return fits[0]
    return type(fits[0])(*map(np.concatenate, zip(*fits, strict=True)))


def in_chunks(kernel: Callable[[Array], Fit], batch: Array, width: int) -> Fit:
    """Run `kernel` on a few rows at a time, given that it holds `width` numbers for each."""
    rows = max(1, CHUNK_SIZE // width)
    return _join([kernel(batch[start : start + rows]) for start in range(0, len(batch), rows)])


def in_groups(kernel: Callable[[Array, Any], Fit], batch: Array, keys: Array) -> Fit:
    """Run `kernel(rows, key)` once for each distinct key, such as a chosen lag order."""
    joined = _join([kernel(batch[keys == key], key.item()) for key in np.unique(keys)])
    original_order = np.argsort(np.argsort(keys, kind="stable"))
    return type(joined)(*(field[original_order] for field in joined))
