"""The means to average over: the best dates for each number of breaks, and the sum over all other dates."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..core.arrays import Array
from .prior import Prior
from .sketch import KINDS, Scan, Sketch, Task, kind_shares, scan, sketch
from .terms import CONSTANT, TREND, Break, Term, Wave, breaks_among

ANCHORS = (0.0, 0.3, 0.7, 1.0, 1.4)  # the d at which breaks are looked for; any other d takes the nearest's
FREQUENCIES = np.arange(0.5, 3.01, 0.125)  # of a wave, in cycles over the sample
MOST_MOVES = 4  # after each new break
WORTH_A_MOVE = 0.1  # in log evidence
OBSERVATIONS_A_BREAK = 8
# In log evidence. A search ends once it has fallen this far from its own best, or would stay this far behind
# the best of all the searches even if each break to come gained so many times as much as its last.
PAST_THE_PEAK, HOPELESS, OPTIMISM = 4.0, 15.0, 3.0


class Mean(NamedTuple):
    """A set of terms, standing in for all sets with as many breaks."""

    sketch: Sketch
    log_prior: float  # given d, times the number of sets that fit as well
    dates: Array  # (break, T): the distribution of each break's date, given the others

    @property
    def score(self) -> float:
        return self.sketch.score + self.log_prior


def search(task: Task, trends: dict[bool, float]) -> list[Mean]:
    """`trends` has the prior probabilities of no trend and of a trend."""
    prior, length = task.prior, len(task.y)
    plain = [(CONSTANT, TREND) if trending else (CONSTANT,) for trending in trends]
    nothing = np.zeros(2)
    starts = [
        Sketch(d, terms, 0, nothing, nothing, nothing, task.outliers, 0) for d in ANCHORS for terms in plain
    ]
    sketches = sketch(task, starts)
    means = _waves(task, sketches[: len(plain)])
    scans, peaks = scan(task, sketches), np.full(len(sketches), -np.inf)
    previous = peaks.copy()
    most = min(prior.most_breaks, length // OBSERVATIONS_A_BREAK)
    for count in range(most + 1):
        latest = [summed_over_dates(*pair, prior) for pair in zip(sketches, scans, strict=True)]
        means += latest
        scores = np.array([mean.score for mean in latest])
        peaks = np.maximum(peaks, scores)
        hope = OPTIMISM * (most - count) * np.maximum(scores - previous, 0) if count else np.inf
        in_reach = peaks + hope > peaks.max() - HOPELESS
        near_the_peak = scores > peaks - PAST_THE_PEAK
        # Two breaks that undo each other may pay where one does not.
        going_on = np.flatnonzero((in_reach & near_the_peak) | (count < 2))
        if count == most or not len(going_on):
            break
        peaks, previous = peaks[going_on], scores[going_on]
        sketches = _with_another_break(task, [sketches[i] for i in going_on], [scans[i] for i in going_on])
        sketches, scans = _dated_again(task, sketches)
    return [
        each._replace(log_prior=each.log_prior + math.log(trends[TREND in each.sketch.terms]))
        for each in means
    ]


def summed_over_dates(fit: Sketch, scanned: Scan, prior: Prior) -> Mean:
    """The sum over all sets of dates, as the product of each break's sum given the others.

    That is exact for one break, and for several whose dates are independent given the data. Breaks that range
    over the same dates would be counted once in each order, which their overlap corrects.
    """
    breaks, length = breaks_among(fit.terms), scanned.added.shape[1]
    log_prior = math.log(prior.counts(fit.d)[len(breaks)] * math.factorial(len(breaks)))
    log_prior += _log_prior_of_kinds(fit, prior) - len(breaks) * math.log(length - 1)
    places: list[Array] = []
    dates = np.zeros((len(breaks), length))
    for term, log_posterior, row in zip(breaks, scanned.moved, dates, strict=True):
        kind, top = KINDS.index(type(term)), log_posterior.max()
        relative = np.exp(log_posterior - top)
        # If the search has left a better place untried, the sum counts from that place.
        log_prior += math.log(relative.sum())
        place = relative / relative.sum()
        log_prior -= math.log1p(sum(np.minimum(place, other).sum() for other in places))
        places.append(place)
        row[:] = np.exp(log_posterior[kind] - log_posterior[kind].max())
    return Mean(fit, log_prior, dates / dates.sum(axis=1, keepdims=True))


def _log_prior_of_kinds(fit: Sketch, prior: Prior) -> float:
    shares = kind_shares(fit.terms, prior)
    return sum(math.log(shares[KINDS.index(type(term))]) for term in breaks_among(fit.terms))


def _better(first: Sketch, second: Sketch, prior: Prior) -> Sketch:
    return max(first, second, key=lambda fit: fit.score + _log_prior_of_kinds(fit, prior))


def _best_place(log_posterior: Array) -> Break:
    kind, date = np.unravel_index(log_posterior.argmax(), log_posterior.shape)
    return KINDS[kind](int(date))


def _with_another_break(task: Task, sketches: Sequence[Sketch], scans: Sequence[Scan]) -> list[Sketch]:
    """An autoregression that mimics the missing breaks also hides them. So look without it too."""

    def extended(fit: Sketch, scanned: Scan) -> Sketch:
        return fit._replace(terms=(*fit.terms, _best_place(scanned.added)))

    stationary = [fit._replace(ar=np.zeros(2), outliers=task.outliers) for fit in sketches if fit.d < 0.5]
    starts = [*map(extended, sketches, scans), *map(extended, stationary, scan(task, stationary))]
    fits = sketch(task, starts)
    for i, unfiltered in enumerate(fits[len(sketches) :]):  # the sketches are in the order of d
        fits[i] = _better(fits[i], unfiltered, task.prior)
    return fits[: len(sketches)]


def _dated_again(task: Task, sketches: list[Sketch]) -> tuple[list[Sketch], list[Scan]]:
    """Move the break that gains most by it, for as long as one does (Bai, 1997)."""
    scans, moving = scan(task, sketches), list(range(len(sketches)))
    for _ in range(MOST_MOVES):
        moves = {i: moved for i in moving if (moved := _best_move(sketches[i], scans[i]))}
        fits = dict(zip(moves, sketch(task, list(moves.values())), strict=True))
        moving = [i for i, fit in fits.items() if _better(sketches[i], fit, task.prior) is fit]
        for i, scanned in zip(moving, scan(task, [fits[i] for i in moving]), strict=True):
            sketches[i], scans[i] = fits[i], scanned
    return sketches, scans


def _best_move(fit: Sketch, scanned: Scan) -> Sketch | None:
    gains = {}
    for term, log_posterior in zip(breaks_among(fit.terms), scanned.moved, strict=True):
        where_it_is = log_posterior[KINDS.index(type(term)), term.date]
        gains[term, _best_place(log_posterior)] = log_posterior.max() - where_it_is
    old, new = max(gains, key=gains.__getitem__)
    if gains[old, new] < WORTH_A_MOVE:
        return None
    return fit._replace(terms=tuple(new if term == old else term for term in fit.terms))


def _waves(task: Task, plain: Sequence[Sketch]) -> list[Mean]:
    """With d = 0, the best wave, standing in for those of all frequencies."""
    length, means = len(task.y), []

    def pair(cycles: float) -> tuple[Term, ...]:
        return Wave(cycles, 0.0, length), Wave(cycles, np.pi / 2, length)

    for start in plain:
        fits = sketch(task, [start._replace(terms=start.terms + pair(cycles)) for cycles in FREQUENCIES])
        scores = np.array([fit.score for fit in fits])
        share = np.exp(scores - scores.max()).mean()
        means.append(Mean(fits[scores.argmax()], math.log(task.prior.waves * share), np.zeros((0, length))))
    return means
