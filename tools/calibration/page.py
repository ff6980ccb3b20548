"""docs/calibration.md, from the measured rates."""

from pathlib import Path

import pandas as pd

from tools.calibration.designs import COVERAGE, MAIN, OURS, TRUE_D
from tools.markdown import markdown

TEMPLATE = Path(__file__).with_name("page.txt")
LENGTHS = (100, 200, 500)
OTHER_ERRORS = ("Gaussian", "t(5)", "GARCH", "seasons", "AR 0.5", "AR -0.5", "AR(2)", "MA -0.5", "AR 0.8")
TOO_OFTEN = 10  # a size beyond this, in percent, is set in bold


class Rates:
    """Looks up a measured rate, and writes it in percent."""

    def __init__(self, results: pd.DataFrame) -> None:
        self.percent = 100 * results.set_index(["call", "way", "process", "T"]).rate

    def size(self, call: str, process: str = "realistic", T: int = 200, way: str = OURS) -> str:
        value = self.percent[call, way, process, T]
        return f"**{value:.1f}**" if value > TOO_OFTEN else f"{value:.1f}"

    def power(self, call: str, T: int = 200, way: str = OURS) -> str:
        return f"{self.percent[call, way, 'power', T]:.0f}"

    def both(self, call: str, T: int = 200, way: str = OURS) -> str:
        return f"{self.size(call, T=T, way=way)} / {self.power(call, T, way)}"

    def coverage(self, call: str, T: int) -> str:
        return f"{self.percent[COVERAGE, call, 'realistic', T]:.0f}"


def realistic_table(rates: Rates) -> str:
    rows = []
    for call, design in MAIN.items():
        rows.append([f"`{call}`", design.alternative, *(rates.both(call, T) for T in LENGTHS)])
        rows += [[f"↳ {rival}", "", "", rates.both(call, way=rival), ""] for rival in design.rivals]
    return markdown(["call", "alternative", *(f"T = {T}" for T in LENGTHS)], rows)


def other_errors_table(rates: Rates) -> str:
    rows = [[f"`{call}`", *(rates.size(call, process) for process in OTHER_ERRORS)] for call in MAIN]
    return markdown(["call", *OTHER_ERRORS], rows)


def coverage_table(rates: Rates) -> str:
    calls = rates.percent[COVERAGE].index.unique("way")
    rows = [[f"`{call}`", *(rates.coverage(call, T) for T in LENGTHS)] for call in calls]
    return markdown(["call", *(f"T = {T}" for T in LENGTHS)], rows)


def page(results: pd.DataFrame) -> str:
    rates = Rates(results)
    return TEMPLATE.read_text("utf-8").format(
        realistic=realistic_table(rates),
        other_errors=other_errors_table(rates),
        coverage=coverage_table(rates),
        true_d=TRUE_D,
        too_often=TOO_OFTEN,
        white_size=rates.size("robinson(y)").strip("*"),
        chosen_lags_size=rates.size('sb_fdf(y, 0.6, model="A", lags="aic")', "MA -0.5").strip("*"),
        no_lags_size=rates.size('fdf(y, 1, against="estimate", lags=0)').strip("*"),
        small_d_power=rates.power("sb_fdf(y, 0.4)"),
        size_with_a_step=rates.size("stationarity(y, attended_break=True)", "step"),
    )
