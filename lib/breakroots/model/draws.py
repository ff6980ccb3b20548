"""Draws of the coefficients from weighted components."""

from collections.abc import Sequence

import numpy as np

from ..core.arrays import Array
from .average import Component
from .evidence import LARGEST_PARTIAL, step_down
from .prior import Prior
from .terms import breaks_among

SHARES = 100  # into which the posterior is cut; each is one component's


def representatives(components: Sequence[Component], weights: Array) -> list[tuple[Component, int]]:
    """Components with their numbers of shares, by systematic sampling in the order of persistence."""
    order = sorted(range(len(components)), key=lambda i: (components[i].d, components[i].ma))
    cumulative = np.cumsum(weights[order])
    picks = np.searchsorted(cumulative / cumulative[-1], (np.arange(SHARES) + 0.5) / SHARES)
    return [
        (components[order[i]], int(count))
        for i, count in zip(*np.unique(picks, return_counts=True), strict=True)
    ]


def normal_draws(rng: np.random.Generator, centre: Array, covariance: Array, count: int) -> Array:
    errors = np.sqrt(np.abs(np.diag(covariance))) + 1e-100  # correlations are better conditioned
    values, vectors = np.linalg.eigh(covariance / np.outer(errors, errors))
    root = vectors * np.sqrt(values.clip(0)) @ vectors.T
    return centre + errors * (rng.standard_normal((count, len(centre))) @ root)


def ar_draws(rng: np.random.Generator, component: Component, prior: Prior, count: int) -> Array:
    """Of those that the prior allows. The estimate itself makes up any shortfall."""
    if not len(component.ar):
        return np.zeros((count, 0))
    length = component.mean.dates.shape[1]
    largest = prior.largest_ar_sum(component.d, len(breaks_among(component.terms)), length)
    draws = normal_draws(rng, component.ar, component.ar_covariance, 3 * count)
    allowed = (np.abs(step_down(draws)[0]) < LARGEST_PARTIAL).all(axis=1) & (draws.sum(axis=1) <= largest)
    return np.vstack([draws[allowed], np.tile(component.ar, (count, 1))])[:count]


def autoregressed(inputs: Array, ar: Array, past: Array) -> Array:
    """Each row through its own autoregression. `past` has its latest values, the oldest first."""
    lags = ar.shape[1]
    path, oldest_first = np.hstack([past, inputs]).T.copy(), ar.T[::-1].copy()
    for t in range(lags, len(path)):
        path[t] += np.einsum("ij,ij->j", oldest_first, path[t - lags : t])
    return path[lags:].T


def padded(rows: Array, width: int) -> Array:
    return np.pad(rows, ((0, 0), (0, width - rows.shape[1])))
