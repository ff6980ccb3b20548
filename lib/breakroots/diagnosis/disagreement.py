"""Where the tests disagree with the verdict: in which direction, and which to believe.

Only a rejection is ever quoted as evidence. A test that does not reject may just lack power.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from ..core.whittle import periodogram
from ..model.family import STORIES, Model
from .account import INCONCLUSIVE, Account
from .tests import (
    ADF,
    ESTIMATE,
    FOURIER,
    KPSS,
    NOT_REJECTED,
    ONE_BREAK,
    QU,
    REJECTED,
    SB_FDF,
    SEASONAL,
    SMOOTH,
    STATIONARITY,
    WHITTLE,
    ZIVOT_ANDREWS,
    not_run,
)
from .words import BREAKS, LONG_MEMORY, STATIONARY, UNIT_ROOT, best_model, listed

CLEAR = 0.01  # a p-value that chance among a few tests does not explain
# Tests of d = 0 are misled by errors whose long-run variance is this many times their variance: an AR of 0.5.
PERSISTENT = 3
NEGATIVE_MA = -0.4
UNEVEN_VARIANCE = 2  # the ratio of the largest local standard deviation to the least
APART = 0.05  # the least gap between two intervals for d that is worth a word
SHORT, VERY_SHORT = 500, 100
WIDE_INTERVAL = 0.5  # Robinson's test of d = 1 has no power if it cannot rule out a d this low

_IN_PROSE = {
    STATIONARITY: "Busetti and Taylor's stationarity test",
    ONE_BREAK: "the one-break stationarity test",
    SMOOTH: "Robinson's test around a Fourier term",
    ESTIMATE: "Robinson's test",
    WHITTLE: "local Whittle",
    QU: "Qu's test",
}


def compare_with_verdict(account: Account, results: dict[str, Any], table: pd.DataFrame) -> list[str]:
    """Paragraphs on the tests that disagree, on other estimates of d, and on the tests not run."""
    on_verdict = _on_contenders if account.verdict == INCONCLUSIVE else _on_verdict
    paragraphs = (
        [*on_verdict(account, results, table), *_on_unit_root(account, table)],
        _on_d(account, results),
        [*_on_seasons(account, table), *not_run(table)],
    )
    return [text for sentences in paragraphs if (text := " ".join(sentences))]


def without_power(account: Account, results: dict[str, Any], table: pd.DataFrame) -> list[str]:
    """The tests that did not reject, and would often not have done so even if their null were false."""
    weak = {SB_FDF}  # which is run at the d that is hardest to reject
    if len(account.series) < SHORT:
        weak |= {QU, ONE_BREAK, SMOOTH}
    if len(account.series) < VERY_SHORT:
        weak |= set(table.index)
    if ESTIMATE in results and (interval := results[ESTIMATE].conf_int) and interval[0] <= WIDE_INTERVAL:
        weak |= {ESTIMATE}
    if account.leader == BREAKS:
        weak |= {ADF}
    if account.leader == LONG_MEMORY and account.d >= 0.5:
        weak |= {ADF, FOURIER, ZIVOT_ANDREWS}
    return [name for name in table.index[table.outcome == NOT_REJECTED] if name in weak]


def _rejecting(story: str, table: pd.DataFrame) -> list[str]:
    return list(table.index[(table.null == story) & (table.outcome == REJECTED)])


def _telling_against(story: str, account: Account, results: dict[str, Any], table: pd.DataFrame) -> list[str]:
    """The rejections that favour another story, and that this story's best model would not often produce."""
    fair = [name for name in _rejecting(story, table) if _is_fair(name, best_model(account, story))]
    return [name for name in fair if name not in (ESTIMATE, WHITTLE) or 0 < results[name].d < 1]


def finds_shifts(qu: Any) -> bool:
    """Does Qu's test find too much power at the lowest frequencies for one d, as opposed to too little?"""
    values = qu._series.to_numpy() / qu._series.abs().max()
    logs = np.log(np.arange(1, qu.bandwidth + 1))
    flattened = periodogram(values[None])[0, : qu.bandwidth] * np.exp(2 * qu.d * logs)
    score = (logs - logs.mean()) * (flattened / flattened.mean() - 1)
    return bool(score[: qu._path.idxmax()].sum() < 0)  # the sum whose absolute value is the statistic


