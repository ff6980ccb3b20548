"""What a posterior says, in plain words."""

import math
from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..core.arrays import Array
from ..dates.calendar import INTRADAY, TRADING_DAYS
from ..dates.labels import label
from ..model.posterior import Posterior
from ..model.prior import BREAKS, LONG_MEMORY, STATIONARY, STORIES, UNIT_ROOT
from ..model.terms import TREND, Wave, breaks_among
from .verdict import INCONCLUSIVE, VERDICT_NEEDS, contenders, probable_breaks

SHORT = 100  # below this length the prior does much of the work
NAMED_OUTLIER = 5  # standard deviations
VARIANCE_CHANGES = 2.5  # the ratio of the largest local standard deviation to the least that is worth a word
MOST_DATES = 3  # in one sentence
MEANINGS = {
    STATIONARY: "shocks die out, and the mean or trend stays put",
    BREAKS: "shocks die out, but the mean has moved",
    LONG_MEMORY: "shocks die out, but far more slowly than in an autoregression",
    UNIT_ROOT: "a part of each shock, or all of it, is permanent",
}
# Each kind of break: one, and several.
_BREAKS = {"level": ("a jump", "jumps"), "slope": ("a change of slope", "changes of slope")}
_PREPOSITIONS = {"observations": "at", "weeks": "on", "days": "on", "trading days": "on"}
_STEPS = {"annual": "years", "quarterly": "quarters", "monthly": "months", "weekly": "weeks", "daily": "days"}


def headline(posterior: Posterior) -> str:
    """The verdict with its probability, and the probable breaks."""
    shares = [f'"{story}" ({percent(posterior.probabilities[story])})' for story in contenders(posterior)]
    if not shares:
        return f'The verdict is "{INCONCLUSIVE}": the models do not apply to this series.'
    verdict = shares[0] if len(shares) == 1 else f'"{INCONCLUSIVE}", between {listed(shares)}'
    found = probable_breaks(posterior)
    breaks = _breaks(posterior, found.kind, pd.Index(found.date), found["size"] + found.slope)
    return f"The verdict is {verdict}{f', with {breaks}' if breaks else ''}."


def meaning(posterior: Posterior) -> str:
    """What the stories in the headline stand for, and the cycles that they are net of."""
    stories = contenders(posterior)
    if len(stories) == 1:
        sentences = [f"{MEANINGS[stories[0]].capitalize()}."]
    else:
        sentences = [f'Under "{story}", {MEANINGS[story]}.' for story in stories]
    if stories and (patterns := list(_patterns(posterior))):
        sentences.append(f"This allows for {listed(patterns)}.")
    return " ".join(sentences)


def persistence(posterior: Posterior) -> str:
    """The order of integration, and the half-life."""
    d, low, high = (f"{round(value, 2):g}" for value in (posterior.d, *posterior.d_interval))
    spread = (
        "with a probability of at least 95%" if low == high else f"with a 95% interval of {low} to {high}"
    )
    life = posterior.half_life()
    median = duration(life.median) + (f" {steps_of(posterior)}" if math.isfinite(life.median) else "")
    interval = f"95% interval {duration(life.lower)} to {duration(life.upper)}"
    if math.isinf(life.lower):
        interval = "half of it or more stays for ever"
    return f"The order of integration d is {d}, {spread}. The half-life of a shock is {median} ({interval})."


def best_model(posterior: Posterior, story: str) -> str:
    model, index = posterior._best(story), posterior._sample.series.index
    parts = [f"d = {model.d:g}" if model.d in (0, 1) else f"d near {model.d:.2g}"]
    parts.append(f"{'a' if TREND in model.terms else 'no'} {'drift' if model.d >= 1 else 'linear trend'}")
    if breaks := sorted(breaks_among(model.terms), key=lambda term: term.date):
        kinds, dates = [term.kind for term in breaks], index[[term.date for term in breaks]]
        sizes = model.coefficients[[model.terms.index(term) for term in breaks]]
        parts.append(_breaks(posterior, kinds, dates, sizes))
    if waves := [term for term in model.terms if isinstance(term, Wave)]:
        parts.append(f"a Fourier term with k = {waves[0].cycles:g}")
    order = len(model.ar)
    if model.ma:
        errors = f"ARMA({order}, 1)" if order else "MA(1)"
    else:
        errors = f"AR({order})" if order else "uncorrelated"
    return ", ".join([*parts, f"{errors} errors"])


