"""One account of a series: the stories' probabilities, d, the breaks and the fit, all from one average."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

import numpy as np
import pandas as pd
from scipy.special import softmax

from ..core.arrays import Array
from ..inputs import options
from ..inputs.batch import NOTHING_LEFT
from ..inputs.index import seasonal_period
from ..inputs.series import Sample
from ..model import family
from ..model.cleaning import Cleaned, Seasons, clean
from ..model.family import BREAKS, D_GRID, STORIES, UNIT_ROOT, Average, Model

TrendChoice = Literal["auto", "c", "ct"]
Prior: TypeAlias = Mapping[str, float] | Sequence[float] | pd.Series | None

INCONCLUSIVE = "inconclusive"
VERDICT_NEEDS = 0.6
SHORTEST_SERIES = 25
MIN_CYCLES = 3
# Shocks this small, beside the largest value, are rounding error.
ROUNDING = 1e-13
RULE = f"""\
1. Remove any seasonal pattern and isolated spikes. Estimate the variance of each shock,
   so that turbulent years and outliers count for less.
2. Take one family of models: a mean, plus ARMA errors integrated d times. It has four stories:
   stationary (d = 0); stationary with breaks (d = 0, and up to three breaks or a Fourier term);
   long memory (d between 0 and 1); unit root (d = 1 or more). Each may have a linear trend,
   and a unit root's drift may change once.
3. Average the likelihood over each story's models, under the prior in docs/diagnosis.md.
4. Multiply by the stories' prior weights, equal by default, and scale the four to sum to 1.
5. The verdict is the leading story if its probability is at least {VERDICT_NEEDS}, else "{INCONCLUSIVE}"."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Account:
    """Plain data, in the units and with the labels of the series."""

    series: pd.Series
    adjusted: pd.Series  # net of its seasonal pattern
    period: int
    seasons: Seasons
    trend: Literal["c", "ct"]  # what the leading story needs, or what was asked for
    prior: pd.Series
    probabilities: pd.Series
    behind: pd.Series  # twice the log odds of the leader against each story
    verdict: str
    leader: str
    runner_up: str
    lead: float  # `behind` of the runner-up
    d: float
    d_interval: tuple[float, float]
    d_distribution: pd.Series  # probabilities of d = 0, 0.01, .., 2; those of 0 and 1 are point masses
    breaks: pd.DataFrame  # empty unless breaks are the verdict or one of the two in contention
    models: tuple[Model, ...]  # each story's best
    fitted_mean: pd.Series  # the leader's, of `adjusted`. Under a unit root it is only the drift.
    residuals: pd.Series  # the leader's shocks over their local standard deviation; the first are missing
    volatility: pd.Series  # that standard deviation
    spikes: pd.Index  # values that were replaced by the median of their neighbours
    notes: tuple[str, ...]


class Weighed(NamedTuple):
    """The average for y = (series - centre) / scale."""

    average: Average
    cleaned: Cleaned
    centre: float
    scale: float


def prior_weights(prior: Prior) -> pd.Series:
    """The stories' prior probabilities, from weights by name or in the order of STORIES."""
    example = f"Give a weight for each of {', '.join(map(repr, STORIES))}, as a dict or in that order."
    if prior is None:
        given = [1.0] * len(STORIES)
    elif isinstance(prior, (Mapping, pd.Series)):
        if sorted(map(str, prior.keys())) != sorted(STORIES):
            raise ValueError(f"prior has weights for {list(prior.keys())}. {example}")
        given = [prior[story] for story in STORIES]
    elif isinstance(prior, (list, tuple, np.ndarray)) and np.shape(prior) == (len(STORIES),):
        given = list(prior)
    else:
        raise ValueError(f"Unknown prior={prior!r}. {example}")
    weights = np.array([options.number("Each weight in prior", weight, 0, np.inf, "[)") for weight in given])
    if np.count_nonzero(weights) < 2:
        raise ValueError("prior must give a positive weight to at least two stories, or nothing is compared.")
    weights /= weights.max()
    return pd.Series(weights / weights.sum(), pd.Index(STORIES, name="story"), name="prior")


def usable_period(period: int, length: int) -> int:
    options.enough_rows(length, SHORTEST_SERIES, "a diagnosis", "Use a longer series.")
    return period if length >= MIN_CYCLES * period else 1