def _rival_to_long_memory(against: list[str], results: dict[str, Any]) -> tuple[str, str]:
    """The story that rejections of long memory point to, and a sentence which says so."""
    if SB_FDF in against or finds_shifts(results[QU]):
        return BREAKS, "That points to shifts in the level, and to a lower d."
    return STATIONARY, (
        "It finds less variance in the longest cycles than long memory implies. That points to a cycle or "
        "a slow autoregression, and not to level shifts."
    )


def _is_fair(name: str, model: Model) -> bool:
    """Does this test allow for the model's kind of break and its short-run dynamics?"""
    if name == WHITTLE:
        return not len(model.ar) and not model.ma
    if name == SMOOTH:
        return bool(model.mean.frequency)
    if name == ONE_BREAK and (len(model.mean.dating.dates) != 1 or model.mean.shape != "level"):
        return False
    return name not in (KPSS, STATIONARITY, ONE_BREAK) or not _is_persistent(model)


def _named(names: list[str]) -> str:
    return listed(_IN_PROSE.get(name, name) for name in names)


def _reject(names: list[str]) -> str:
    """The start of a sentence."""
    subject = _named(names)
    return f"{subject[0].upper()}{subject[1:]} {'rejects' if len(names) == 1 else 'reject'}"


def _on_contenders(account: Account, results: dict[str, Any], table: pd.DataFrame) -> Iterator[str]:
    contenders = account.leader, account.runner_up
    rejected = {story: _telling_against(story, account, results, table) for story in contenders}
    for story, names in rejected.items():
        if names:
            yield f'{_reject(names)} "{story}".'
    standing = [story for story, names in rejected.items() if not names]
    if len(standing) == 2:
        yield "The tests do not settle it either."
    elif standing and rejected.get(LONG_MEMORY):
        rival, direction = _rival_to_long_memory(rejected[LONG_MEMORY], results)
        yield direction
        if rival in standing:
            yield f'So lean towards "{rival}".'
        else:
            yield f'It is no evidence for "{standing[0]}", so the tests do not settle it either.'
    elif standing:
        yield f'That leans towards "{standing[0]}", though other stories can cause the same rejections.'
    else:
        yield "So the tests do not settle it, and the series may have features of both."


def _on_verdict(account: Account, results: dict[str, Any], table: pd.DataFrame) -> Iterator[str]:
    against = _rejecting(account.leader, table)
    if account.leader == UNIT_ROOT and ESTIMATE in against and min(results[ESTIMATE].d, account.d) > 1:
        against.remove(ESTIMATE)  # both put d above 1
    if not against:
        yield "No rejection contradicts the verdict."
        for story in STORIES:
            if story != account.leader and (names := _telling_against(story, account, results, table)):
                yield f'{_reject(names)} "{story}".'
        return
    yield f"{_reject(against)} the verdict at 5%."
    explain = {
        STATIONARY: _against_stationary,
        BREAKS: _against_breaks,
        LONG_MEMORY: _against_long_memory,
        UNIT_ROOT: _against_unit_root,
    }
    yield from explain[account.leader](account, against, results)