def allowed_for(posterior: Posterior) -> Iterator[str]:
    """Sentences on what was done to the series, and on the prior."""
    index, cleaned, volatility = posterior._sample.series.index, posterior._cleaned, posterior._volatility
    if cleaned.period > 1 and cleaned.seasons.kind == "none":
        yield f"No seasonal pattern (period {cleaned.period}) was strong enough to need removing."
    if len(cleaned.spikes):
        yield f"Isolated spikes were replaced by their neighbours' median: {_some(index[cleaned.spikes])}."
    sizes = np.abs(posterior.residuals.to_numpy() / volatility.to_numpy())
    if len(outliers := np.flatnonzero(sizes > NAMED_OUTLIER)):
        yield f"Outliers were given less weight: {_some(index[outliers], sizes[outliers])}."
    if (ratio := volatility.max() / volatility.min()) > VARIANCE_CHANGES:
        yield (
            f"Shocks are {ratio:.0f} times as large around {label(volatility.idxmax())} as around "
            f"{label(volatility.idxmin())}, so turbulent periods were given less weight."
        )
    if len(set(weights := cleaned.task.prior.stories)) > 1:
        shares = (f'{weight:.2g} on "{story}"' for story, weight in zip(STORIES, weights, strict=True))
        yield f"The prior put {listed(shares)}."
    if len(index) < SHORT:
        yield f"With only {len(index)} observations, the probabilities lean on the prior."
    yield from (*posterior._sample.notes, *cleaned.notes)


def steps_of(posterior: Posterior) -> str:
    """What the observations are, such as "months"."""
    frequency = posterior._sample.calendar.frequency
    return "trading days" if frequency == TRADING_DAYS else _STEPS.get(frequency, "observations")


def duration(steps: float) -> str:
    """A half-life. Under long memory it can be finite and astronomical."""
    if math.isinf(steps):
        return "infinite"
    if steps > 10_000:
        return "over 10,000"
    return f"{steps:.1f}" if steps < 10 else f"{steps:,.0f}"


def percent(probability: float) -> str:
    """No family of models deserves a printed certainty."""
    if probability > 0.99:
        return "over 99%"
    if VERDICT_NEEDS - 0.005 <= probability < VERDICT_NEEDS:  # which must not be rounded up to a verdict
        return f"just under {VERDICT_NEEDS:.0%}"
    return "under 1%" if probability < 0.01 else f"{probability:.0%}"


def p_equals(pvalue: float) -> str:
    return "p < 0.001" if pvalue < 0.001 else f"p = {pvalue:.3f}"


def listed(names: Iterable[str]) -> str:
    *others, last = list(names) or [""]
    return f"{', '.join(others)} and {last}" if others else last


def _some(dates: pd.Index, sizes: Array | None = None) -> str:
    """All of a few dates. Of many, those with the largest sizes, still in their order."""
    if len(dates) <= MOST_DATES + 1:
        return listed(map(label, dates))
    named = np.arange(MOST_DATES) if sizes is None else np.sort(np.argsort(-np.abs(sizes))[:MOST_DATES])
    return listed([*map(label, dates[named]), f"{len(dates) - MOST_DATES} other dates"])


def _breaks(posterior: Posterior, kinds: ArrayLike, dates: pd.Index, sizes: ArrayLike) -> str:
    """Such as "jumps in 1972 and 1980, and a change of slope in 1990"."""
    preposition, phrases = _PREPOSITIONS.get(steps_of(posterior), "in"), []
    for kind, (one, several) in _BREAKS.items():
        if len(own := np.flatnonzero(np.asarray(kinds) == kind)):
            when = _some(dates[own], np.asarray(sizes)[own])
            phrases.append(f"{one if len(own) == 1 else several} {preposition} {when}")
    return ", and ".join(phrases)


def _patterns(posterior: Posterior) -> Iterator[str]:
    cleaned, frequency = posterior._cleaned, posterior._sample.calendar.frequency
    if cleaned.seasons.kind != "none":
        name = {("daily", 7): "weekly", (INTRADAY, 24): "daily"}.get((frequency, cleaned.period), "seasonal")
        yield f"a {cleaned.seasons.kind} {name} pattern (period {cleaned.period})"
    yield from (f"a {cycle.name} cycle" for cycle in cleaned.cycles)
