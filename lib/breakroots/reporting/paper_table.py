"""The table for a paper: a row a series, and a column a test."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from functools import partial
from html import escape
from typing import Any

import pandas as pd

from ..dates.labels import label
from ..inputs.foreign import as_pandas
from ..methods.fdf import fdf
from ..methods.fourier_df import fourier_df
from ..methods.local_whittle import local_whittle
from ..methods.sb_fdf import sb_fdf
from ..methods.stationarity import stationarity
from ..results import latex
from ..results.result import Result
from ..simulation.parallel import once_slow

Test = Callable[[pd.Series], Result]

JOURNAL_TESTS: dict[str, Test] = {
    "ADF": partial(fdf, d=1),
    "KPSS": partial(stationarity, period=1),
    "Fourier DF": fourier_df,
    "Break DF": partial(sb_fdf, d=1, model="A"),
    "d": local_whittle,
}
STAR_SIZES = (0.10, 0.05, 0.01)
STARS = "*, ** and *** mark a rejection at 10%, 5% and 1%."


@dataclass(frozen=True)
class _Row:
    name: str
    series: pd.Series
    results: dict[str, Result]
    reason: str  # why the other tests gave none

    @property
    def span(self) -> str:
        index = self.series.index
        return f"{label(index[0])} to {label(index[-1])}" if len(index) else "empty"


@dataclass(frozen=True, repr=False, eq=False)
class PaperTable:
    """What `tabulate` returns. Jupyter shows it as a table with its note."""

    _headings: list[str]
    _rows: list[_Row]

    def to_frame(self) -> pd.DataFrame:
        """The unrounded numbers, in columns such as "ADF stat" and "ADF pvalue", with each result's notes."""
        records = []
        for row in self._rows:
            record: dict[str, Any] = {"span": row.span, "T": row.series.count(), "reason": row.reason}
            for heading, result in row.results.items():
                fields = result.to_frame().iloc[0].drop(["test", *result.critical_values]).to_dict()
                fields["notes"] = " ".join(result.notes)
                record |= {f"{heading} {field}": value for field, value in fields.items()}
            records.append(record)
        return pd.DataFrame(records, pd.Index([row.name for row in self._rows], name="series"))

    def to_latex(self) -> str:
        """The table and its note. They need no LaTeX package, and fit the width of an article."""
        return latex.to_latex(self._cells(), [row.reason for row in self._rows], self._note())

    def __repr__(self) -> str:
        cells = self._cells().replace("\n", " ", regex=True).to_string(index=False)
        reasons = [f"{row.name}: {row.reason}" for row in self._rows if row.reason]
        return "\n".join([cells, *reasons, "", self._note()])

    def _repr_html_(self) -> str:
        def line(tag: str, texts: Any) -> str:
            first, *others = (escape(text).replace("\n", "<br>") for text in texts)
            style = "white-space:nowrap;vertical-align:top;text-align:center"
            cells = "".join(f'<{tag} style="{style}">{text}</{tag}>' for text in others)
            return f'<tr><th style="vertical-align:top;text-align:left">{first}</th>{cells}</tr>'

        cells = self._cells()
        lines = [line("th", cells.columns)]
        for row, texts in zip(self._rows, cells.to_numpy(), strict=True):
            lines.append(line("td", texts))
            if row.reason:
                lines.append(
                    f'<tr><td colspan="{len(texts)}" style="text-align:left">{escape(row.reason)}</td></tr>'
                )
        # The classes stop MathJax from reading dollar signs in a series' name as mathematics.
        return (
            '<div class="tex2jax_ignore mathjax_ignore"><div style="overflow-x:auto">'
            f'<table style="margin-left:0;table-layout:auto">{"".join(lines)}</table></div>'
            f"<p><small>{escape(self._note())}</small></p></div>"
        )

    @property
    def _spans(self) -> set[str]:
        return {row.span for row in self._rows}

    def _cells(self) -> pd.DataFrame:
        lines = []
        for row in self._rows:
            name = row.name if len(self._spans) == 1 else f"{row.name}\n{row.span}"
            cells = [_cell(row.results[key]) if key in row.results else "–" for key in self._headings]
            lines.append([name, str(row.series.count()), *cells])
        return pd.DataFrame(lines, columns=["Series", "T", *self._headings])

    def _note(self) -> str:
        parts = [f"Sample: {self._rows[0].span}."] if len(self._spans) == 1 else []
        for heading in self._headings:
            found = [_described(row.results[heading]) for row in self._rows if heading in row.results]
            parts += [f"{heading}: {words}" for words in dict.fromkeys(found)]
        return " ".join([*parts, STARS])


def _is_estimate(result: Result) -> bool:
    return hasattr(result, "conf_int") or hasattr(result, "se")


