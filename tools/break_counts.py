"""How often `bai_perron` counts and dates breaks rightly, and how often persistence fools it, in percent.

python -m tools.break_counts [SERIES] [SEED]     the tables in docs/breaks.md; 400 series a row by default
"""

import sys
from dataclasses import dataclass

import numpy as np
import pandas as pd

import breakroots as br
from breakroots.processes import arfima, realistic_errors, step
from tools.markdown import markdown

T = 200
DRAWS = 99


@dataclass(frozen=True)
class Design:
    """Realistic errors, filtered by `d` and `ar`. The level steps up and down in turn at each fraction."""

    fractions: tuple[float, ...] = ()
    size: float = 2.0
    d: float = 0.0
    ar: float = 0.0
    ar_falls_by: float = 0.0  # halfway through
    lags: int = 0
    trend: str = "c"


BREAKS = {
    "no break": Design(),
    "one step": Design((0.5,)),
    "up and back": Design((1 / 3, 2 / 3)),
    "three steps": Design((0.25, 0.5, 0.75)),
    "one step of 1": Design((0.5,), size=1.0),
    "no break, `lags=1`": Design(lags=1),
    'no break, `trend="ct"`': Design(trend="ct"),
    "φ from 0.9 to 0.4, `lags=1`": Design((0.5,), size=0.0, ar=0.9, ar_falls_by=0.5, lags=1),
}
PERSISTENCE = {"AR(0.9)": Design(ar=0.9), **{f"d = {d}": Design(d=d) for d in (0.2, 0.4, 0.7, 1)}}


def outcomes(design: Design, series: int, rng: int) -> pd.DataFrame:
    """A row a series. Coverage and width are over its breaks, and missing unless the count is right."""
    steps = [step(T, fraction) for fraction in design.fractions]
    true_dates = np.array([shift.argmax() for shift in steps])
    mean = design.size * sum((-1) ** number * shift for number, shift in enumerate(steps))
    deviations = arfima(realistic_errors(rng, series, T), design.d).copy()
    phi = design.ar - design.ar_falls_by * step(T, 0.5)
    for t in range(1, T):
        deviations[:, t] += phi[t] * deviations[:, t - 1]
    rows = []
    for seed, y in enumerate(mean + deviations):
        result = br.bai_perron(y, trend=design.trend, lags=design.lags, reps=DRAWS, rng=seed)
        found = result.breaks
        row = {"tests": len(found), "bic": result.tests.bic.idxmin(), "covers": np.nan, "width": np.nan}
        if len(found) == len(steps) > 0:
            row["covers"] = np.mean((found.earliest <= true_dates) & (true_dates <= found.latest))
            row["width"] = np.mean(found.latest - found.earliest + 1)
        rows.append(row | {"warned": any("persistent" in note for note in result.notes)})
    return pd.DataFrame(rows)


def percent(*shares: pd.Series) -> list[str]:
    return [f"{100 * share.mean():.1f}" if share.count() else "" for share in shares]


def main(series: int = 400, seed: int = 100) -> None:
    rows = []
    for number, (name, design) in enumerate(BREAKS.items()):
        times = 4 if design == Design() else 1  # a size has to be known more closely
        found, count = outcomes(design, times * series, seed + number), len(design.fractions)
        rates = percent(found.tests == count, found.bic == count, found.warned, found.covers)
        rows.append([name, *rates, f"{found.width.median():.0f}" if count else ""])
    print(
        markdown(["series", "count right", "by BIC", "warned", "interval covers", "dates in it"], rows),
        flush=True,
    )
    rows = []
    for number, (name, design) in enumerate(PERSISTENCE.items(), len(BREAKS)):
        found = outcomes(design, series, seed + number)
        rows.append([name, *percent(found.tests > 0, found.bic > 0, found.warned[found.tests > 0])])
    print(f"\n{markdown(['no break, and', 'finds some', 'by BIC', 'warned, of the first'], rows)}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
