"""The shapes of a break, the search for its dates, and how many other dates fit about as well."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy import fft

from ..core import terms
from ..core.arrays import CHUNK_SIZE, Array
from ..core.projections import nudged, orthonormal_basis, residuals

MOST_BREAKS = 3
SHORTEST_SHARE, SHORTEST_REGIME = 0.05, 4
GRADUAL_SHARE = 0.15  # of the sample, which a gradual shift takes to complete
SEARCH_LAGS = 2
FREQUENCIES = terms.frequency_grid(3, 0.1)[4:]  # 0.5 to 3 cycles over the sample


class Dating(NamedTuple):
    dates: tuple[int, ...]  # T_B: the number of observations before each break
    intervals: tuple[tuple[int, int], ...]  # 95% for each, given the others
    log_share: float  # the prior probability of the sets of dates that fit as well as this one


def paths(shape: str, length: int) -> Array:
    """What one break adds to the mean from its first observation on: one row a coefficient."""
    t = np.arange(1.0, length + 1)
    level, slope, gradual = np.ones(length), t / length, np.minimum(t / (GRADUAL_SHARE * length), 1)
    rows = {"level": [level], "gradual": [gradual], "slope": [slope], "level and slope": [level, slope]}
    return np.array(rows[shape])


def placed(path: Array, dates: Sequence[int]) -> Array:
    """The regressors of breaks at these dates."""
    length = path.shape[1]
    rows = np.zeros((len(dates), *path.shape))
    for row, date in zip(rows, dates, strict=True):
        row[:, date:] = path[:, : length - date]
    return rows.reshape(-1, length)


def search(y: Array, fixed: Array, path: Array, weights: Array) -> Iterator[Dating]:
    """The best dates for one, two and three breaks: add a break, then date each again (Bai, 1997)."""
    length = len(y)
    shortest = max(SHORTEST_REGIME, math.ceil(SHORTEST_SHARE * length))

    def autoregression(dates: list[int]) -> tuple[float, Array]:
        return _autoregression(y, np.vstack([fixed, placed(path, dates)]), weights)

    # Least squares finds a shift by the levels on either side; after a filter it is found by the jump.
    unfiltered = _Scan(y, fixed, path, weights, np.ones(1))
    filtered = _Scan(y, fixed, path, weights, autoregression([])[1])
    dates: list[int] = []
    for count in range(1, MOST_BREAKS + 1):
        free = np.zeros(length, dtype=bool)
        for start, end in zip([0, *dates], [*dates, length], strict=True):
            free[start + shortest : end - shortest + 1] = True
        if not free.any():
            return
        added = {int(np.where(free, scan(dates), -np.inf).argmax()) for scan in (unfiltered, filtered)}
        trials = [(*autoregression([*dates, date]), date) for date in sorted(added)]
        _, polynomial, date = min(trials, key=lambda trial: trial[0])
        dates = sorted([*dates, date])
        filtered = _Scan(y, fixed, path, weights, polynomial)

        intervals, log_sets = [], 0.0
        for j in range(count):
            edges = [0, *dates, length]
            first, last = edges[j] + shortest, edges[j + 2] - shortest
            log_likelihood = filtered(dates[:j] + dates[j + 1 :])[first : last + 1]
            dates[j] = first + int(log_likelihood.argmax())
            cumulative = np.exp(log_likelihood - log_likelihood.max()).cumsum()
            low, high = first + np.searchsorted(cumulative / cumulative[-1], [0.025, 0.975])
            intervals.append((min(int(low), dates[j]), max(int(high), dates[j])))
            log_sets += math.log(cumulative[-1])
        possible = math.comb(length - (count + 1) * shortest + count, count)
        yield Dating(tuple(dates), tuple(intervals), min(log_sets - math.log(possible), 0.0))


def search_frequency(y: Array, fixed: Array, weights: Array) -> tuple[float, float]:
    """The best frequency of a Fourier term, and the log of the share of frequencies that fit as well."""
    length, roots = len(y), np.sqrt(weights[SEARCH_LAGS:])

    def scan(polynomial: Array) -> Array:
        known = _filtered(np.vstack([y, fixed]), polynomial)[:, SEARCH_LAGS:] * roots
        basis = orthonormal_basis(known[1:])
        left, scores = residuals(known[0], basis), []
        step = max(1, CHUNK_SIZE // length)
        for start in range(0, len(FREQUENCIES), step):
            waves = terms.waves(FREQUENCIES[start : start + step], length)
            waves = residuals(_filtered(waves, polynomial)[..., SEARCH_LAGS:] * roots, basis)
            gram, cross = nudged(waves @ waves.mT), waves @ left
            explained = np.vecdot(cross, np.linalg.solve(gram, cross[..., None])[..., 0])
            unexplained = np.maximum(1 - explained / (left @ left + 1e-200), 1e-14)
            scores.append(-(length * np.log(unexplained) + np.linalg.slogdet(gram).logabsdet) / 2)
        return np.concatenate(scores)

    first = FREQUENCIES[scan(np.ones(1)).argmax()]
    regressors = np.vstack([fixed, terms.waves([first], length)[0]])
    log_likelihood = scan(_autoregression(y, regressors, weights)[1])
    share = np.exp(log_likelihood - log_likelihood.max()).mean()
    return FREQUENCIES[log_likelihood.argmax()], math.log(share)


class _Scan:
    """The log likelihood of one more break at every date, given the autoregression and the other breaks.

    A break's regressor is one path moved along, so its cross-products at all dates are a correlation,
    which the FFT gives at once.
    """

    def __init__(self, y: Array, fixed: Array, path: Array, weights: Array, polynomial: Array) -> None:
        self.weights = weights * (np.arange(len(y)) >= len(polynomial) - 1)
        rows = _filtered(np.vstack([y, fixed, path]), polynomial)
        self.known, self.path = rows[: -len(path)], rows[-len(path) :]
        self.size = fft.next_fast_len(2 * len(y), real=True)
        self.spectrum = np.fft.rfft(self.path, self.size).conj()[:, None]
        squares = np.fft.rfft(self.path[:, None] * self.path, self.size).conj()
        self.own = self._correlation(squares, self.weights)

    def _correlation(self, spectrum: Array, rows: Array) -> Array:
        return np.fft.irfft(spectrum * np.fft.rfft(rows, self.size), self.size)[..., : len(self.weights)]

    def __call__(self, others: Sequence[int]) -> Array:
        # Orthonormal rows: first the regressors, and last what they leave of y.
        rows = np.vstack([self.known[1:], placed(self.path, others), self.known[0]])
        weighted = rows * self.weights
        gram = weighted @ rows.T
        gram.flat[:: len(gram) + 1] *= 1 + 1e-10
        cross = self._correlation(self.spectrum, np.linalg.inv(np.linalg.cholesky(nudged(gram))) @ weighted)
        on_y, on_others = cross[:, -1], cross[:, :-1]
        own = self.own - np.einsum("ikt,jkt->ijt", on_others, on_others)
        floor = 1e-12 * self.own[0, 0, 0]
        determinant = np.maximum(own[0, 0], floor)
        explained = on_y[0] ** 2 / determinant
        if len(own) == 2:  # the slope, net of the level
            overlap = own[0, 1] / determinant
            remainder = np.maximum(own[1, 1] - overlap * own[0, 1], floor)
            explained += (on_y[1] - overlap * on_y[0]) ** 2 / remainder
            determinant = determinant * remainder
        n = len(self.weights) - len(rows)
        return -(n * np.log(np.maximum(1 - explained, 1e-14)) + np.log(determinant)) / 2


def _filtered(rows: Array, polynomial: Array) -> Array:
    result = rows.copy()
    for lag, coefficient in enumerate(polynomial[1:], start=1):
        result[..., lag:] += coefficient * rows[..., :-lag]
    return result


def _autoregression(y: Array, regressors: Array, weights: Array) -> tuple[float, Array]:
    """The sum of squares and the lag polynomial of a short autoregression in the errors."""
    rows, polynomial = np.vstack([y, regressors]), np.ones(1)
    for _ in range(2):
        filtered = _filtered(rows, polynomial)[:, SEARCH_LAGS:]
        errors = y - _regress(filtered, weights[SEARCH_LAGS:]) @ regressors
        lags = np.array([errors[SEARCH_LAGS - lag : len(y) - lag] for lag in range(SEARCH_LAGS + 1)])
        polynomial = np.append(1, -_regress(lags, weights[SEARCH_LAGS:]))
    return float((polynomial @ lags) ** 2 @ weights[SEARCH_LAGS:]), polynomial


def _regress(rows: Array, weights: Array) -> Array:
    """Weighted least squares of the first row on the rest."""
    gram = (rows * weights) @ rows.T
    gram.flat[:: len(gram) + 1] += 1e-12 * gram.diagonal() + 1e-100
    return np.linalg.solve(gram[1:, 1:], gram[1:, 0])
