"""A diagnosis in plain words."""

from collections.abc import Iterable, Iterator
from typing import Any

import pandas as pd

from ..core.stories import BREAKS, LONG_MEMORY, STATIONARY, STORIES, UNIT_ROOT
from .diagnose_rule import VETO_LEVEL, Judgement, margin
from .diagnose_tests import ESTIMATE, SEASONAL
from .text import label

# Kass and Raftery (1995) call a BIC difference of this size strong evidence.
STRONG_LEAD = 6
_WHY_REJECTED = {
    STATIONARY: "these tests reject too often when shocks die out slowly, and a small break trips them too",
    BREAKS: "each test allows one break of one shape, and also rejects when shocks die out slowly",
    LONG_MEMORY: "a break and long memory can both be present, and no story here has both",
    UNIT_ROOT: "these tests also react to a d a little off 1, to outliers and to a change in variance",
}
_LOOKALIKES = {
    STATIONARY: "A small break or a d near 0 would look much the same.",
    BREAKS: "The number and shape of the breaks are much less certain than their presence.",
    LONG_MEMORY: "Many small breaks would look much the same.",
    UNIT_ROOT: "A stationary series with a root just below 1 would look much the same.",
}


def describe(judgement: Judgement, story: int, index: pd.Index) -> str:
    """The best version of a story."""
    _, lags, trending, d, *dates, frequency = (field[story] for field in judgement.fit)
    shape = f"d = {d:g}"
    if story == BREAKS:
        when = _listed(label(index[date]) for date in dates if date)
        shape = (
            f"{'breaks' if all(dates) else 'a break'} at {when}"
            if when
            else f"a swing of frequency {frequency:g}"
        )
    return f"{shape}, {'a' if trending else 'no'} linear trend, {lags} lag{'s' * int(lags != 1)}"


def read(
    judgement: Judgement, table: pd.DataFrame, results: dict[str, Any], series: pd.Series, period: int
) -> list[str]:
    """Paragraphs: the verdict, what the tests say of it, d, and what was allowed for."""
    paragraphs = (
        _verdict(judgement, series.index),
        _tests(judgement, table),
        _memory(judgement, results),
        _setting(judgement, table, series, period),
    )
    return [" ".join(sentences) for sentences in paragraphs]


def _verdict(judgement: Judgement, index: pd.Index) -> Iterator[str]:
    behind = judgement.fit.bic - judgement.fit.bic.min()
    best = f'"{STORIES[judgement.leader]}" ({describe(judgement, judgement.leader, index)})'
    lead = f'It leads "{STORIES[behind.argsort()[1]]}" by {judgement.lead:.1f} points of BIC'
    if judgement.verdict != "inconclusive":
        strength = "modest" if judgement.lead < STRONG_LEAD else "strong"
        yield f"The verdict is {best}. {lead}, which is {strength} evidence among the four stories compared."
        yield _LOOKALIKES[judgement.leader]
        return
    yield f'The verdict is "inconclusive". The story that fits best is {best}.'
    if judgement.lead < (needed := margin(len(index))):
        yield f"{lead}, and a verdict needs {needed:.1f}."
    else:
        test = "ADF" if judgement.leader == UNIT_ROOT else "KPSS"
        yield f"{lead}, but {test} rejects it at {VETO_LEVEL:.0%}."
    if far := _listed(f'"{story}"' for story, gap in zip(STORIES, behind, strict=True) if gap >= STRONG_LEAD):
        yield f"The evidence is strong against {far}."


def _tests(judgement: Judgement, table: pd.DataFrame) -> Iterator[str]:
    rejected = set(table.null[table.outcome == "rejected"])
    for story in sorted(range(len(STORIES)), key=lambda story: story != judgement.leader):
        outcomes, claim = table.outcome[table.null == STORIES[story]], f'"{STORIES[story].capitalize()}"'
        against = _listed(outcomes.index[outcomes == "rejected"])
        silent = _listed(outcomes.index[outcomes == "not rejected"], "or")
        if against:
            yield f"{claim} is rejected at 5% by {against}{f', but not by {silent}' if silent else ''}."
        elif silent:
            yield f"{claim} is not rejected by {silent}."
        if against and story == judgement.leader:
            yield f"That disagrees with the story that fits best. It can, because {_WHY_REJECTED[story]}."
    if "unit root" not in rejected and judgement.leader != UNIT_ROOT:
        yield "No test rejects a unit root, so the case against one rests on the BIC alone."
    elif set(table.outcome[table.null == "unit root"]) >= {"rejected", "not rejected"}:
        yield "Tests of one null can disagree, as each has power against its own alternative."
    if table.outcome["ADF"] == table.outcome["KPSS"] == "rejected":
        yield "ADF and KPSS both reject, as they often do under long memory or a break."
    yield "Failing to reject is no proof: it may only mean that the series is too short to tell."


def _memory(judgement: Judgement, results: dict[str, Any]) -> Iterator[str]:
    estimate = results.get(ESTIMATE)
    if estimate is None or estimate.conf_int is None:
        yield "No confidence interval for d could be found."
        return
    low, high = estimate.conf_int
    interval = f"95% interval {low:z.2f} to {high:z.2f}"
    yield f"With no break allowed, d is estimated at {estimate.d:z.2f} ({interval})."
    if judgement.leader == BREAKS:
        yield "An ignored break pushes that estimate up."
    elif (
        not low - 0.05 <= judgement.fit.d[judgement.leader] <= high + 0.05
    ):  # half a step of the stories' grid
        yield "That leaves out the best story's d: the estimate depends on how the short run is modelled."
    elif judgement.leader == LONG_MEMORY and (low <= 0 or high >= 1):
        yield f"The interval includes {0 if low <= 0 else 1}, so it does not confirm long memory."
    if "SB-FDF" in results:
        yield "As d was estimated, SB-FDF tests the lower end of the interval, which makes it conservative."


def _setting(judgement: Judgement, table: pd.DataFrame, series: pd.Series, period: int) -> Iterator[str]:
    if judgement.trend == "ct":
        yield "The best story has a trend, so every test allows for a linear one."
    else:
        yield "The best story needs no linear trend, so the tests allow for none."
    if period > 1:
        yield f"The seasonal means (period {period}) were removed; the verdict is about the long run."
        if table.outcome[SEASONAL] == "rejected":
            yield "The seasonal pattern drifts or breaks, which can hide long memory and distort p-values."
    tenth = len(series) // 10
    if series.min() > 0 and series.iloc[-tenth:].mean() > 5 * series.iloc[:tenth].mean():
        yield "The series grows more than fivefold. If its shocks grow with it, diagnose its logarithm."
    for name, note in table.note[table.outcome == "not run"].items():
        yield f"{name} was not run. {note}"


def _listed(names: Iterable[str], joint: str = "and") -> str:
    *others, last = list(names) or [""]
    return f"{', '.join(others)} {joint} {last}" if others else last
