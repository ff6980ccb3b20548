"""Checks on arguments, with errors that name the cause and the cure."""

import math
from collections.abc import Sequence
from numbers import Integral, Real
from typing import Any, Literal, get_args

import numpy as np

from ..core.dickey_fuller import default_max_lags

Seed = int | np.random.Generator | None
Trend = Literal["c", "ct"]
Lags = int | Literal["aic", "bic"]
AutoLags = Lags | Literal["auto"]
TabulatedMethod = Literal["simulation", "asymptotic"]
Method = Literal["auto", "none", "asymptotic", "simulation", "bootstrap", "matched-bootstrap", "wild"]
AnyMethod = Literal[Method, "wild-seasonal", "wild-sieve"]

MAX_LAGS = 500
# Numbers in one design matrix (400 MB), far above what any real use needs.
MAX_DESIGN = 50_000_000
# The default max_lags keeps within this many, which binds above some 180,000 observations.
DEFAULT_DESIGN = 10_000_000
# Residual degrees of freedom below which a regression says nothing.
MIN_DOF = 4


class Checked:
    """A base for frozen dataclasses of options, which `_check` looks over as soon as they are given."""

    def __post_init__(self) -> None:
        # NumPy's small integers would overflow in a product with the length of a series.
        vars(self).update({name: int(x) for name, x in vars(self).items() if isinstance(x, np.integer)})
        self._check()

    def _check(self) -> None:
        raise NotImplementedError


def choice(name: str, value: Any, valid: Sequence[Any]) -> None:
    if not any(isinstance(value, type(option)) and value == option for option in valid):
        raise ValueError(f"Unknown {name}={value!r}. Choose from {', '.join(map(repr, valid))}.")


def one_of(name: str, value: Any, literal: Any) -> None:
    """`choice` among the values of a Literal type."""
    choice(name, value, get_args(literal))


def whole(name: str, value: Any, least: int, most: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or not least <= int(value) <= most:
        raise ValueError(f"{name} must be a whole number from {least} to {most:,}, not {value!r}.")
    return int(value)


def number(name: str, value: Any, low: float, high: float, ends: str = "[]") -> float:
    """`ends` says which ends of the interval count, as in "(]"."""
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    x = float(value) if is_number else math.nan
    on_a_closed_end = (x == low and ends[0] == "[") or (x == high and ends[1] == "]")
    if not (low < x < high or on_a_closed_end):
        raise ValueError(f"{name} must be a number in {ends[0]}{low:g}, {high:g}{ends[1]}, not {value!r}.")
    return x


def sequence(name: str, value: Any, example: str) -> list[Any]:
    """The items of a list, tuple or array. One number counts as a list of one."""
    if isinstance(value, Real):
        return [value]
    if isinstance(value, str) or not hasattr(value, "__len__"):
        raise ValueError(f"Unknown {name}={value!r}. Give {example}.")
    return list(value)


def design_size(numbers: int, cure: str) -> None:
    if numbers > MAX_DESIGN:
        raise ValueError(
            f"This regression needs {numbers:,} numbers, over the limit of {MAX_DESIGN:,}. {cure}"
        )


def enough_rows(length: int, needed: int, purpose: str, cure: str) -> None:
    if length < needed:
        raise ValueError(f"Too few observations: {purpose} needs {needed}, and there are {length}. {cure}")


def check_lags(lags: Any, max_lags: Any, names: Sequence[str] = ("aic", "bic")) -> None:
    if not isinstance(lags, str):
        whole("lags", lags, 0, MAX_LAGS)
    elif lags not in names:
        raise ValueError(
            f"Unknown lags={lags!r}. Choose from {', '.join(map(repr, names))}, or give a whole number."
        )
    elif max_lags is not None:
        whole("max_lags", max_lags, 0, MAX_LAGS)


def most_lags(lags: Lags, max_lags: int | None, length: int, regressors: int, ceiling: int = MAX_LAGS) -> int:
    """The largest order fitted beside this many other regressors. `ceiling` bounds the default."""
    if not isinstance(lags, str):
        most = lags
    elif max_lags is not None:
        most = max_lags
    else:
        feasible = (length - 1 - regressors - MIN_DOF) // 2
        most = max(0, min(default_max_lags(length), feasible, ceiling, DEFAULT_DESIGN // length))
    cure = "Lower lags or max_lags, or use a longer series." if most else "Use a longer series."
    enough_rows(length, 1 + 2 * most + regressors + MIN_DOF, f"the regression with {most} lags", cure)
    design_size(length * most, "Lower lags or max_lags.")
    return most
