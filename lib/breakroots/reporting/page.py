"""What goes into a report's HTML. The templates escape every value, so a user's text stays text."""

import platform
import threading
from collections.abc import Callable
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import pandas as pd

from ..dates.labels import label
from ..diagnosis.account import INCONCLUSIVE, VERDICT_NEEDS
from ..diagnosis.advice import advise
from ..diagnosis.diagnose import Diagnosis
from ..diagnosis.disagreement import compare_with_verdict, without_power
from ..diagnosis.many import KEY_TESTS, NOT_TESTED, PROBABILITIES
from ..diagnosis.residuals import check_residuals
from ..diagnosis.words import BREAKS, UNIT_ROOT, best_model, headline, percent, read
from ..model.family import STORIES
from ..results.text import fixed, show

# matplotlib is not safe in threads, and it changes the warning filters for a while as it is imported.
_DRAWING = threading.Lock()


def of_one(diagnosis: Diagnosis, facts: dict[str, str], wording: Callable[[str], str]) -> str:
    account = diagnosis._account
    check, decided = check_residuals(account), account.verdict != INCONCLUSIVE
    with _DRAWING:
        from .figures import has_mean, pictures  # matplotlib is slow to import

        drawn = pictures(account, check)
    return _render(
        "one.html",
        account=account,
        decided=decided,
        has_mean=has_mean(account),
        breaks_contend=account.leader == BREAKS or (account.runner_up == BREAKS and not decided),
        drift_changes=account.leader == UNIT_ROOT and bool(best_model(account, UNIT_ROOT).mean.shape),
        needed=VERDICT_NEEDS,
        headline=headline(account),
        advice=[wording(paragraph) for paragraph in advise(account)],
        allowed_for=wording(read(account)[1]),
        stories=diagnosis.stories,
        check=check.in_words(),
        pictures=drawn,
        tests=diagnosis.table,
        weak=without_power(account, diagnosis.results, diagnosis.table),
        on_tests=compare_with_verdict(account, diagnosis.results, diagnosis.table),
        facts={caption: wording(fact) for caption, fact in facts.items()},
    )


def of_many(verdicts: pd.DataFrame, title: str, facts: dict[str, str], wording: Callable[[str], str]) -> str:
    counts = verdicts.verdict.value_counts().reindex([*STORIES, INCONCLUSIVE, NOT_TESTED]).dropna()
    return _render(
        "many.html",
        title=title,
        counts=counts.astype(int),
        rows=zip(verdicts.index, verdicts.to_dict("records"), strict=True),
        not_tested=NOT_TESTED,
        probabilities=PROBABILITIES,
        tests=KEY_TESTS,
        needed=VERDICT_NEEDS,
        facts={caption: wording(fact) for caption, fact in facts.items()},
    )


def whole(title: str, body: str, tables: list[str], seed: int) -> str:
    """A body as a page of its own, with links to its tables and what is needed to compute it again."""
    packages = [f"{name} {version(name)}" for name in ("breakroots", "numpy", "scipy", "pandas")]
    versions = [*packages, f"Python {platform.python_version()}"]
    return _render("page.html", title=title, body=body, tables=tables, seed=seed, versions=versions)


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
    environment.globals.update(version=version("breakroots"))
    environment.filters.update(percent=percent, fixed=fixed, show=show, label=label, pvalue=_pvalue)
    return environment
