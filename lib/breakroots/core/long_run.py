"""Bartlett long-run variances, from partial sums."""

import math

import numpy as np

from .arrays import Array


def bartlett_windows(partial_sums: Array, bandwidth: int) -> Array:
    """Moving sums whose products, summed over time, give the long-run covariance of the summands.

    Two observations j apart share bandwidth + 1 - j windows, which is Bartlett's weight. So the cost does
    not grow with the bandwidth, and the estimate cannot be negative.
    """
    length = partial_sums.shape[-1]
    windows = np.empty((*partial_sums.shape[:-1], length + bandwidth))
    windows[..., :length] = partial_sums
    windows[..., length:] = partial_sums[..., -1:]
    windows[..., bandwidth + 1 :] -= partial_sums[..., :-1]
    windows *= 1 / math.sqrt(length * (bandwidth + 1))
    return windows


def default_bandwidth(length: int, filter_order: int) -> int:
    """8 (T/100)^(1/4) rounded up, and at least the order of the moving average that pre-filtering makes."""
    return max(math.ceil(8 * (length / 100) ** 0.25), filter_order)
