"""One family of models for a persistent series, its prior, and the average over it.

    y_t = mean_t + x_t,    (1 - L)^d phi(L) x_t = (1 + theta L) sigma_t e_t.

The four stories are four parts of the family. docs/diagnosis.md sets out the prior in a table.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy.interpolate import Akima1DInterpolator
from scipy.signal import lfilter

from ..core import terms
from ..core.arrays import CHUNK_SIZE, Array
from ..core.filters import fracdiff
from . import shifts
from .cleaning import Variances, jumps_near, variances_of
from .evidence import Shapes, evidence

STORIES = ("stationary", "stationary with breaks", "long memory", "unit root")
STATIONARY, BREAKS, LONG_MEMORY, UNIT_ROOT = range(len(STORIES))


class ErrorPrior(NamedTuple):
    without_ma: dict[int, float]  # the probability of each autoregressive order
    with_ma: dict[int, float]
    partials: Shapes


# The prior. With d = 0 the autoregression must supply all the persistence, so it is expected to be stronger.
UNDIFFERENCED = ErrorPrior(
    without_ma={0: 0.1, 1: 0.42, 2: 0.16, 3: 0.04, 4: 0.02, 6: 0.01, 9: 0.01, 12: 0.01},
    with_ma={0: 0.11, 1: 0.09, 2: 0.03},
    partials=((2, 1.2), (1.5, 2), (6, 6), (8, 8)),
)
DIFFERENCED = ErrorPrior(
    without_ma={0: 0.22, 1: 0.28, 2: 0.08, 3: 0.03, 4: 0.02, 6: 0.01, 9: 0.005, 12: 0.005},
    with_ma={0: 0.27, 1: 0.06, 2: 0.02},
    partials=((3, 3), (4, 4), (6, 6), (8, 8)),
)
MOVING_AVERAGES = {-0.9: 0.04, -0.78: 0.09, -0.62: 0.16, -0.42: 0.27, 0.42: 0.33, 0.7: 0.11}
OBSERVATIONS_A_LAG = 8
TRENDING = 0.5
# Breaks: the shape, and whether there is a trend; then the number of breaks.
SHAPES = {
    ("level", False): 0.35,
    ("gradual", False): 0.05,
    ("Fourier", False): 0.1,
    ("level", True): 0.12,
    ("slope", True): 0.22,
    ("level and slope", True): 0.1,
    ("Fourier", True): 0.06,
}
COUNTS = {1: 0.55, 2: 0.3, 3: 0.15}
# The scales of Cauchy priors, in standard deviations of a shock. A slope is per observation.
SHIFT_SCALE, SLOPE_SCALE = 2.0, 0.1
# d is Beta(a, a) under long memory. Under a unit root it is 1, or else anywhere from 1.05 to 2.
MEMORY_SHAPE, ABOVE_ONE = 3.0, 0.1
DRIFT_CHANGES = 0.2  # the probability that the drift of a unit root changes once

# The likelihood is computed at these d, and interpolated between them.
D_NODES = (0.05, 0.15, 0.27, 0.4, 0.5, 0.6, 0.72, 0.85, 1.0, 1.2, 1.45, 1.7, 2.0)
D_GRID = np.arange(2001) / 1000
STEEP = 6.0  # a fall in the log likelihood between nodes, beyond which more nodes are needed


class Mean(NamedTuple):
    """A mean, and the d of the errors around it."""

    d: float
    trending: bool
    log_prior: float  # given the story and d
    shape: str = ""
    dating: shifts.Dating = shifts.Dating((), (), 0.0)
    frequency: float = 0.0


class Model(NamedTuple):
    """A mean with the errors that suit it best, and its evidence averaged over all errors."""

    mean: Mean
    log_evidence: float  # times the priors of the mean and of the variances
    ar: Array
    ma: float
    coefficients: Array  # of `regressors`
    sigma: float
    variances: Variances


class Average(NamedTuple):
    """Every field has one entry a story."""

    log_evidence: Array
    d: Array  # its distribution on D_GRID
    trending: Array  # the probability of a trend or drift
    best: tuple[Model, ...]


def average(y: Array, trend: str = "auto") -> Average:
    """The evidence for each story in one series."""
    variances = variances_of(y)
    trends = {"auto": {False: 1 - TRENDING, True: TRENDING}, "c": {False: 1.0}, "ct": {True: 1.0}}[trend]

    def unbroken(nodes: Iterable[float]) -> list[Mean]:
        return [Mean(d, trending, math.log(prior)) for d in nodes for trending, prior in trends.items()]

    stable = _fit(y, variances, unbroken([0.0]))
    broken = _with_breaks(y, variances, trends)
    plain = _fit(y, variances, unbroken(D_NODES))
    while nodes := _more_nodes(*_by_d(plain)):
        plain += _fit(y, variances, unbroken(nodes))

    nodes_used, at_nodes = _by_d(plain)
    log_likelihood = Akima1DInterpolator(nodes_used, at_nodes, method="makima")(D_GRID.clip(D_NODES[0]))
    with np.errstate(divide="ignore"):
        joint = np.log(_prior_of_d()) + log_likelihood
    joint[STATIONARY, 0] = _total(stable)
    joint[BREAKS, 0] = _total(broken)
    plain += _fit(y, variances, _changing_drift(y, variances.weights, trends))
    at_one = [_drift_shared(model) for model in plain if model.mean.d == 1]
    joint[UNIT_ROOT, D_GRID == 1] = math.log(1 - ABOVE_ONE) + _total(at_one)
    log_evidence = np.array([_log_sum(row) for row in joint])
    d = np.exp(joint - log_evidence[:, None])

    best, trending = [], []
    for story in range(len(STORIES)):
        centre = D_GRID[np.searchsorted(d[story].cumsum(), 0.5)]
        own = nodes_used[(nodes_used >= 1) == (story == UNIT_ROOT)]
        node = own[np.abs(own - centre).argmin()]
        at_node = at_one if node == 1 else [model for model in plain if model.mean.d == node]
        models = {STATIONARY: stable, BREAKS: broken}.get(story, at_node)
        scores = np.array([model.log_evidence for model in models])
        best.append(models[scores.argmax()])
        trending.append(np.exp(scores - _log_sum(scores)) @ [model.mean.trending for model in models])
    return Average(log_evidence, d, np.array(trending), tuple(best))


def regressors(mean: Mean, length: int) -> tuple[Array, Array]:
    """The level, the trend if any, and the breaks; and the scale of the prior of each but the level.

    A slope's regressor rises by 1 over the sample.
    """
    rows, scales = [np.ones((1, length))], []
    if mean.trending:
        rows.append(shifts.paths("slope", length))
        scales.append(SLOPE_SCALE * length)
    if mean.frequency:
        rows.append(terms.waves([mean.frequency], length)[0])
        scales += [SHIFT_SCALE / 2] * 2
    elif mean.shape:
        rows.append(shifts.placed(shifts.paths(mean.shape, length), mean.dating.dates))
        each = [
            SLOPE_SCALE * length if part == "slope" else SHIFT_SCALE for part in mean.shape.split(" and ")
        ]
        scales += each * len(mean.dating.dates)
    return np.vstack(rows), np.array(scales)


def shocks(y: Array, model: Model) -> Array:
    """What the model leaves unexplained. The first few lack lags, and are not to be trusted."""
    errors = y - model.coefficients @ regressors(model.mean, len(y))[0]
    return lfilter(np.append(1, -model.ar), [1, model.ma], fracdiff(errors, model.mean.d))


def _prior_of_d() -> Array:
    prior = np.zeros((len(STORIES), len(D_GRID)))
    prior[[STATIONARY, BREAKS], 0] = 1
    between, above = (D_GRID >= 0.05) & (D_GRID <= 0.95), D_GRID >= 1.05
    prior[LONG_MEMORY, between] = (D_GRID * (1 - D_GRID))[between] ** (MEMORY_SHAPE - 1)
    prior[UNIT_ROOT] = (1 - ABOVE_ONE) * (D_GRID == 1) + ABOVE_ONE * above / above.sum()
    return prior / prior.sum(axis=1, keepdims=True)


def _with_breaks(y: Array, variances: Variances, trends: dict[bool, float]) -> list[Model]:
    """A jump is an outlier to the other stories, but not to a mean that shifts with it. So if the best
    shifts come with jumps, the variances are estimated again without them, and the better set is kept."""
    models = _fit(y, variances, list(_broken(y, variances.weights, trends)))
    sharp = [model for model in models if model.mean.shape.startswith("level")]
    jumps = jumps_near(y, max(sharp, key=lambda model: model.log_evidence).mean.dating.dates)
    if not jumps.any():
        return models
    calmer = variances_of(y - jumps)
    return max(models, _fit(y, calmer, list(_broken(y, calmer.weights, trends))), key=_total)


def _changing_drift(y: Array, weights: Array, trends: dict[bool, float]) -> list[Mean]:
    """A unit root whose drift changes once, which is a shift in the level of the differences."""
    if True not in trends:
        return []
    level = shifts.paths("level", len(y) - 1)
    found = next(shifts.search(np.diff(y), level, level, weights[1:]))
    (date,), ((earliest, latest),) = found.dates, found.intervals
    dating = shifts.Dating((date + 1,), ((earliest + 1, latest + 1),), found.log_share)
    return [Mean(1.0, True, math.log(trends[True]) + dating.log_share, "slope", dating)]


def _drift_shared(model: Model) -> Model:
    """Divide the prior of a drift between one that is constant and one that changes."""
    if not model.mean.trending:
        return model
    share = DRIFT_CHANGES if model.mean.shape else 1 - DRIFT_CHANGES
    return model._replace(log_evidence=model.log_evidence + math.log(share))


def _broken(y: Array, weights: Array, trends: dict[bool, float]) -> Iterator[Mean]:
    total = sum(prior for (_, trending), prior in SHAPES.items() if trending in trends)
    for (shape, trending), prior in SHAPES.items():
        if trending not in trends:
            continue
        share = prior / total
        fixed = regressors(Mean(0.0, trending, 0.0), len(y))[0]
        values = y - _rise(y, trending) * fixed[-1]
        if shape == "Fourier":
            frequency, log_share = shifts.search_frequency(values, fixed, weights)
            yield Mean(0.0, trending, math.log(share) + log_share, shape, frequency=frequency)
            continue
        for dating in shifts.search(values, fixed, shifts.paths(shape, len(y)), weights):
            log_prior = math.log(share * COUNTS[len(dating.dates)]) + dating.log_share
            yield Mean(0.0, trending, log_prior, shape, dating)


def _rise(y: Array, trending: bool) -> float:
    """Taken out before a trend is fitted and put back after, lest a steep one take the digits of the rest."""
    return float(y[-1] - y[0]) * len(y) / (len(y) - 1) if trending else 0.0


def _fit(y: Array, variances: Variances, means: Sequence[Mean]) -> list[Model]:
    """Fit means with equally many regressors together, as many at a time as fit in a modest array."""
    groups = defaultdict(list)
    for mean in means:
        width = 1 + mean.trending + 2 * bool(mean.frequency)
        width += len(mean.dating.dates) * len(mean.shape.split(" and "))
        groups[width, mean.d > 0].append(mean)
    models = []
    for (width, differenced), group in groups.items():
        prior = DIFFERENCED if differenced else UNDIFFERENCED
        size = max(1, CHUNK_SIZE // ((width + 1) * len(y)))
        for start in range(0, len(group), size):
            models += _fit_together(y, variances, group[start : start + size], prior)
    return models


def _fit_together(y: Array, variances: Variances, means: Sequence[Mean], prior: ErrorPrior) -> list[Model]:
    length, count = len(y), len(means)
    rows, scales, removed = [], [], []
    for mean in means:
        x, scale = regressors(mean, length)
        taken = np.zeros(len(x))
        taken[1:2] = _rise(y, mean.trending)
        taken[0] = np.mean(y - taken @ x)
        rows.append(fracdiff(np.vstack([x, y - taken @ x]), mean.d))
        scales.append(scale)
        removed.append(taken)
    data = np.array(rows)

    short_orders = list(prior.with_ma)
    long_orders = [p for p in prior.without_ma if p not in short_orders and p * OBSERVATIONS_A_LAG <= length]
    scores, versions = [], []
    for thetas, orders in ([0.0, *MOVING_AVERAGES], short_orders), ([0.0], long_orders):
        if not orders:
            continue
        filtered = np.vstack([lfilter([1], [1, theta], data) for theta in thetas])
        fit = evidence(filtered, variances.weights, orders, prior.partials)
        coefficients = fit.coefficients + np.tile(removed, (len(thetas), 1))[:, None]
        # A Cauchy density at each estimate, widened by the estimate's own uncertainty.
        scale = np.hypot(np.tile(scales, (len(thetas), 1))[:, None], fit.standard_errors[..., 1:])
        sizes = coefficients[..., 1:] / (fit.sigma[..., None] * scale)
        log_density = -np.log(np.pi * fit.sigma[..., None] * scale * (1 + sizes**2)).sum(axis=2)
        score = fit.log_likelihood + log_density
        for i, theta in enumerate(thetas):
            part = slice(i * count, (i + 1) * count)
            for j, order in enumerate(orders):
                share = MOVING_AVERAGES[theta] * prior.with_ma[order] if theta else prior.without_ma[order]
                scores.append(score[part, j] + math.log(share))
                versions.append((fit.ar[part, j, :order], theta, coefficients[part, j], fit.sigma[part, j]))

    models = []
    for i, (mean, row) in enumerate(zip(means, np.transpose(scores), strict=True)):
        ar, theta, coefficients, sigma = versions[row.argmax()]
        total = _log_sum(row) + mean.log_prior + variances.log_prior
        models.append(Model(mean, total, ar[i], theta, coefficients[i], sigma[i], variances))
    return models


def _by_d(models: Sequence[Model]) -> tuple[Array, Array]:
    """The values of d that were fitted, and the log likelihood of each."""
    nodes = sorted({model.mean.d for model in models})
    at_nodes = [_total([model for model in models if model.mean.d == d]) for d in nodes]
    return np.array(nodes), np.array(at_nodes)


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


def _total(models: Sequence[Model]) -> float:
    return _log_sum([model.log_evidence for model in models])


def _log_sum(logs: Array | Sequence[float]) -> float:
    return float(np.logaddexp.reduce(logs))
