"""An account in plain words."""

from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd

from ..dates.labels import label
from ..model.cleaning import OUTLIER
from ..model.family import STORIES, Model
from .account import INCONCLUSIVE, VERDICT_NEEDS, Account

STATIONARY, BREAKS, LONG_MEMORY, UNIT_ROOT = STORIES
SHORT = 100  # below this length the prior does much of the work
NAMED_OUTLIER = 2 * OUTLIER
VARIANCE_CHANGES = 2.5  # the ratio of the largest local standard deviation to the least that is worth a word
_BREAKS = {
    "level": "a new level",
    "gradual": "a gradual shift in level",
    "slope": "a new slope",
    "level and slope": "a new level and slope",
}


def read(account: Account) -> list[str]:
    """Two paragraphs: the verdict with its meaning and d, then what was allowed for."""
    found = [*headline(account), _order_of_integration(account)]
    return [" ".join(found), " ".join([*_allowed_for(account), *account.notes])]


def headline(account: Account) -> tuple[str, str]:
    """The verdict in one sentence, and what it means in another."""
    leader, second = account.leader, account.runner_up
    first_share, second_share = (percent(account.probabilities[story]) for story in (leader, second))
    if account.verdict == INCONCLUSIVE:
        return (
            f'The verdict is "{INCONCLUSIVE}", between "{leader}" ({first_share}) and "{second}" '
            f"({second_share}); a verdict needs {VERDICT_NEEDS:.0%}.",
            " ".join(f'Under "{story}", {_meaning(account, story)}.' for story in (leader, second)),
        )
    rival = f'; next comes "{second}" with {second_share}' if account.probabilities[second] >= 0.05 else ""
    meaning = _meaning(account, leader)
    return (
        f'The verdict is "{leader}", with a probability of {first_share}{rival}.',
        f"{meaning[0].upper()}{meaning[1:]}.",
    )


def describe(model: Model, index: pd.Index) -> str:
    """A model in a phrase."""
    mean = model.mean
    trend = f"{'a' if mean.trending else 'no'} {'drift' if mean.d >= 1 else 'linear trend'}"
    if mean.shape and mean.d:
        parts = ["d = 1", f"a drift that changes in {label(index[mean.dating.dates[0]])}"]
    elif mean.shape:
        parts = [_moves(model, index), *(["a linear trend"] if mean.trending else [])]
    elif mean.d > 1:  # which absorbs a drift
        parts = [f"d near {mean.d:.2g}"]
    else:
        parts = [f"d = {mean.d:g}" if mean.d in (0, 1) else f"d near {mean.d:.2g}", trend]
    order = len(model.ar)
    if model.ma:
        errors = f"ARMA({order}, 1)" if order else "MA(1)"
    else:
        errors = f"AR({order})" if order else "uncorrelated"
    return ", ".join([*parts, f"{errors} errors"])


def best_model(account: Account, story: str) -> Model:
    return account.models[STORIES.index(story)]


def percent(probability: float) -> str:
    """No family of models deserves a printed certainty."""
    if probability > 0.99:
        return "over 99%"
    if VERDICT_NEEDS - 0.005 <= probability < VERDICT_NEEDS:  # which must not be rounded up to a verdict
        return f"just under {VERDICT_NEEDS:.0%}"
    return "under 1%" if probability < 0.01 else f"{probability:.0%}"


def listed(names: Iterable[str], joint: str = "and") -> str:
    *others, last = list(names) or [""]
    return f"{', '.join(others)} {joint} {last}" if others else last


def _moves(model: Model, index: pd.Index) -> str:
    mean = model.mean
    if mean.frequency:
        return f"a smooth Fourier term of frequency {mean.frequency:g}"
    return f"{_BREAKS[mean.shape]} from {listed(label(index[date]) for date in mean.dating.dates)}"


def _meaning(account: Account, story: str) -> str:
    model = best_model(account, story)
    centre = "trend" if model.mean.trending else "level"
    if story == STATIONARY:
        cycle = _cycle(model)
        swings = f", in cycles of about {cycle:.0f} observations" if cycle else ""
        return f"shocks die out and the series returns to a fixed {centre}{swings}"
    if story == BREAKS:
        moves = _moves(model, account.series.index)
        return f"shocks die out but the mean has moved, most likely with {moves}"
    if story == LONG_MEMORY:
        trend = ", and the series has a linear trend" if model.mean.trending else ""
        return f"shocks die out, but far more slowly than in an autoregression{trend}"
    if model.mean.d > 1:
        return "shocks are permanent, and even the changes of the series are persistent"
    drift = ", and the series drifts" if model.mean.trending else ""
    if model.ma < -0.6:
        return f"a part of each shock is permanent, as in a random walk seen through noise{drift}"
    return f"shocks are permanent{drift}"


def _cycle(model: Model) -> float | None:
    """The period at which the autoregression's spectrum peaks, if that is far above its value at zero."""
    spectrum = np.abs(np.fft.rfft([1, model.ma], 4096) / np.fft.rfft(np.append(1, -model.ar), 4096)) ** 2
    peak = int(spectrum.argmax())
    stands_out = spectrum[peak] > 2 * max(spectrum[0], spectrum[-1])
    return 4096 / peak if stands_out else None


def _order_of_integration(account: Account) -> str:
    low, high = account.d_interval
    if low == high:
        return f"The order of integration d is {account.d:g}, with a probability of at least 95%."
    d, start, end = (f"{round(value, 2):g}" for value in (account.d, low, high))
    if start == end:
        start, end = f"{low:g}", f"{high:g}"
    return f"Over all four stories, the order of integration d is {d} (95% interval {start} to {end})."


def _allowed_for(account: Account) -> Iterator[str]:
    series = account.series
    yield f"The best single model has {describe(best_model(account, account.leader), series.index)}."
    if account.seasons != "none":
        pattern = f"A {account.seasons} seasonal pattern (period {account.period})"
        yield f"{pattern} was removed first; the verdict is about the long run."
    elif account.period > 1:
        yield f"No seasonal pattern (period {account.period}) was strong enough to need removing."
    if len(account.spikes):
        yield f"Isolated spikes were replaced by the median of their neighbours, at {_some(account.spikes)}."
    sizes = account.residuals.abs().reset_index(drop=True)
    if len(outliers := sizes[sizes > NAMED_OUTLIER].sort_values(ascending=False).index):
        yield f"Outliers were given less weight; the largest came at {_some(series.index[outliers])}."
    if (ratio := account.volatility.max() / account.volatility.min()) > VARIANCE_CHANGES:
        most, least = (label(date) for date in (account.volatility.idxmax(), account.volatility.idxmin()))
        yield (
            f"Shocks are {ratio:.0f} times as large around {most} as around {least}, so turbulent periods "
            "were given less weight."
        )
    if account.prior.nunique() > 1:
        weights = listed(f'{weight:.2g} on "{story}"' for story, weight in account.prior.items())
        yield f"The prior put {weights}."
    if len(series) < SHORT:
        yield f"With only {len(series)} observations, the probabilities lean on the prior."


def _some(dates: pd.Index, most: int = 3) -> str:
    named = [label(date) for date in dates[:most]]
    return listed(named + [f"{len(dates) - most} more"] if len(dates) > most else named)
