"""Checks on arguments, with errors that name the cause and the cure."""

import math
from collections.abc import Sequence
from numbers import Integral, Real
from typing import Any

from ..core.dickey_fuller import default_max_lags

MAX_LAGS = 500
# Numbers in one design matrix (400 MB), far above what any real use needs.
MAX_DESIGN = 50_000_000
# Residual degrees of freedom below which a regression says nothing.
MIN_DOF = 4


def choice(name: str, value: Any, valid: Sequence[Any]) -> None:
    if not any(isinstance(value, type(option)) and value == option for option in valid):
        raise ValueError(f"Unknown {name}={value!r}. Choose from {', '.join(map(repr, valid))}.")


def whole(name: str, value: Any, least: int, most: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or not least <= int(value) <= most:
        raise ValueError(f"{name} must be a whole number from {least} to {most:,}, not {value!r}.")
    return int(value)


def number(name: str, value: Any, low: float, high: float, ends: str = "[]") -> float:
    """`ends` says which ends of the interval count, as in "(]"."""
    x = float(value) if isinstance(value, Real) and not isinstance(value, bool) else math.nan
    if not (low < x < high or (x, ends[0]) == (low, "[") or (x, ends[1]) == (high, "]")):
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


def lag_rule(
    lags: Any, max_lags: Any, length: int, regressors: int, ceiling: int = MAX_LAGS
) -> tuple[int | str, int]:
    """The checked lags and max_lags, for a regression with this many other regressors.

    `ceiling` bounds the default max_lags only.
    """
    if isinstance(lags, str):
        if lags not in ("aic", "bic"):
            raise ValueError(f"Unknown lags={lags!r}. Choose from 'aic', 'bic', or give a whole number.")
        feasible = (length - 1 - regressors - MIN_DOF) // 2
        default = max(0, min(default_max_lags(length), feasible, ceiling))
        most = default if max_lags is None else whole("max_lags", max_lags, 0, MAX_LAGS)
    else:
        lags = most = whole("lags", lags, 0, MAX_LAGS)
    cure = "Lower lags or max_lags, or use a longer series." if most else "Use a longer series."
    enough_rows(length, 1 + 2 * most + regressors + MIN_DOF, f"the regression with {most} lags", cure)
    design_size(length * most, "Lower lags or max_lags.")
    return lags, most