def _choices(result: Any) -> dict[str, str]:
    """What a result chose or found, as its cell prints it, under the words that the note has for it."""
    choices = {}
    if hasattr(result, "lags"):
        choices["lags in parentheses"] = f"({result.lags})"
    if hasattr(result, "bandwidth"):
        choices["bandwidth in parentheses"] = f"({result.bandwidth})"
    if cycles := getattr(result, "frequencies", getattr(result, "fourier", ())):
        choices["Fourier frequencies k"] = "k=" + ",".join(f"{k:g}" for k in cycles)
    dates = getattr(result, "break_dates", [getattr(result, "break_date", None)])
    if list(dates) != [None]:
        choices["first date after each break"] = "\n".join(map(label, dates)) or "no break"
    return choices


def _number(value: float) -> str:
    return f"{value:z.2f}".replace("-", "−")


def _cell(result: Any) -> str:
    choices = " ".join(_choices(result).values())
    if not _is_estimate(result):
        stars = sum(result.pvalue is not None and result.pvalue <= size for size in STAR_SIZES)
        return f"{_number(result.stat)}{'*' * stars}\n{choices}"
    if hasattr(result, "conf_int"):
        interval = result.conf_int
    else:
        interval = result.d - 1.96 * result.se, result.d + 1.96 * result.se
    bounds = f"[{', '.join(map(_number, interval))}]" if interval else "no interval"
    return f"{_number(result.d)} {choices}\n{bounds}"


def _described(result: Result) -> str:
    if _is_estimate(result):
        parts = [result.name, f"{100 * getattr(result, 'level', 0.95):g}% interval ({result.inference})"]
        return "; ".join([*parts, *_choices(result)]) + "."
    pvalues = "no p-values" if result.pvalue is None else f"{result.inference} p-values"
    settings = "; ".join([result.name, pvalues, *_choices(result)])
    return f"{settings}. Null: {result.null} Alternative: {result.alternative}"


def _row(name: Hashable, column: pd.Series, tests: Mapping[str, Test]) -> _Row:
    present = column.notna().to_numpy().nonzero()[0]
    series = column.iloc[present[0] : present[-1] + 1] if len(present) else column.iloc[:0]
    results: dict[str, Result] = {}
    failures: dict[str, list[str]] = {}
    for heading, test in tests.items():
        try:
            result = test(series.copy())
        except Exception as error:  # a user's function may fail in any way, and the other cells stand
            cause = str(error) if isinstance(error, ValueError) else f"{type(error).__name__}: {error}"
            failures.setdefault(cause, []).append(heading)
            continue
        if not isinstance(result, Result):
            raise ValueError(
                f"The function under {heading!r} returned a {type(result).__name__}. It must return the "
                "whole result of one of breakroots' tests, as lambda y: br.fdf(y, 1) does."
            )
        results[heading] = result
    reason = " ".join(f"Not run ({', '.join(headings)}): {cause}" for cause, headings in failures.items())
    return _Row(label(name), series, results, reason)


def tabulate(frame: pd.DataFrame | pd.Series, tests: Mapping[str, Test] | None = None) -> PaperTable:
    """The table for a paper: each test of each series, with stars, lags, dates and a note.

    Parameters
    ----------
    frame : DataFrame or Series
        A column a series. Each is tested from its first value to its last, so their spans may differ.
    tests : dict, optional
        Under each heading, a function that takes a Series and returns a `Result`. The default is the ADF,
        KPSS and Fourier Dickey-Fuller tests, a Dickey-Fuller test with a break in level (`sb_fdf`), and the
        local Whittle estimate of d. They have a constant and no trend: pass your own for trending series.

    Returns
    -------
    PaperTable
        Jupyter shows it as a table. ``to_latex()`` gives it for a paper, and ``to_frame()`` gives the
        numbers behind it, with the p-values and each result's notes.

    Notes
    -----
    A test that fails on a series leaves a dash, and its reason under that row. The stars make no allowance
    for the number of series. The interval of `local_whittle` ignores short-run dynamics; that of
    `estimate_d` with ``errors="auto"`` allows for them, and is much wider.

    Examples
    --------
    >>> rates = br.load("real_exchange_rates")[["CAN", "NZL"]]
    >>> table = br.tabulate(rates, {"ADF": lambda y: br.fdf(y, 1, lags=4), "d": br.local_whittle})
    >>> table.to_frame()["ADF stat"].round(2).to_dict()
    {'CAN': -0.77, 'NZL': -2.75}
    """
    frame = as_pandas(frame)
    if isinstance(frame, pd.Series):
        frame = frame.to_frame("y" if frame.name is None else frame.name)
    if not isinstance(frame, pd.DataFrame) or frame.empty:
        raise ValueError("frame must be a DataFrame with a column for each series, and at least one value.")
    tests = JOURNAL_TESTS if tests is None else tests
    if not isinstance(tests, Mapping) or not tests or not all(map(callable, tests.values())):
        raise ValueError("tests must map each heading to a function, as in {'ADF': lambda y: br.fdf(y, 1)}.")
    tests = {label(heading): test for heading, test in tests.items()}
    rows = [_row(name, column, tests) for name, column in once_slow(list(frame.items()))]
    return PaperTable(list(tests), rows)
