"""What to do next, given an account."""

from collections.abc import Iterator

import numpy as np
from scipy.signal import lfilter

from ..core.family import Model
from ..core.shifts import GRADUAL_SHARE
from ..inputs.labels import label
from .account import INCONCLUSIVE, Account
from .reading import BREAKS, LONG_MEMORY, STATIONARY, best_model, listed

SLOW = 0.1  # a half-life above this share of the sample is hard to tell from a unit root
# Logarithms are advised if the shocks' size has this elasticity to a level that at least doubles.
LOG_ELASTICITY = 0.6


def advise(account: Account) -> list[str]:
    """Paragraphs: how to transform the series, and what follows for forecasts and regressions."""
    paragraphs = list(_transform_first(account))
    if account.verdict != INCONCLUSIVE:
        paragraphs += [_model_it(account, account.leader), _what_follows(account, account.leader)]
    else:
        paragraphs.append(
            "The data do not settle it, so do your analysis both ways and rely on what holds in both. "
            "The two accounts forecast much alike a few steps ahead, and part at long horizons."
        )
        for story in account.leader, account.runner_up:
            paragraphs.append(f'For "{story}": {_model_it(account, story)}')
    if account.seasons == "drifting":
        paragraphs.append(
            f"The seasonal pattern changes, so seasonal dummies will not remove it. Use lags or differences "
            f"at {account.period} observations, or adjust the series first."
        )
    return paragraphs


def _transform_first(account: Account) -> Iterator[str]:
    level = account.adjusted.to_numpy()
    if min(level.min(), account.series.min()) <= 0 or np.quantile(level, 0.9) < 2 * np.quantile(level, 0.1):
        return
    elasticity = np.polyfit(np.log(level), np.log(account.volatility), 1)[0]
    if elasticity > LOG_ELASTICITY:
        yield "The shocks grow with the level of the series. Diagnose its logarithm before you go on."


def _model_it(account: Account, story: str) -> str:
    model = best_model(account, story)
    mean = model.mean
    terms = "a constant and a linear trend" if mean.trending else "a constant"
    if story == STATIONARY:
        return f"Model the series in levels, with {terms}; do not difference it. {_fading(model, account)}"
    if story == BREAKS:
        return f"Model the series in levels, with {terms}, and add {_dummies(account)}. Do not difference it."
    if story == LONG_MEMORY:
        d = f"{_memory(account):.2f}"
        return (
            f"Fit an ARFIMA model with {terms}, or take the fractional difference of order {d} with "
            "breakroots.fracdiff. A first difference would remove too much, and none too little."
        )
    if mean.d > 1:
        return (
            "Difference the series, then diagnose the differences: they are persistent themselves, and may "
            "have breaks or need differencing again."
        )
    drift = "with a constant for the drift" if mean.trending else "which need no constant"
    if mean.shape:
        drift += f" and a step dummy from {label(account.series.index[mean.dating.dates[0]])} for its change"
    moving_average = " Include a moving-average term." if model.ma < -0.6 else ""
    return f"Model the first differences, {drift}. Removing a trend is no substitute.{moving_average}"


def _what_follows(account: Account, story: str) -> str:
    if story == STATIONARY:
        return (
            f"Forecasts return to the {'trend' if account.trend == 'ct' else 'mean'}, and their intervals "
            "stop widening. Regressions in levels are valid, with HAC standard errors."
        )
    if story == BREAKS:
        return (
            "Forecast from the latest regime, and remember that the intervals leave out any future break. "
            "A regression without these terms can be spurious. The number and shape of the breaks are less "
            "certain than their presence, so check them against what you know of the period."
        )
    low, high = account.d_interval
    if story == LONG_MEMORY and low < 0.5 < high:
        return (
            "The interval for d includes 0.5, above which a series is not stationary. Shocks fade very "
            "slowly, HAC standard errors of a mean or trend are too small, and a regression in "
            "levels can be spurious. Many small breaks would look much the same."
        )
    if story == LONG_MEMORY and _memory(account) < 0.5:
        return (
            "With d below 0.5 the series is stationary, but forecasts return to the mean slowly, and HAC "
            "standard errors of a mean or trend are too small. Many small breaks would look much the same."
        )
    if story == LONG_MEMORY:
        return (
            "With d of 0.5 or more the series is not stationary: forecast intervals keep widening, and a "
            "regression in levels can be spurious. Many small breaks would look much the same."
        )
    permanent = (
        "Forecasts start from where the series now is, and their intervals widen without limit. A regression "
        "in levels on another such series is spurious unless the two are cointegrated."
    )
    if best_model(account, story).mean.d > 1:
        return permanent
    return f"{permanent} A root just below 1 would look much the same; differencing does little harm then."


def _memory(account: Account) -> float:
    """The median of d under long memory, or the account's own d if that is the verdict."""
    if account.verdict == LONG_MEMORY:
        return account.d
    cumulative = account.d_distribution.loc[0.01:0.99].cumsum()
    return float((cumulative >= cumulative.iloc[-1] / 2).idxmax())


def _fading(model: Model, account: Account) -> str:
    length = len(account.series)
    response = np.abs(lfilter([1, model.ma], np.append(1, -model.ar), np.arange(length) == 0))
    half_life = np.flatnonzero(response > 0.5).max() + 1
    if half_life == 1:
        return "Most of a shock is gone by the next observation."
    slow = " That is slow for a sample of this length." if half_life > SLOW * length else ""
    return f"After {half_life} observations, less than half of a shock remains.{slow}"


def _dummies(account: Account) -> str:
    mean, length = best_model(account, BREAKS).mean, len(account.series)
    if mean.frequency:
        return f"the sine and cosine of 2πkt/T, with k = {mean.frequency:g} and T = {length}"
    dates = listed(label(account.series.index[date]) for date in mean.dating.dates)
    when = f"each of {dates}" if len(mean.dating.dates) > 1 else dates
    step, ramp = "a step dummy (0 before, 1 from then on)", "a trend dummy (0 before, then 1, 2, 3, ...)"
    dummies = {
        "level": step,
        "slope": ramp,
        "level and slope": f"{step} and {ramp}",
        "gradual": f"a dummy that rises from 0 to 1 over {GRADUAL_SHARE * length:.0f} observations, starting",
    }
    return f"{dummies[mean.shape]} at {when}"