def _is_persistent(model: Model) -> bool:
    spectrum = np.abs(np.fft.rfft([1, model.ma], 4096) / np.fft.rfft(np.append(1, -model.ar), 4096)) ** 2
    # A long cycle misleads as much as a peak at frequency zero does.
    return bool(spectrum[: len(spectrum) // 8].max() >= PERSISTENT * spectrum.mean())


def _may_be_chance(against: list[str], results: dict[str, Any]) -> bool:
    return len(against) == 1 and results[against[0]].pvalue > CLEAR


_CHANCE = "One narrow rejection among several tests is often chance, so believe the verdict."


def _against_stationary(account: Account, against: list[str], results: dict[str, Any]) -> Iterator[str]:
    if against == [WHITTLE] and results[WHITTLE].d < 0:
        yield "It finds less persistence, with d below 0, as when a stationary series has been differenced."
        yield "If you took differences, diagnose the levels too. The series is stationary either way."
        return
    yield "That points to more persistence than the verdict has."
    model = best_model(account, STATIONARY)
    if _is_persistent(model):
        yield "Believe the verdict: such tests reject far too often when shocks fade as slowly as here."
    elif not any(_is_fair(name, model) for name in against):
        yield "Believe the verdict: local Whittle makes no allowance for short-run dynamics."
    elif _may_be_chance(against, results):
        yield _CHANCE
    else:
        yield "Short-run dynamics do not explain it, so allow for a small break or a d a little above 0."


def _against_breaks(account: Account, against: list[str], results: dict[str, Any]) -> Iterator[str]:
    model = best_model(account, BREAKS)
    yield "That points to persistence which the breaks do not account for."
    fair = [name for name in against if _is_fair(name, model)]
    if not fair:
        slow = ", or when shocks fade as slowly as here" if _is_persistent(model) else ""
        yield f"Believe the verdict: such a test rejects when the breaks have another number or shape{slow}."
    elif _may_be_chance(against, results):
        yield _CHANCE
    else:
        yield f"This kind of break is allowed for in {_named(fair)}, so believe that: expect some memory too."


def _against_long_memory(account: Account, against: list[str], results: dict[str, Any]) -> Iterator[str]:
    rival, direction = _rival_to_long_memory(against, results)
    yield direction
    if _may_be_chance(against, results):
        yield _CHANCE
    elif rival == STATIONARY:
        yield "Believe the verdict, which allows for such dynamics, but expect d to be low in its interval."
    else:
        yield (
            "Take that seriously: none of the four stories has many small shifts, or shifts together with "
            "long memory. See whether each half of the sample gives a similar d."
        )


def _against_unit_root(account: Account, against: list[str], results: dict[str, Any]) -> Iterator[str]:
    if against == [ESTIMATE] and results[ESTIMATE].d > 1:
        yield f"It finds more persistence, with d = {results[ESTIMATE].d:.2f}."
        yield "Shocks are permanent either way, so believe the verdict, and diagnose the differences too."
        return
    yield "That points to less persistence: shocks that fade in the end."
    uneven = account.volatility.max() > UNEVEN_VARIANCE * account.volatility.min()
    if best_model(account, UNIT_ROOT).ma < NEGATIVE_MA:
        yield "Believe the verdict: such tests reject too often when the changes have a negative MA term."
    elif against == [ADF] and not results[ADF].reps and uneven:
        yield "Believe the verdict: ADF's p-value assumes a constant variance, which this series lacks."
    elif _may_be_chance(against, results):
        yield _CHANCE
    else:
        yield (
            "Take that seriously: a root just below 1, or a break with slowly fading shocks, passes for a "
            "unit root here. Differences are still safe for short forecasts, but not for long-run claims."
        )


def _on_unit_root(account: Account, table: pd.DataFrame) -> Iterator[str]:
    """What a referee who runs the usual tests will ask."""
    if account.verdict in (UNIT_ROOT, INCONCLUSIVE):
        return
    if not _rejecting(UNIT_ROOT, table):
        yield (
            "No test rejects a unit root, so the case against one rests on the model averaging alone. "
            "Check that your conclusions also hold in first differences."
        )
    elif table.outcome.get(ADF) == NOT_REJECTED and account.leader != STATIONARY:
        what = "breaks" if account.leader == BREAKS else "long memory"
        yield f"ADF does not reject a unit root, but that says little: it has low power against {what}."


def _on_d(account: Account, results: dict[str, Any]) -> Iterator[str]:
    low, high = account.d_interval
    apart = {}
    for name in ESTIMATE, WHITTLE:
        interval = results[name].conf_int if name in results else None
        if interval and (interval[0] > high + APART or interval[1] < low - APART):
            apart[name] = results[name].d
    if not apart:
        return
    found = listed(f"{_IN_PROSE[name]} puts d at {d:z.2f}" for name, d in apart.items())
    sides = {"above" if d > high else "below" for d in apart.values()}
    side = listed(sorted(sides))
    yield f"{found[0].upper()}{found[1:]}, {side} the {round(account.d, 2):g} found by model averaging."
    if account.leader == BREAKS and sides == {"above"}:
        yield "Believe the averaging: a break that is ignored pushes an estimate of d up."
    elif max(apart.values()) < 0:
        yield (
            "The averaging allows no d below 0. A negative estimate can come from a strong cycle, or from "
            "differencing once too often."
        )
    elif ESTIMATE not in apart:
        yield "Believe the averaging: local Whittle makes no allowance for short-run dynamics."
    else:
        yield (
            "Robinson's test models the short run differently, and d and short-run dynamics can stand in for "
            "each other. Treat any d between the two as possible."
        )


def _on_seasons(account: Account, table: pd.DataFrame) -> Iterator[str]:
    if table.outcome.get(SEASONAL) != REJECTED:
        return
    if account.seasons == "none":
        yield "The test of seasonal stationarity rejects, but any seasonal pattern was too weak to remove."
    else:
        yield "The seasonal pattern drifts or breaks. The tests assume a fixed one, which can distort them."
