"""Future paths of a cleaned series, simulated from the components of its posterior."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.signal import lfilter

from ..core.arrays import Array
from ..core.filters import fracdiff
from .average import Component
from .draws import ar_draws, autoregressed, normal_draws, padded
from .prior import STATIONARY
from .sketch import Task
from .terms import TREND, Step, breaks_among, regressors

DRAWS_A_SHARE = 40


class _Start(NamedTuple):
    """A row a path. With w = (1 - L)^d (y - mean), y will be `known` plus the future of w integrated."""

    known: Array  # the mean, and what is carried over from past w
    ar: Array
    past: Array  # the latest w, the oldest first
    inputs: Array  # the future of (1 + theta L) shocks
    d: Array


def expected_paths(task: Task, components: Sequence[Component], steps: int) -> Array:
    """Each component's forecast, with its coefficients held at their estimates."""
    calm = np.zeros((1, steps))
    paths = _paths([_start(task, each, each.coefficients[None], each.ar[None], calm) for each in components])
    return paths - [_undone(task, each, steps) for each in components]


def simulated_paths(
    task: Task, shares: Sequence[tuple[Component, int]], steps: int, rng: np.random.Generator
) -> Array:
    """With drawn coefficients, shocks and new breaks."""
    starts = []
    for each, share in shares:
        count = DRAWS_A_SHARE * share
        coefficients = normal_draws(rng, each.coefficients, each.covariance, count)
        ar = ar_draws(rng, each, task.prior, count)
        start = _start(task, each, coefficients, ar, each.sigma * _shocks(task, (count, steps), rng))
        gained = _new_breaks(task, each, (count, steps), rng)
        lost = _undone(task, each, steps, luck=rng.random((count, 1)))
        starts.append(start._replace(known=start.known + gained - lost))
    return _paths(starts)


def _own(rng: np.random.Generator) -> np.random.Generator:
    """A stream for one array that is filled step by step, so that a longer forecast extends a shorter one."""
    return rng.spawn(1)[0]


def _shocks(task: Task, shape: tuple[int, int], rng: np.random.Generator) -> Array:
    """Student shocks at the latest volatility, which is uncertain and gives way in time to a past one."""
    prior, length = task.prior, len(task.y)
    lasts = rng.exponential(length / prior.new_volatilities, (shape[0], 1))
    weights = np.where(np.arange(shape[1]) < lasts, task.weights[-1], rng.choice(task.weights, (shape[0], 1)))
    doubt = np.exp(prior.volatility_doubt * rng.standard_normal((shape[0], 1)))
    unit_variance = _own(rng).standard_t(prior.future_tails, shape[::-1]).T * np.sqrt(
        1 - 2 / prior.future_tails
    )
    return doubt * unit_variance / np.sqrt(weights)


def _undone(task: Task, component: Component, steps: int, luck: Array | None = None) -> Array:
    """What the mean loses as young breaks prove not to last: on average, or given a uniform draw a path.

    The sample cannot tell a step at its end from a spike, or a new slope from a recession.
    """
    prior, ahead, total = task.prior, np.arange(1, steps + 1), np.zeros(steps)
    sizes = dict(zip(component.terms, component.coefficients, strict=True))
    for term in breaks_among(component.terms):
        age = len(task.y) - term.date
        if isinstance(term, Step):
            over = np.full(steps, prior.fleeting * 0.5 ** (age - 1))
        else:
            over = ahead / (ahead + prior.kink_life * age)
        lost = sizes[term] * (over if luck is None else luck < over)
        total = total + (lost if isinstance(term, Step) else lost.cumsum(axis=-1))
    return total


def _new_breaks(task: Task, component: Component, shape: tuple[int, int], rng: np.random.Generator) -> Array:
    """Each past break may recur once in a sample's length, with a size like its own and either sign.

    A trend may change by about its own size even if it never has, unless the story is that it stays put.
    """
    prior, total = task.prior, np.zeros(shape)
    sizes = dict(zip(component.terms, component.coefficients, strict=True))
    kinds = [(isinstance(term, Step), 1.0, sizes[term]) for term in breaks_among(component.terms)]
    if component.story != STATIONARY and TREND in component.terms:
        kinds.append((False, prior.new_kinks, sizes[TREND]))
    for is_step, expected, size in kinds:
        comes = _own(rng).random(shape[::-1]) < expected / len(task.y)
        changes = np.zeros(comes.shape)
        changes[comes] = size * _own(rng).standard_normal(comes.sum())
        total += changes.T if is_step else changes.T.cumsum(axis=1)
    return total.cumsum(axis=1)


def _start(task: Task, component: Component, coefficients: Array, ar: Array, shocks: Array) -> _Start:
    """Everything is linear in y - mean, so y and each regressor are filtered once for all the paths."""
    length, (count, steps), lags = len(task.y), shocks.shape, ar.shape[1]
    x = regressors(component.terms, np.arange(length + steps))
    combination = np.column_stack([-coefficients, np.ones(count)])
    w = fracdiff(np.vstack([x[:, :length], task.y]), component.d)
    carried = fracdiff(padded(w, length + steps), -component.d)[:, length:]

    latest = combination @ lfilter([1], [1, component.ma], w)[:, : -lags - 2 : -1]
    last_shock = latest[:, 0] - np.vecdot(ar, latest[:, 1:])
    inputs = shocks + component.ma * np.column_stack([last_shock, shocks[:, :-1]])
    known = coefficients @ x[:, length:] + combination @ carried
    return _Start(known, ar, combination @ w[:, length - lags :], inputs, np.full(count, component.d))


def _paths(starts: Sequence[_Start]) -> Array:
    lags = max(start.ar.shape[1] for start in starts)
    alike = [
        each._replace(ar=padded(each.ar, lags), past=padded(each.past[:, ::-1], lags)[:, ::-1])
        for each in starts
    ]
    known, ar, past, inputs, orders = map(np.concatenate, zip(*alike, strict=True))
    w = autoregressed(inputs, ar, past)
    for d in np.unique(orders):
        known[orders == d] += fracdiff(w[orders == d], -d)
    return known
