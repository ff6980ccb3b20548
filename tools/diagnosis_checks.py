"""Measure what the audit cannot reach through public names: the priors inside the stories, and coverage.

python -m tools.diagnosis_checks      about a minute; the figures are in docs/diagnosis.md
"""

from typing import Any
from unittest.mock import patch

import numpy as np
import pandas as pd

from breakroots.diagnosis.account import Account, account_for
from breakroots.inputs.series import prepare
from breakroots.model import family
from breakroots.model.family import BREAKS, STORIES
from breakroots.processes import arfima, realistic_errors, step

T, SERIES_A_STORY, SEED = 200, 30, 13
FLAT = ((1, 1),)
VARIANTS: dict[str, dict[str, Any]] = {
    "break sizes twice as large": {"SHIFT_SCALE": 4.0, "SLOPE_SCALE": 0.2},
    "d uniform under long memory": {"MEMORY_SHAPE": 1.0},
    "the errors of d > 0 in every story": {"UNDIFFERENCED": family.DIFFERENCED},
    "partial autocorrelations uniform": {
        "UNDIFFERENCED": family.UNDIFFERENCED._replace(partials=FLAT),
        "DIFFERENCED": family.DIFFERENCED._replace(partials=FLAT),
    },
}


def draw() -> pd.DataFrame:
    """A row a series, with its story, its d and the date of any break."""
    rng, rows = np.random.default_rng(SEED), []
    for u in realistic_errors(rng, len(STORIES) * SERIES_A_STORY, T):
        story = len(rows) % len(STORIES)
        d = (0, 0, rng.uniform(0.3, 0.7), 1)[story]
        mean = rng.uniform(1, 3) * step(T, rng.uniform(0.15, 0.85)) if story == BREAKS else np.zeros(T)
        rows.append({"y": mean + arfima(u, d), "story": STORIES[story], "d": d, "date": mean.argmax()})
    return pd.DataFrame(rows)


def accounts(series: pd.DataFrame) -> list[Account]:
    return [account_for(prepare(y)) for y in series.y]


def score(found: list[Account], default: list[Account], truth: pd.Series) -> dict[str, float]:
    verdicts = pd.Series([account.verdict for account in found])
    return {
        "right": (verdicts == truth).mean(),
        "wrong": ((verdicts != truth) & (verdicts != "inconclusive")).mean(),
        "changed": (verdicts != [account.verdict for account in default]).mean(),
    }


def main() -> None:
    series = draw()
    default = accounts(series)
    scores = {"default": score(default, default, series.story)}
    for name, constants in VARIANTS.items():
        with patch.multiple(family, **constants):
            scores[name] = score(accounts(series), default, series.story)
    print(f"Percent of {len(series)} series, T = {T}\n{(100 * pd.DataFrame(scores).T).round()}\n")

    low, high = np.transpose([account.d_interval for account in default])
    print(
        "The interval holds d:", series.d.between(low, high).groupby(series.story).mean().round(2).to_dict()
    )
    dated = [
        ((account.breaks.earliest <= date) & (date <= account.breaks.latest)).any()
        for account, story, date in zip(default, series.story, series.date, strict=True)
        if account.verdict == story == STORIES[BREAKS]
    ]
    print(f"An interval holds the date in {sum(dated)} of {len(dated)} breaks that were found")


if __name__ == "__main__":
    main()
