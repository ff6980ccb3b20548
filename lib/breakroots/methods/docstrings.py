"""Paragraphs that several docstrings share, so that help() is complete and each is written once."""

import inspect
from collections.abc import Callable
from string import Template
from typing import TypeVar

Documented = TypeVar("Documented")

SHARED = {
    "y": """\
y : Series, array or list
    The series, oldest value first. Missing values at its ends are trimmed; a gap inside it is an error.
    Dates or years in its index, even as text, give the seasons and are checked for order and gaps.""",
    "lags": """\
lags : int or {"aic", "bic"}, default "aic"
    The number of lagged differences, or the criterion that chooses it. An integer is not a ceiling.
max_lags : int, optional
    The most lags that a criterion may choose. By default the cube root of T, or less in a short sample.""",
    "auto_lags": """\
lags : int or {"auto", "aic", "bic"}, default "auto"
    The number of lagged differences, or the criterion that chooses it. An integer is not a ceiling. "auto" is
    "aic" for a unit root against I(0), or if max_lags is given. Otherwise it is 4 (T/100)^(1/4), rounded
    down: a criterion takes short-run dynamics for a fractional order, and chooses too few.
max_lags : int, optional
    The most lags that a criterion may choose. By default the cube root of T, or less in a short sample.""",
    "known_break": """\
break_date : label, optional
    A known break, as the label of the first observation after it.
break_index : int, optional
    A known break, as the number of observations before it.""",
    "draws": """\
reps : int, optional
    The number of draws under the null. By default 999 for a bootstrap and 9,999 for a simulation, and
    fewer, down to 199, where a draw is dear.
rng : int, Generator or None, default 0
    The seed of those draws. The same call gives the same answer.""",
    "model": """\
period : int, optional
    The observations in a seasonal cycle. By default it comes from the dates, which also give the week and
    the year in daily data and the day in hourly data. 1 ignores them all.
trend : {"auto", "c", "ct"}, default "auto"
    Average over models with and without a linear trend (a drift, under a unit root); or allow none;
    or always allow one.""",
    "prior": """\
prior : dict or sequence, optional
    Weights for "stationary", "stationary with breaks", "long memory" and "unit root", by name or in
    that order. They need not sum to 1, and 0 rules a story out. By default they are equal.""",
    "fields": """\
``stat``, ``pvalue``, ``critical_values`` and the other fields of `Result`, and:""",
    "batch": """\
``test(Y)`` takes an array of shape (series, T) and gives one statistic a row. A DataFrame's columns
are its dates. The keywords, defaults and checks are those of the function for one series.""",
}


def documented(**paragraphs: str) -> Callable[[Documented], Documented]:
    """Fill each $name in a docstring from `paragraphs` or from SHARED. A paragraph may hold $names too."""

    def fill(target: Documented) -> Documented:
        own = Template(inspect.cleandoc(target.__doc__ or "")).safe_substitute(paragraphs)
        target.__doc__ = Template(own).substitute(SHARED)
        return target

    return fill
