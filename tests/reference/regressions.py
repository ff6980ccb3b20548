"""Dickey-Fuller-type statistics, written as the papers write them."""

import itertools
import math

import numpy as np
from scipy.special import binom


def fracdiff(y, d):
    j = np.arange(len(y))
    weights = (-1.0) ** j * binom(d, j) if d >= 0 else binom(j - d - 1, j)
    return np.convolve(y, weights)[: len(y)]


def lag(x, j=1):
    return np.r_[np.zeros(j), x[: len(x) - j]]


def ols(z, columns):
    """The t-ratio of the first column, the SSR and the residual degrees of freedom."""
    x = np.column_stack([c / np.linalg.norm(c) for c in columns if np.linalg.norm(c) > 1e-12])
    inverse = np.linalg.pinv(x, rcond=1e-12)
    beta = inverse @ z
    ssr = np.sum((z - x @ beta) ** 2)
    dof = len(z) - np.linalg.matrix_rank(x, rtol=1e-12)
    return beta[0] / np.sqrt(ssr / dof * (inverse[0] @ inverse[0])), ssr, dof


def dickey_fuller(z, level, terms, lags, first=None):
    rows = slice(lags + 1 if first is None else first, None)
    columns = [lag(level), *terms, *(lag(z, j) for j in range(1, lags + 1))]
    return ols(z[rows], [c[rows] for c in columns])


def choose_lags(z, level, terms, max_lags, criterion):
    n = len(z) - max_lags - 1
    penalty = 2 if criterion == "aic" else np.log(n)
    ssr = [dickey_fuller(z, level, terms, k, max_lags + 1)[1] for k in range(max_lags + 1)]
    return int(np.argmin(n * np.log(ssr) + penalty * np.arange(max_lags + 1)))


def polynomial(trend, length):
    return [np.arange(1.0, length + 1) ** power for power in range(len(trend))]


def fourier_df(y, trend, pairs, lags, max_lags=None):
    t = np.arange(1, len(y) + 1)
    z, fixed = fracdiff(y, 1), polynomial(trend, len(y))

    def terms(pair):
        return [*fixed, np.sin(2 * np.pi * pair[0] * t / len(y)), np.cos(2 * np.pi * pair[1] * t / len(y))]

    def best(k):
        return min(pairs, key=lambda pair: dickey_fuller(z, y, terms(pair), k)[1])

    if isinstance(lags, str):
        lags = choose_lags(z, y, terms(best(0)), max_lags, lags)
    pair = best(lags)
    tau, ssr, dof = dickey_fuller(z, y, terms(pair), lags)
    return tau, (dickey_fuller(z, y, fixed, lags)[1] - ssr) / 2 / (ssr / dof), pair, lags


def without_null_trend(y, d, trend):
    fixed = polynomial(trend, len(y))
    beta = np.linalg.lstsq(np.column_stack([fracdiff(c, d) for c in fixed]), fracdiff(y, d))[0]
    return y - np.column_stack(fixed) @ beta


def fdf(y, d, trend, lags, against=0.0, max_lags=None):
    y, fixed = without_null_trend(y, d, trend), polynomial(trend, len(y))
    terms = [fracdiff(c, d) for c in fixed] + [lag(fracdiff(c, against)) for c in fixed]
    z, level = fracdiff(y, d), fracdiff(y, against)
    if isinstance(lags, str):
        lags = choose_lags(z, level, terms, max_lags, lags)
    return dickey_fuller(z, level, terms, lags)[0], lags


def break_regressors(length, d, model, form, dates):
    t = np.arange(1.0, length + 1)
    fixed = polynomial("c" if model == "A" else "ct", length)
    dummies = []
    for date in dates:
        step = 1.0 * (t > date)
        dummies += {"A": [step], "B": [(t - date) * step], "C": [step, t * step]}[model]
    if form == "filtered":
        dummies = [fracdiff(c, d) for c in dummies] + [lag(c) for c in dummies]
    return fixed + [fracdiff(c, d) for c in fixed] + dummies


def sb_fdf(y, d, model, form, lags, candidates=None, max_lags=None):
    """The t-ratio for each candidate, which is a tuple of dates, and the lag order."""
    length = len(y)
    y = without_null_trend(y, d, "c" if model == "A" else "ct")
    z = fracdiff(y, d)
    if candidates is None:
        candidates = [(date,) for date in range(math.ceil(15 * length / 100), 85 * length // 100 + 1)]
    terms = [break_regressors(length, d, model, form, dates) for dates in candidates]

    def path(k):
        return np.array([dickey_fuller(z, y, columns, k)[0] for columns in terms])

    if isinstance(lags, str):
        lags = choose_lags(z, y, terms[path(0).argmin()], max_lags, lags)
    return path(lags), lags


def least_squares_dates(y, breaks, shortest, degree):
    def ssr(dates):
        pieces = np.split(y, dates)
        if min(map(len, pieces)) < shortest:
            return np.inf
        return sum(np.polyfit(np.arange(len(p)), p, degree, full=True)[1][0] for p in pieces)

    return min(itertools.combinations(range(shortest, len(y) - shortest + 1), breaks), key=ssr)
