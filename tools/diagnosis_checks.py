"""Measure what docs/diagnosis.md reports beside the audit's scorecard.

python -m tools.diagnosis_checks breaks | half-lives | priors | fred-md FILE      a minute or two each
"""

import sys
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

import breakroots as br
from breakroots.model.prior import BREAKS, LONG_MEMORY, STATIONARY, UNIT_ROOT, Prior
from breakroots.processes import _error_models, arfima, realistic_errors, step
from tools.forecasts.cases import LOGGED_CODES, read_fred_md

T, SERIES, SEED = 200, 100, 20
Row = tuple[str, dict[str, float]]  # a design, and what was found in one of its series


def is_verdict(posterior: br.Posterior, story: str) -> bool:
    return posterior.probabilities[story] >= 0.6


def steps_near(posterior: br.Posterior, date: int, slack: int) -> pd.DataFrame:
    likely = posterior.breaks.query("kind == 'level' and probability >= 0.5")
    return likely[(likely.date - date).abs() <= slack]


def breaks() -> Iterator[Row]:
    rng, t = np.random.default_rng(SEED), np.arange(2 * T)
    for u, longer in zip(realistic_errors(rng, SERIES, T), realistic_errors(rng, SERIES, 2 * T), strict=True):
        date, late = rng.integers(30, T - 30), T - rng.integers(1, 7)
        fit = br.fit(u.cumsum() + rng.choice([-1, 1]) * rng.uniform(10, 40) * (t[:T] >= date))
        yield (
            "a walk with a jump",
            {"right": is_verdict(fit, UNIT_ROOT) and len(steps_near(fit, date, 0)) > 0},
        )
        fit = br.fit(arfima(u, 0.35) + 4 * (t[:T] >= date))
        yield (
            "I(0.35) and a step",
            {"right": is_verdict(fit, LONG_MEMORY), "dated": len(steps_near(fit, date, 5)) > 0},
        )
        dates, sizes = (
            57 * np.arange(1, 7) + rng.integers(-15, 16, 6),
            rng.uniform(2, 3, 6) * rng.choice([-1, 1], 6),
        )
        fit = br.fit(longer + sizes @ (t >= dates[:, None]))
        yield "six steps", {"right": 5 <= (fit.breaks.probability >= 0.5).sum() <= 7}
        sizes = steps_near(br.fit(u + 5 * (t[:T] >= late)), late, 1)["size"]
        yield "a late step", {"right": sizes.between(3.5, 6.5).any()}
        for d in 0, 0.5, 1:
            fit = br.fit(arfima(u, d))
            yield "no break", {"claimed": (fit.breaks.probability >= 0.9).any(), "warned": bool(fit.warnings)}


def true_half_life(response: np.ndarray) -> float:
    last = np.flatnonzero(np.abs(response) >= 0.5)[-1]
    return last + (abs(response[last]) - 0.5) / abs(response[last] - response[last + 1])


def half_lives() -> Iterator[Row]:
    """The truth includes the dynamics of the errors, whose models `realistic_errors` draws first."""
    models, pulse = _error_models(), np.arange(100_000) == 0
    for seed, process in enumerate(
        [{"ar": 0.5}, {"ar": 0.8}, {"ar": 0.95}, {"d": 0.3}, {"d": 0.5}, {"d": 0.7}]
    ):
        chosen = np.random.default_rng(seed).integers(len(models), size=3 * SERIES)
        for number, u in zip(
            chosen, realistic_errors(np.random.default_rng(seed), 3 * SERIES, T), strict=True
        ):
            model = models[number]
            truth = true_half_life(
                arfima(arfima(pulse, ar=(model["ar1"], model["ar2"]), ma=model["ma"]), **process)
            )
            found = br.fit(arfima(u, **process)).half_life()
            yield (
                str(process),
                {"covers": found.lower <= truth <= found.upper, "finite": found.upper < np.inf},
            )


def priors() -> Iterator[Row]:
    default, rng = Prior(), np.random.default_rng(SEED)
    variants = {
        "steps twice as large": replace(default, step_size=tuple(2 * size for size in default.step_size)),
        "d uniform": replace(default, memory_shape=1),
        "one prior for the dynamics": replace(default, undifferenced=default.differenced),
    }
    for u in realistic_errors(rng, SERIES // 4, T):
        moved = u + rng.uniform(1, 3) * step(T, rng.uniform(0.15, 0.85))
        for y in u, moved, arfima(u, rng.uniform(0.3, 0.7)), u.cumsum():
            verdict = br.fit(y).probabilities >= 0.6
            for name, prior in variants.items():
                yield name, {"changed": not verdict.equals(br.fit(y, prior=prior).probabilities >= 0.6)}


def fred_md(path: str) -> Iterator[Row]:
    monthly, codes = read_fred_md(Path(path))
    for name, series in monthly.interpolate(limit_area="inside").items():
        logged = codes[name] in LOGGED_CODES
        before, after = (br.fit((np.log(series) if logged else series)[:end]) for end in ("2019", "2023"))
        yield "all", {"warned": bool(after.warnings)}
        if logged:
            yield "logged levels", {"I(0) at 90%": after.probabilities[[STATIONARY, BREAKS]].sum() >= 0.9}
        if before.probabilities.max() >= 0.9:
            yield (
                "held at 90% in 2019",
                {"reversed": after.probabilities[before.probabilities.idxmax()] < 0.1},
            )


if __name__ == "__main__":
    checks = {"breaks": breaks, "half-lives": half_lives, "priors": priors, "fred-md": fred_md}
    if len(sys.argv) < 2 or sys.argv[1] not in checks:
        sys.exit(__doc__)
    designs, rows = zip(*checks[sys.argv[1]](*sys.argv[2:]), strict=True)
    by_design = pd.DataFrame(rows, designs, dtype=float).groupby(level=0, sort=False)
    print((100 * by_design.mean()).round(1).assign(series=by_design.size()).to_string(na_rep=""))