def weigh(values: Array, period: int, trend: TrendChoice) -> Weighed:
    """The evidence for each story in one series."""
    largest = np.abs(values).max() or 1.0
    centre, scale = np.mean(values / largest), np.std(values / largest)
    if scale < ROUNDING / 100:
        raise ValueError(NOTHING_LEFT)
    y = (values / largest - centre) / scale
    cleaned = clean(y, period)
    if np.abs(np.diff(cleaned.values, 2)).max() * scale < ROUNDING:
        raise ValueError(NOTHING_LEFT)
    average = family.average(cleaned.values, trend)
    best = average.best[average.log_evidence.argmax()]
    left = family.shocks(cleaned.values, best)[len(best.ar) + 2 :]
    if np.abs(left).max() < 1e-6 * np.std(np.diff(cleaned.values)):
        raise ValueError(NOTHING_LEFT)
    return Weighed(average, cleaned, centre * largest, scale * largest)


def log_posterior(log_evidence: Array, prior: pd.Series) -> Array:
    """Up to a constant."""
    with np.errstate(divide="ignore"):
        return log_evidence + np.log(prior.to_numpy())


def account_for(
    sample: Sample, *, period: int | None = None, trend: TrendChoice = "auto", prior: Prior = None
) -> Account:
    options.one_of("trend", trend, TrendChoice)
    weights = prior_weights(prior)
    series, notes = sample.series, list(sample.notes)
    asked = seasonal_period(period, series.index)
    period = usable_period(asked, len(series))
    if period != asked:
        notes.append(f"Seasons were ignored: there are fewer than {MIN_CYCLES} cycles of {asked}.")
    average, cleaned, centre, scale = weigh(series.to_numpy(), period, trend)

    scores = log_posterior(average.log_evidence, weights)
    probabilities, behind = softmax(scores), 2 * (scores.max() - scores)
    first, second = np.argsort(behind, kind="stable")[:2]
    decided = probabilities[first] >= VERDICT_NEEDS
    model = average.best[first]
    trending = average.trending[first] > 0.5 or (trend == "auto" and model.mean.d > 1)

    d = probabilities @ average.d
    low, median, high = (float(value) for value in D_GRID[np.searchsorted(d.cumsum(), [0.025, 0.5, 0.975])])
    hundredths = np.bincount((np.arange(len(d)) + 5) // 10, d)

    def labelled(values: Array, name: object) -> pd.Series:
        return pd.Series(values, series.index, name=name)

    breaks = _breaks(average.best[BREAKS], series.index, scale)
    volatility = model.sigma * np.sqrt(model.variances.local)
    residuals = family.shocks(cleaned.values, model) / volatility
    residuals[: max(len(model.ar), 1)] = np.nan
    return Account(
        series=series,
        adjusted=series - scale * cleaned.seasonal,
        period=period,
        seasons=cleaned.seasons,
        trend="ct" if trending else "c",
        prior=weights,
        probabilities=pd.Series(probabilities, weights.index, name="probability"),
        behind=pd.Series(behind, weights.index),
        verdict=STORIES[first] if decided else INCONCLUSIVE,
        leader=STORIES[first],
        runner_up=STORIES[second],
        lead=float(behind[second]),
        d=median,
        d_interval=(low, high),
        d_distribution=pd.Series(hundredths, pd.Index(D_GRID[::10], name="d"), name="probability"),
        breaks=breaks if first == BREAKS or (second == BREAKS and not decided) else breaks.iloc[:0],
        models=average.best,
        fitted_mean=labelled(centre + scale * _mean(model, cleaned.values, first), "fitted mean"),
        residuals=labelled(residuals, "residual"),
        volatility=labelled(scale * volatility, "volatility"),
        spikes=series.index[cleaned.spikes],
        notes=tuple(notes),
    )


def _mean(model: Model, y: Array, story: int) -> Array:
    if story != UNIT_ROOT:
        return model.coefficients @ family.regressors(model.mean, len(y))[0]
    drifts = model.mean.trending or model.mean.d > 1
    knots = [0, *(date - 1 for date in model.mean.dating.dates), len(y) - 1] if drifts else [0]
    return np.interp(np.arange(len(y)), knots, y[knots])


def _breaks(model: Model, index: pd.Index, scale: float) -> pd.DataFrame:
    """A row a break. A date is that of the first observation after it."""
    mean = model.mean
    dates = list(mean.dating.dates)
    earliest, latest = np.reshape(mean.dating.intervals, (-1, 2)).astype(int).T
    parts = mean.shape.split(" and ")
    sizes = scale * model.coefficients[1 + mean.trending :][: len(dates) * len(parts)].reshape(-1, len(parts))
    slope = sizes[:, -1] / len(index) if "slope" in parts else np.zeros(len(dates))
    size = np.zeros(len(dates)) if mean.shape == "slope" else sizes[:, 0]
    columns = {"date": index[dates], "earliest": index[earliest], "latest": index[latest]}
    table = pd.DataFrame({name: labels.to_flat_index() for name, labels in columns.items()})
    return table.assign(size=size, slope=slope, kind=mean.shape)
