"""What goes into a report's HTML. The templates escape every value, so a user's text stays text."""

import math
import platform
import threading
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import pandas as pd

from ..dates.labels import label
from ..diagnosis import words
from ..diagnosis.diagnose import Diagnosis
from ..diagnosis.many import KEY_TESTS, NOT_TESTED, PROBABILITIES, Wording
from ..diagnosis.verdict import INCONCLUSIVE, VERDICT_NEEDS, applies
from ..model.break_table import WORTH_LISTING
from ..model.prior import STORIES
from ..results.text import fixed, show
from .preparation import Changes

# matplotlib is not safe in threads, and it changes the warning filters for a while as it is imported.
_DRAWING = threading.Lock()


def of_one(
    diagnosis: Diagnosis,
    forecast: pd.DataFrame,
    changes: Changes,
    preamble: list[str],
    facts: dict[str, str],
    wording: Wording,
) -> str:
    """`preamble` is the Python that puts the series in ``y``."""
    posterior = diagnosis.posterior
    with _DRAWING:
        from .figures import pictures  # matplotlib is slow to import

        drawn = pictures(posterior, forecast)
    horizon = len(forecast)
    steps = sorted({1, 2, horizon // 4, horizon // 2, horizon} & set(range(1, horizon + 1)))
    sentences, code = diagnosis._next_steps
    return _render(
        "one.html",
        diagnosis=diagnosis,
        reading=diagnosis._reading,
        applies=applies(posterior),
        warnings=[wording(warning) for warning in diagnosis.warnings],
        advice=" ".join(map(wording, sentences)),
        code="\n".join(preamble + code) if code else "",
        forecast=forecast.iloc[[step - 1 for step in steps]].assign(ahead=steps),
        decimals=_decimals(posterior._volatility.iloc[-1]),
        steps=words.steps_of(posterior),
        changes=changes,
        check=posterior._residual_check,
        pictures=drawn,
        facts={caption: wording(fact) for caption, fact in facts.items()},
    )


def of_many(verdicts: pd.DataFrame, title: str, facts: dict[str, str], wording: Wording) -> str:
    counts = verdicts.verdict.value_counts().reindex([*STORIES, INCONCLUSIVE, NOT_TESTED]).dropna()
    return _render(
        "many.html",
        title=title,
        counts=counts.astype(int),
        warned=(verdicts.warnings != "").sum(),
        rows=list(zip(verdicts.index, verdicts.to_dict("records"), strict=True)),
        not_tested=NOT_TESTED,
        probabilities=PROBABILITIES,
        tests=KEY_TESTS,
        in_python=wording is str,
        facts={caption: wording(fact) for caption, fact in facts.items()},
    )


def whole(title: str, body: str, tables: list[str], seed: int) -> str:
    """A body as a page of its own, with links to its tables and what is needed to compute it again."""
    packages = [f"{name} {version(name)}" for name in ("breakroots", "numpy", "scipy", "pandas")]
    versions = [*packages, f"Python {platform.python_version()}"]
    return _render("page.html", title=title, body=body, tables=tables, seed=seed, versions=versions)


def _decimals(shock: float) -> str:
    """A format that shows two digits of an ordinary shock, however large the level is beside it."""
    places = 1 - math.floor(math.log10(shock))
    return f"{{:z,.{max(places, 0)}f}}" if abs(places) < 9 else "{:.6g}"


def _pvalue(value: float) -> str:
    return "<0.001" if value < 0.001 else fixed(value)


def _render(template: str, **values: Any) -> str:
    return _templates().get_template(template).render(**values)


@cache
def _templates() -> Any:
    import jinja2  # only a report needs it

    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
    )
    environment.globals.update(
        version=version("breakroots"), needed=VERDICT_NEEDS, worth_listing=WORTH_LISTING
    )
    environment.filters.update(fixed=fixed, show=show, label=label, pvalue=_pvalue)
    environment.filters.update(percent=words.percent, duration=words.duration, p_equals=words.p_equals)
    return environment
