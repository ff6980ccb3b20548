"""A diagnosis in plain words."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from ..core.batches import Array
from ..core.stories import BREAKS, LONG_MEMORY, STATIONARY, STORIES, UNIT_ROOT
from ..inputs.labels import label
from ..methods.estimate_d import EstimateResult
from .rule import INCONCLUSIVE, VETO_LEVEL, Judgement, margin
from .tests import ESTIMATE, SEASONAL

# A lead in BIC that is called wide. Notebook 05 counts how often narrow and wide leads mislead.
WIDE_LEAD = 6
# Below this length the rule seldom finds long memory that is there.
SHORT = 150
# A change this many times the median one is ten standard deviations of a normal law.
OUTLIER = 15
_IN_PROSE = {
    "Stationarity": "the stationarity test",
    "Stationarity (one break)": "the one-break stationarity test",
    "Robinson (d = 0, a swing)": "Robinson's test of d = 0 around a swing",
    ESTIMATE: "Robinson's test of d = 1",
}
_WHY_REJECTED = {
    STATIONARY: "stationarity tests also react to a small break, and to shocks that die out slowly",
    BREAKS: "each test allows one break of one shape, and also reacts to shocks that die out slowly",
    LONG_MEMORY: "a break and long memory can both be present, and no story here has both",
    UNIT_ROOT: "tests of d = 1 also react to a d a little off 1, to outliers and to a change in variance",
}


def describe(judgement: Judgement, story: int, index: pd.Index) -> str:
    """The best version of a story."""
    _, lags, trending, d, ma, *dates, frequency = (field[story] for field in judgement.fit)
    trend = f"{'a' if trending else 'no'} {'drift' if story == UNIT_ROOT else 'linear trend'}"
    parts = [f"d = {d:g}"] if d > 1 else [f"d = {d:g}", trend]  # a d above 1 absorbs a drift
    if story == BREAKS and frequency:
        parts[0] = f"a smooth swing of {frequency:g} cycle{'s' * int(frequency != 1)}"
    elif story == BREAKS:
        when = _listed(f"from {label(index[date])}" for date in dates if date)
        parts = [f"a new {'level and slope' if trending else 'level'} {when}"]
    errors = [["uncorrelated", "MA(1)"], [f"AR({lags})", f"ARMA({lags}, 1)"]][bool(lags)][bool(ma)]
    return ", ".join([*parts, f"{errors} errors"])


def read(
    judgement: Judgement, table: pd.DataFrame, results: dict[str, Any], series: pd.Series, period: int
) -> list[str]:
    """Paragraphs: the verdict, what the tests say of it, d, and what was allowed for."""
    paragraphs = (
        _verdict(judgement, results, series.index),
        _tests(judgement, table),
        _memory(judgement, table, results),
        _setting(judgement, table, series, period),
    )
    return [" ".join(sentences) for sentences in paragraphs]


def not_run(table: pd.DataFrame) -> list[str]:
    return [f"{name} was not run. {note}" for name, note in table.note[table.outcome == "not run"].items()]


def _verdict(judgement: Judgement, results: dict[str, Any], index: pd.Index) -> Iterator[str]:
    behind = judgement.fit.bic - judgement.fit.bic.min()
    best = f'"{STORIES[judgement.leader]}" ({describe(judgement, judgement.leader, index)})'
    lead = f'leads "{STORIES[behind.argsort()[1]]}" by {judgement.lead:.1f} points of BIC'
    if judgement.verdict != INCONCLUSIVE:
        width = "narrow" if judgement.lead < WIDE_LEAD else "wide"
        yield f"The verdict is {best}. Of the four stories compared it {lead}, a {width} margin."
        yield _meaning(judgement)
        if _d_disagrees(judgement, results):
            yield "Hold this verdict loosely: the estimate of d below does not bear it out."
    else:
        yield f'The verdict is "{INCONCLUSIVE}". The story that fits best is {best}.'
        if judgement.lead < (needed := margin(len(index))):
            yield f"It {lead}, and a verdict needs {needed:.1f}."
        else:
            test = "ADF" if judgement.leader == UNIT_ROOT else "KPSS"
            yield f"It {lead}, but {test} rejects it at {VETO_LEVEL:.0%}."
        if far := [f'"{story}"' for story, gap in zip(STORIES, behind, strict=True) if gap >= WIDE_LEAD]:
            yield f"Far behind {'is' if len(far) == 1 else 'are'} {_listed(far)}."
    if len(index) < SHORT and judgement.leader != LONG_MEMORY:
        yield f"In {len(index)} observations, long memory would seldom be recognised."


def _holds(estimate: EstimateResult, d: float, slack: float = 0.0) -> bool:
    return any(start - slack <= d <= end + slack for start, end in estimate.conf_set)


def _d_disagrees(judgement: Judgement, results: dict[str, Any]) -> bool:
    """Is the best story's d a step of its grid outside Robinson's set? That set allows for no break."""
    estimate, best = results.get(ESTIMATE), judgement.fit.d[judgement.leader]
    if estimate is None or estimate.conf_int is None or judgement.leader == BREAKS:
        return False
    return not _holds(estimate, best, slack=0.1) and not min(best, estimate.conf_int[0]) > 1


def _meaning(judgement: Judgement) -> str:
    """What the verdict says of shocks, and what could pass for it."""
    d = judgement.fit.d[judgement.leader]
    if judgement.leader == STATIONARY:
        mean = "level" if judgement.trend == "c" else "trend"
        return (
            f"Shocks die out, and the series returns to a fixed {mean}. "
            "A small break or a d near 0 would look much the same."
        )
    if judgement.leader == BREAKS:
        return (
            "Shocks die out, but the mean that the series returns to has moved. "
            "The number and shape of the breaks are much less certain than their presence."
        )
    if judgement.leader == LONG_MEMORY:
        slowly = "only slowly" if d < 0.5 else "so slowly that the series is not stationary"
        return f"Shocks die out, but {slowly}. Many small breaks would look much the same."
    if d > 1:
        return "Shocks are permanent, and even the changes persist. A bending trend would look much the same."
    if judgement.fit.ma[UNIT_ROOT]:
        return "Part of each shock is permanent, as in a random walk seen through noise or many small breaks."
    return "Shocks are permanent. A stationary series with a root just below 1 would look much the same."


def _tests(judgement: Judgement, table: pd.DataFrame) -> Iterator[str]:
    for story in sorted(range(len(STORIES)), key=lambda story: story != judgement.leader):
        outcomes = table.outcome[table.null == STORIES[story]].rename(_IN_PROSE)
        claim = f'"{STORIES[story].capitalize()}"'
        against = _listed(outcomes.index[outcomes == "rejected"])
        silent = _listed(outcomes.index[outcomes == "not rejected"], "or")
        if against:
            yield f"{claim} is rejected at 5% by {against}{f', but not by {silent}' if silent else ''}."
        elif silent:
            yield f"{claim} is not rejected by {silent}."
        if against and story == judgement.leader == UNIT_ROOT and judgement.fit.d[story] > 1:
            yield "The null there is d = 1, and the best story's d is higher."
        elif against and story == judgement.leader and judgement.fit.ma[story]:
            yield "Such tests reject too often when the changes have a negative MA term, as here."
        elif against and story == judgement.leader:
            yield f"That counts against the best story, though {_WHY_REJECTED[story]}."
    on_unit_root = set(table.outcome[table.null == STORIES[UNIT_ROOT]])
    if judgement.leader != UNIT_ROOT and "rejected" not in on_unit_root:
        yield "No test rejects a unit root, so the case against one rests on the BIC alone."
    elif judgement.leader != UNIT_ROOT and "not rejected" in on_unit_root:
        yield "The unit-root tests can disagree because each has power against its own alternative."
    if table.outcome["ADF"] == table.outcome["KPSS"] == "rejected":
        yield "ADF and KPSS both reject, as they often do under long memory or a break."
    yield "Failing to reject is no proof: it may only mean that the series is too short to tell."


def _memory(judgement: Judgement, table: pd.DataFrame, results: dict[str, Any]) -> Iterator[str]:
    estimate = results.get(ESTIMATE)
    if estimate is None or estimate.conf_int is None:
        yield "No confidence interval for d could be found."
        return
    (low, high), best = estimate.conf_int, judgement.fit.d[judgement.leader]
    pieces = _listed(f"{start:z.2f} to {end:z.2f}" for start, end in estimate.conf_set)
    interval = f"95% {'interval' if len(estimate.conf_set) == 1 else 'confidence set'} {pieces}"
    if low <= 0 and high >= 1:
        yield f"Robinson's test cannot pin d down ({interval}): short-run dynamics can mimic memory."
    else:
        yield f"With no break allowed, d is estimated at {estimate.d:z.2f} ({interval})."
    if judgement.leader == BREAKS:
        if low > 0:
            yield "An ignored break pushes that estimate up."
    elif _d_disagrees(judgement, results):
        yield (
            f"The best story has d = {best:g}. The two model the short run differently, and a d and "
            "slowly fading autoregressive errors can stand in for each other."
        )
    elif judgement.leader == LONG_MEMORY and (ends := [str(d) for d in (0, 1) if _holds(estimate, d)]):
        yield f"That includes {_listed(ends)}, so it does not confirm long memory."
    if "SB-FDF" in results:
        yield (
            f"As d was estimated, SB-FDF tests the lowest value in the interval, {low:.2f}, against a break. "
            "That is the hardest to reject, so the test errs towards long memory."
        )
    yield from not_run(table[table.index == "SB-FDF"])


def _setting(judgement: Judgement, table: pd.DataFrame, series: pd.Series, period: int) -> Iterator[str]:
    if judgement.trend == "ct":
        yield "The best story lets the series trend, so every test allows for a linear trend."
    else:
        yield "The best story needs no linear trend, so the tests allow for none."
    if period > 1:
        yield f"The seasonal means (period {period}) were removed; the verdict is about the long run."
        if table.outcome[SEASONAL] == "rejected":
            yield "The seasonal pattern drifts or breaks, which can hide long memory and distort p-values."
    yield from _outlier(series)
    yield from _changing_variance(series.to_numpy())
    yield from not_run(table[table.index != "SB-FDF"])


def _outlier(series: pd.Series) -> Iterator[str]:
    changes = np.diff(series.to_numpy())
    sizes = np.abs(changes - np.median(changes))
    if sizes.max() > OUTLIER * np.median(sizes) > 0:
        when, ratio = label(series.index[sizes.argmax() + 1]), sizes.max() / np.median(sizes)
        yield (
            f"The move into {when} is {ratio:,.0f} times the typical one. "
            "If it is an outlier and not a break, it can sway the verdict."
        )


def _changing_variance(values: Array) -> Iterator[str]:
    """Compare the typical change across thirds of the sample, allowing for chance in a short one."""
    changes = np.diff(values)
    sizes = [np.abs(third - np.median(third)).mean() for third in np.array_split(changes, 3)]
    if max(sizes) <= min(sizes) * max(2, 1 + 10 / len(values) ** 0.5):
        return
    most, least = (("first", "middle", "last")[pick(sizes)] for pick in (np.argmax, np.argmin))
    yield f"The series moves over twice as much in its {most} third as in its {least}, which no story allows."
    levels = [third.mean() for third in np.array_split(values, 3)]
    if values.min() > 0 and levels[np.argmax(sizes)] > 2 * levels[np.argmin(sizes)]:
        yield "Its moves grow with its level, so diagnose its logarithm."
    else:
        yield 'Check the unit-root tests with inference="wild".'


def _listed(names: Iterable[str], joint: str = "and") -> str:
    *others, last = list(names) or [""]
    return f"{', '.join(others)} {joint} {last}" if others else last
