"""A diagnosis in plain words."""

import pandas as pd

from ..core.stories import STORIES
from .diagnose_rule import MARGIN, VETO_LEVEL, Judgement
from .estimate_d import EstimateResult
from .result import Result
from .text import label

# Why a test can reject a story that still fits best.
_WHY_REJECTED = {
    "stationary": "Such tests reject too often when shocks die out slowly, and a small break trips them too.",
    "stationary with breaks": "Each allows one shape of break, and rejects if the shape is another or shocks die out slowly.",
    "long memory": "A break and long memory can both be present, and no story here has both.",
    "unit root": "These tests also react to a d other than 1, to outliers and to a change in variance.",
}


def describe(judgement: Judgement, story: int, index: pd.Index) -> str:
    """The best version of a story."""
    _, lags, trending, d, position, frequency = (field[story] for field in judgement.fit)
    shape = f"d = {d:g}"
    if position:
        shape = f"a break at {label(index[position])}"
    elif frequency:
        shape = f"a swing of frequency {frequency:g}"
    return f"{shape}, {'a' if trending else 'no'} trend, {lags} lag{'s' * int(lags != 1)}"


def read(
    judgement: Judgement, table: pd.DataFrame, results: dict[str, Result], index: pd.Index, period: int
) -> list[str]:
    """Paragraphs: the verdict, what the tests say of it, d, and what was allowed for."""
    return [
        _verdict(judgement, index),
        _tests(judgement, table),
        _memory(judgement, results),
        _terms(judgement, table, period),
    ]


def _verdict(judgement: Judgement, index: pd.Index) -> str:
    first, second = (STORIES[story] for story in judgement.fit.bic.argsort()[:2])
    best = f'"{first}" ({describe(judgement, judgement.leader, index)})'
    lead = f'It leads "{second}" by {judgement.lead:.1f} points of BIC'
    if judgement.verdict != "inconclusive":
        strength = "modest" if judgement.lead < 6 else "strong"
        return f"The verdict is {best}. {lead}, which is {strength} evidence among the four stories compared."
    why = f"less than the {MARGIN:g} that a verdict needs"
    if judgement.lead >= MARGIN:
        why = f"but {'ADF' if first == 'unit root' else 'KPSS'} rejects it at {VETO_LEVEL:.0%}"
    return f'The verdict is "inconclusive". The story that fits best is {best}. {lead}, {why}.'


def _tests(judgement: Judgement, table: pd.DataFrame) -> str:
    sentences = []
    for story in STORIES:
        outcomes = table.outcome[table.null == story]
        against, silent = (_listed(outcomes.index[outcomes == word]) for word in ("rejected", "not rejected"))
        if against:
            sentences.append(
                f'"{story.capitalize()}" is rejected at 5% by {against}{f", but not by {silent}" if silent else ""}.'
            )
        elif silent:
            sentences.append(f'"{story.capitalize()}" is not rejected by {silent}.')
        if against and story == STORIES[judgement.leader]:
            sentences.append(f"That disagrees with the best-fitting story. {_WHY_REJECTED[story]}")
    sentences.append("Failing to reject is no proof.")
    return " ".join(sentences)


def _memory(judgement: Judgement, results: dict[str, Result]) -> str:
    estimate = results.get("Robinson, d = 1")
    if not isinstance(estimate, EstimateResult) or estimate.conf_int is None:
        return "No confidence interval for d could be found."
    low, high = estimate.conf_int
    return (
        f"With no break allowed, d is estimated at {estimate.d:.2f} (95% interval {low:.2f} to {high:.2f})."
    )


def _terms(judgement: Judgement, table: pd.DataFrame, period: int) -> str:
    return f"The tests allow for {'a' if judgement.trend == 'ct' else 'no'} linear trend, as the best-fitting story does."


def _listed(names: pd.Index) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))
