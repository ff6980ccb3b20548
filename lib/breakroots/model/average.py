"""The average over one family of models for a persistent series:

    y_t = mean_t + x_t,    (1 - L)^d phi(L) x_t = (1 + theta L) sigma_t e_t.

Any d may go with any mean. The result is weighted components, and the four stories are sums of them.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy.interpolate import Akima1DInterpolator
from scipy.signal import lfilter

from ..core.arrays import CHUNK_SIZE, Array
from ..core.filters import fracdiff
from .evidence import Regressions, evidence
from .prior import BREAKS, LONG_MEMORY, LONG_ORDERS, SHORT_ORDERS, STATIONARY, STORIES, UNIT_ROOT, Prior
from .search import ANCHORS, Mean, search
from .sketch import Task
from .terms import CONSTANT, TREND, Term, breaks_among, regressors

# The evidence is computed at these d, and interpolated between them.
D_NODES = (0.05, 0.15, 0.27, 0.4, 0.5, 0.6, 0.72, 0.85, 1.0, 1.2, 1.45, 1.7, 2.0)
D_GRID = np.arange(2001) / 1000
OBSERVATIONS_A_LAG = 8
# In log evidence:
STEEP = 6.0  # a fall between nodes, beyond which more nodes are needed
WORTH_A_FIT = 4.5  # how far a mean's sketch may be behind the best with its story and d
OUT_OF_THE_RACE = 25.0  # so far behind the best of all, only that best mean is fitted
NEGLIGIBLE = 9.0  # a component this far behind the best of its story is dropped


class Component(NamedTuple):
    """One model, with a normal approximation to the posterior of its coefficients."""

    log_weight: float  # given its story
    d: float
    mean: Mean
    coefficients: Array  # of the terms
    covariance: Array
    ar: Array
    ar_covariance: Array
    ma: float
    sigma: float  # of an ordinary shock with weight 1

    @property
    def terms(self) -> tuple[Term, ...]:
        return self.mean.sketch.terms

    @property
    def story(self) -> str:
        return _story(self.d, self.terms)

    def mean_at(self, t: Array) -> Array:
        return self.coefficients @ regressors(self.terms, t)

    def shocks(self, y: Array) -> Array:
        """What the model leaves unexplained. The first few lack lags, and are not to be trusted."""
        errors = fracdiff(y - self.mean_at(np.arange(len(y))), self.d)
        return lfilter(np.append(1, -self.ar), [1, self.ma], errors)


class Average(NamedTuple):
    log_evidence: Array  # of each story
    d: Array  # its distribution on D_GRID under each story
    components: dict[str, list[Component]]  # of each story, the weightiest first


def average(task: Task, trend: str) -> Average:
    prior = task.prior
    trends = {"auto": {False: 1 - prior.trending, True: prior.trending}, "c": {False: 1.0}, "ct": {True: 1.0}}
    means = _worth_a_fit(search(task, trends[trend]))

    def fitted_at(nodes: Sequence[float]) -> list[Component]:
        pairs = [(d, mean) for d in nodes for mean in means if mean.sketch.d == _anchor(d)]
        return list(_fitted(task, pairs))

    components = fitted_at([0.0, *D_NODES])
    while finer := _more_nodes(*_by_d(components)):
        components += fitted_at(finer)
    return _by_story(components, *_integrated_over_d(components, prior))


def _integrated_over_d(components: Sequence[Component], prior: Prior) -> tuple[Array, dict[float, float]]:
    """The log of the prior times the evidence on D_GRID, and the log of each node's weight in that sum."""
    nodes, at_nodes = _by_d(components)
    log_likelihood = Akima1DInterpolator(nodes, at_nodes, method="makima")(D_GRID.clip(nodes[0]))
    with np.errstate(divide="ignore"):
        on_grid = np.log(prior.of_d(D_GRID)) + log_likelihood
    # A node takes the weight of the grid's points that are nearest to it within its story.
    factors = {0.0: 0.0}
    for part in D_GRID < 1, D_GRID == 1, D_GRID > 1:
        own = np.flatnonzero((D_GRID[part][0] <= nodes) & (nodes <= D_GRID[part][-1]))
        nearest = own[np.abs(D_GRID[part, None] - nodes[own]).argmin(axis=1)]
        factors |= {nodes[i]: _log_sum(on_grid[part][nearest == i]) - at_nodes[i] for i in own}
    return on_grid, factors


def _by_story(components: Sequence[Component], on_grid: Array, factors: dict[float, float]) -> Average:
    by_story: dict[str, list[Component]] = {story: [] for story in STORIES}
    for each in components:
        by_story[each.story].append(each)
    log_evidence, d = np.zeros(len(STORIES)), np.zeros((len(STORIES), len(D_GRID)))
    for i, (story, members) in enumerate(by_story.items()):
        logs = np.array([each.log_weight + factors[each.d] for each in members])
        log_evidence[i] = _log_sum(logs)
        kept = np.argsort(-logs, kind="stable")[: np.sum(logs > logs.max() - NEGLIGIBLE)]
        logs -= _log_sum(logs[kept])
        by_story[story] = [members[j]._replace(log_weight=logs[j]) for j in kept]
        if story in (STATIONARY, BREAKS):
            d[i, 0] = 1
        else:
            part = (D_GRID >= 1) == (story == UNIT_ROOT)
            d[i, part] = np.exp(on_grid[part] - _log_sum(on_grid[part]))
    return Average(log_evidence, d, by_story)


