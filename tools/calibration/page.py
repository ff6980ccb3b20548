"""docs/calibration.md, from data/results/calibration.csv."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import pandas as pd
from timing import markdown

from tools.calibration.designs import (
    COVERAGE,
    DESIGNS,
    POWER_DRAWS,
    SIZE_DRAWS,
    TABLE_REPS,
    TRUE_D,
    method_behind,
)

LENGTHS = (50, 100, 300)
METHODS = ("simulation", "bootstrap", "matched-bootstrap")
METHODS_LENGTHS = (50, 100)
METHODS_PROCESSES = ("AR 0.5", "AR -0.5", "MA -0.5", "power")
TARGETS = {"Gaussian": (3.5, 6.5), "t(5)": (3.5, 6.5), "AR 0.5": (2, 9), "AR -0.5": (2, 9)}
UNTARGETED = ("MA 0.5", "MA -0.5", "variance break", "swing", "level shift")
COVERAGE_TARGET = (93, 97)

PAGE = Path(__file__).with_suffix(".txt").read_text("utf-8")


class Rates:
    """Rates in percent, looked up by their labels."""

    def __init__(self, results: pd.DataFrame) -> None:
        self.percent = 100 * results.set_index(["call", "statistic", "way", "T", "process"]).rate
        self.statistics = list(dict.fromkeys(zip(results.call, results.statistic, strict=True)))

    def __call__(self, *labels: object) -> float:
        return round(self.percent[labels], 1)

    def of(self, calls: Sequence[str]) -> Iterator[tuple[str, str, str]]:
        """Each statistic of these calls, with its caption."""
        for call, statistic in self.statistics:
            if call in calls:
                yield call, statistic, f"`{call}`" + f", {statistic}" * bool(statistic)

    def pair(self, call: str, statistic: str, length: int, process: str) -> str:
        paper, ours = (self(call, statistic, way, length, process) for way in ("paper", "auto"))
        low, high = target(call, process) or (0, 100)
        digits, mark = int(process in TARGETS), "**" * (not low <= ours <= high)
        return f"{paper:.{digits}f} → {mark}{ours:.{digits}f}{mark}"


def target(call: str, process: str) -> tuple[float, float] | None:
    if call in COVERAGE:
        return COVERAGE_TARGET
    return None if "AR" in process and not DESIGNS[call].allows_correlation else TARGETS.get(process)


def side_by_side(rates: Rates, processes: Sequence[str]) -> str:
    rows = (
        [caption * (length == LENGTHS[0]), length, *(rates.pair(call, stat, length, p) for p in processes)]
        for call, stat, caption in rates.of(list(DESIGNS))
        for length in LENGTHS
    )
    return markdown(["call", "T", *processes], rows)


def coverage(rates: Rates) -> str:
    rows = (
        [f"`{call}`", process, *(rates.pair(call, "", length, process) for length in LENGTHS)]
        for call, (_, processes) in COVERAGE.items()
        for process in processes
    )
    return markdown(["call", "errors", *(f"T = {length}" for length in LENGTHS)], rows)


def methods(rates: Rates) -> str:
    def cell(call: str, statistic: str, method: str, length: int) -> str:
        chosen = method == method_behind(call)
        found = (rates(call, statistic, "auto" if chosen else method, length, p) for p in METHODS_PROCESSES)
        return "{:.0f}, {:.0f}, {:.0f} / {:.0f}".format(*found) + " ✓" * chosen

    calls = [name for name, design in DESIGNS.items() if design.allows_correlation]
    rows = (
        [caption * (length == LENGTHS[0]), length, *(cell(call, stat, m, length) for m in METHODS)]
        for call, stat, caption in rates.of(calls)
        for length in METHODS_LENGTHS
    )
    return markdown(["call", "T", *(f'`"{method}"`' for method in METHODS)], rows)


def headline(rates: Rates) -> str:
    rows = []
    for errors, processes in ("independent", ("Gaussian", "t(5)")), ("AR ±0.5", ("AR 0.5", "AR -0.5")):
        cells = [
            [rates(call, statistic, way, length, process) for way in ("paper", "auto")]
            for call, statistic, _ in rates.of(list(DESIGNS))
            for length in LENGTHS
            for process in processes
            if target(call, process)
        ]
        paper, ours = pd.DataFrame(cells).T.to_numpy()
        low, high = TARGETS[processes[0]]
        spans = [f"{way.min():.1f} to {way.max():.1f}" for way in (paper, ours)]
        rows.append([errors, *spans, f"{((low <= ours) & (ours <= high)).sum()} of {len(ours)}"])
    return markdown(["errors", "size, the papers' way", "size, ours", "cells on target"], rows)


def page(results: pd.DataFrame) -> str:
    rates = Rates(results)
    main = results[results.call.isin(DESIGNS) & (results.way == "auto")]
    counts = [
        f"{reps:,} ({100 * (0.05 * 0.95 / reps) ** 0.5:.1f}) for {', '.join(group.process.unique())}"
        for reps, group in main.groupby("reps", sort=False)
    ]
    counts.append(f"{results[results.call.isin(COVERAGE)].reps.min():,} for coverage")
    alternatives = ([f"`{name}`", design.alternative[0]] for name, design in DESIGNS.items())
    return PAGE.format(
        headline=headline(rates),
        targets=side_by_side(rates, [*TARGETS, "power"]),
        untargeted=side_by_side(rates, UNTARGETED),
        coverage=coverage(rates),
        methods=methods(rates),
        alternatives=markdown(["call", "the process for power"], alternatives),
        reps="; ".join(counts),
        true_d=TRUE_D,
        table_reps=TABLE_REPS,
        size_draws=SIZE_DRAWS,
        power_draws=POWER_DRAWS,
    )
