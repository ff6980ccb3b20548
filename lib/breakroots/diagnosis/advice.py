"""What to do next, given an account."""

from collections.abc import Iterator

import numpy as np
from scipy.signal import lfilter

from ..dates.labels import label
from ..inputs.cures import advice, either
from ..model.family import Model
from ..model.shifts import GRADUAL_SHARE
from .account import INCONCLUSIVE, Account
from .words import BREAKS, LONG_MEMORY, STATIONARY, best_model, listed, percent

SLOW = 0.1  # a half-life above this share of the sample is hard to tell from a unit root
# Logarithms are advised if the shocks' size has this elasticity to a level that at least doubles.
LOG_ELASTICITY = 0.6
WORTH_A_WARNING = 0.25  # the probability of a case that the main advice leaves out


def advise(account: Account) -> list[str]:
    """Paragraphs: how to transform the series, and what follows for forecasts and regressions."""
    paragraphs = list(_transform_first(account))
    if account.verdict != INCONCLUSIVE:
        paragraphs += [_model_it(account, account.leader), _what_follows(account, account.leader)]
    else:
        paragraphs.append(_both_ways(account))
        for story in account.leader, account.runner_up:
            paragraphs.append(f'For "{story}": {_model_it(account, story)}')
    if account.seasons == "drifting":
        paragraphs.append(
            "The seasonal pattern changes, so seasonal dummies will not remove it. Add a seasonal lag or "
            f"take a seasonal difference (at lag {account.period}), or seasonally adjust the series first."
        )
    elif account.seasons == "fixed":
        paragraphs.append(f"Add seasonal dummies too, for the fixed pattern of period {account.period}.")
    return paragraphs


def _both_ways(account: Account) -> str:
    text = (
        "The data do not settle it, so do your analysis both ways and rely on what holds in both. "
        "Their forecasts are much alike a few steps ahead, and differ at long horizons."
    )
    others = account.probabilities.drop([account.leader, account.runner_up]).sum()
    if others >= WORTH_A_WARNING:
        text += f" The other two stories are not ruled out either: together they have {percent(others)}."
    return text


def _transform_first(account: Account) -> Iterator[str]:
    level = account.adjusted.to_numpy()
    if min(level.min(), account.series.min()) <= 0 or np.quantile(level, 0.9) < 2 * np.quantile(level, 0.1):
        return
    elasticity = np.polyfit(np.log(level), np.log(account.volatility), 1)[0]
    if elasticity > LOG_ELASTICITY:
        yield advice(
            "The shocks grow with the level of the series. Diagnose its logarithm",
            either("", " (add --log)"),
            " before you follow the advice below.",
        )


def _model_it(account: Account, story: str) -> str:
    model = best_model(account, story)
    mean = model.mean
    terms = "a constant and a linear trend" if mean.trending else "a constant"
    # "In levels" would mislead someone whose series is already a growth rate.
    as_it_is = f"Model the series as it is, without differencing. Include {terms}"
    if story == STATIONARY:
        return f"{as_it_is}. {_fading(model, account)}"
    if story == BREAKS:
        return f"{as_it_is}, and add {_dummies(account)}."
    if story == LONG_MEMORY:
        d = _memory(account)
        return (
            f"Fit an ARFIMA (fractionally integrated ARMA) model with {terms}. Or subtract the series' "
            f"{_origin(d, mean.trending)}, and then take the fractional difference of order {d:.2f} with "
            "breakroots.fracdiff. A full first difference would remove too much."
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


def _origin(d: float, trending: bool) -> str:
    """What to subtract first. `fracdiff` removes no mean, and would turn one into a slowly fading curve."""
    if trending:
        return "linear trend"
    return "mean" if d < 0.5 else "first value"


def _whether_stationary(account: Account) -> str:
    low, high = account.d_interval
    if low < 0.5 < high:
        return (
            "The series may or may not be stationary: that needs d below 0.5, and the interval for d "
            "includes 0.5. Either way, HAC (Newey-West) standard errors of a mean or trend are too small, "
            "and a regression in levels can be spurious."
        )
    if _memory(account) < 0.5:
        return (
            "With d below 0.5 the series is stationary, but forecasts return to the mean slowly, and HAC "
            "(Newey-West) standard errors of a mean or trend are too small."
        )
    return (
        "With d of 0.5 or more the series is not stationary: forecast intervals keep widening, and a "
        "regression in levels can be spurious."
    )


def _what_follows(account: Account, story: str) -> str:
    if story == STATIONARY:
        return (
            f"Forecasts return to the {'trend' if account.trend == 'ct' else 'mean'}, and their intervals "
            "stop widening. In a regression on other stationary series, use HAC (Newey-West) standard errors."
        )
    if story == BREAKS:
        return (
            "Forecast from the latest regime, and remember that the intervals leave out any future break. "
            "A regression without these terms can be spurious. The number and shape of the breaks are less "
            "certain than their presence, so check them against what you know of the period."
        )
    if story == LONG_MEMORY:
        return f"{_whether_stationary(account)} Many small breaks would look much like long memory."
    permanent = (
        "Forecasts start from where the series now is, and their intervals widen without limit. A regression "
        "in levels on another such series is spurious unless the two are cointegrated."
    )
    if best_model(account, story).mean.d > 1:
        return permanent
    distribution = account.d_distribution
    above_one = distribution[distribution.index > 1].sum()
    if above_one >= WORTH_A_WARNING:
        return (
            f"{permanent} One difference may not be enough: d is above 1 with a probability of "
            f"{percent(above_one)}, so diagnose the differences too."
        )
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