def _story(d: float, terms: tuple[Term, ...]) -> str:
    if d:
        return LONG_MEMORY if d < 1 else UNIT_ROOT
    return STATIONARY if set(terms) <= {CONSTANT, TREND} else BREAKS


def _anchor(d: float) -> float:
    return min(ANCHORS[1:], key=lambda anchor: abs(anchor - d)) if d else 0.0


def _worth_a_fit(means: Sequence[Mean]) -> list[Mean]:
    rivals = defaultdict(list)
    for mean in means:
        rivals[mean.sketch.d, _story(mean.sketch.d, mean.sketch.terms)].append(mean)
    best_of_all, kept = max(mean.score for mean in means), []
    for group in rivals.values():
        best = max(mean.score for mean in group)
        margin = WORTH_A_FIT if best > best_of_all - OUT_OF_THE_RACE else 0
        kept += [mean for mean in group if mean.score >= best - margin]
    return kept


def _fitted(task: Task, pairs: Sequence[tuple[float, Mean]]) -> Iterator[Component]:
    """Fit means with equally many terms together, as many at a time as fit in a modest array."""
    by_width = defaultdict(list)
    for d, mean in pairs:
        by_width[len(mean.sketch.terms)].append((d, mean))
    for width, group in by_width.items():
        size = max(1, CHUNK_SIZE // ((width + 1) * len(task.y)))
        for start in range(0, len(group), size):
            yield from _fitted_together(task, group[start : start + size])


def _regression(task: Task, d: float, mean: Mean, lags: int) -> Regressions:
    fit, length = mean.sketch, len(task.y)
    x = regressors(fit.terms, np.arange(length))
    return Regressions(
        data=fracdiff(np.vstack([x, task.y - fit.coefficients @ x]), d),
        weights=task.weights * fit.outliers,
        start=fit.coefficients,
        prior_variances=fit.prior_variances,
        shapes=np.take(task.prior.dynamics(d).partials, range(lags), axis=0, mode="clip"),
        largest_sum=np.array(task.prior.largest_ar_sum(d, len(breaks_among(fit.terms)), length)),
        least_ssr=np.array(length * task.least_variance),
    )


def _fitted_together(task: Task, pairs: Sequence[tuple[float, Mean]]) -> Iterator[Component]:
    """Every ARMA model for each d and mean. A moving average is undone by filtering the data."""
    prior, length = task.prior, len(task.y)
    short, long = SHORT_ORDERS, tuple(p for p in LONG_ORDERS if p * OBSERVATIONS_A_LAG <= length)
    rows = [_regression(task, d, mean, max(short + long)) for d, mean in pairs]
    stack = Regressions(*map(np.array, zip(*rows, strict=True)))
    thetas = [0.0, *prior.thetas]
    filtered = [stack._replace(data=lfilter([1], [1, theta], stack.data)) for theta in thetas]
    fits = [(thetas, short, evidence(Regressions(*map(np.concatenate, zip(*filtered, strict=True))), short))]
    if long:
        fits.append(([0.0], long, evidence(stack, long)))

    for i, (d, mean) in enumerate(pairs):
        log_prior = mean.log_prior + mean.sketch.log_cost
        best = max(fit.log_evidence[i :: len(pairs)].max() for *_, fit in fits)
        for its_thetas, orders, fit in fits:
            for m, j in np.argwhere(fit.log_evidence[i :: len(pairs)] >= best - NEGLIGIBLE).tolist():
                at, theta, order = (i + m * len(pairs), j), its_thetas[m], orders[j]
                yield Component(
                    log_weight=fit.log_evidence[at] + log_prior + math.log(prior.of_arma(d, theta, order)),
                    d=d,
                    mean=mean,
                    coefficients=fit.coefficients[at],
                    covariance=fit.covariance[at],
                    ar=fit.ar[at][:order],
                    ar_covariance=fit.ar_covariance[at][:order, :order],
                    ma=theta,
                    sigma=fit.sigma[at],
                )


def _by_d(components: Sequence[Component]) -> tuple[Array, Array]:
    """The values of d above 0 that were fitted, and the log evidence of each."""
    logs = defaultdict(list)
    for each in components:
        logs[each.d].append(each.log_weight)
    nodes = sorted(logs.keys() - {0})
    return np.array(nodes), np.array([_log_sum(logs[d]) for d in nodes])


def _more_nodes(nodes: Array, log_likelihood: Array) -> list[float]:
    """Halve the steps beside the peak until it is smooth enough to interpolate."""
    peak = int(log_likelihood.argmax())
    return [
        float(nodes[peak] + nodes[side]) / 2
        for side in (peak - 1, peak + 1)
        if 0 <= side < len(nodes)
        and log_likelihood[peak] - log_likelihood[side] > STEEP
        and abs(nodes[peak] - nodes[side]) > 0.004
    ]


def _log_sum(logs: Array | Sequence[float]) -> float:
    return float(np.logaddexp.reduce(logs))
