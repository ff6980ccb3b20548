"""The result that every test returns."""

from dataclasses import dataclass, field
from html import escape
from typing import TYPE_CHECKING, Any, ClassVar

import pandas as pd

from ..core.arrays import Array
from ..core.projections import orthonormal_basis, residuals
from ..dates.labels import label
from ..inputs.series import Sample
from ..simulation.inference import main_column
from .latex import captioned_values
from .text import portable, show

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Text(str):
    """A string that Jupyter and the prompt show as it prints."""

    def __repr__(self) -> str:
        return str(self)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Result:
    """What every test returns. Each test adds fields of its own, which its function lists.

    Jupyter shows a result as a table. `summary`, `to_frame`, `to_latex` and `plot` give its other forms.

    Attributes
    ----------
    name, null, alternative : str
        The test and its hypotheses, in words.
    reference : str
        The paper to cite.
    stat : float
        The test statistic.
    pvalue : float or None
        None with ``inference="none"``. From draws it is (1 + the number as extreme) / (1 + `reps`).
    critical_values : dict
        The values under "1%", "5%" and "10%". A two-sided test has (lower, upper) pairs with equal tails.
    nobs : int
        The rows in the test's regression.
    inference : str
        The method behind the p-value.
    reps : int
        Its number of draws, or 0.
    notes : tuple of str
        What was done to the series, and reasons for caution.

    Examples
    --------
    >>> result = br.fdf(br.load("nile"), 1)
    >>> isinstance(result, br.Result), result.pvalue < 0.05, list(result.critical_values)
    (True, True, ['1%', '5%', '10%'])
    """

    name: str
    null: str
    alternative: str
    reference: str
    stat: float
    pvalue: float | None
    critical_values: dict[str, Any]
    nobs: int
    inference: str
    reps: int
    notes: tuple[str, ...]
    _sample: Sample = field(repr=False)
    _draws: Array | None = field(repr=False)

    # A test's own fields, as (attribute, caption), in the order that tables show them.
    _details: ClassVar[tuple[tuple[str, str], ...]] = ()

    def to_frame(self) -> pd.DataFrame:
        """One row, so that the frames of several results concatenate into a table. Periods become text."""
        row = {"test": self.name, "stat": self.stat, "pvalue": self.pvalue, **self.critical_values}
        row |= {"nobs": self.nobs, "inference": self.inference, "reps": self.reps}
        row |= {name: portable(getattr(self, name)) for name, _ in self._details}
        return pd.DataFrame([row], index=[portable(self._series.name or "y")])

    def summary(self) -> str:
        """The result as plain text."""
        rows = self._rows()
        width = max(len(caption) for caption, _ in rows)
        body = [f"{caption:<{width}}  {value}" for caption, value in rows]
        return Text("\n".join([self._title, "-" * len(self._title), *body, "", *self._remarks()]).rstrip())

    def to_latex(self) -> str:
        """A tabular that needs no LaTeX package and fits the width of the page."""
        return captioned_values(self._title, self._rows())

    def plot(self) -> "Figure":
        """The series, what the test searched over, and the statistic against its null distribution."""
        from . import plots  # matplotlib is slow to import

        profile, critical_value = self._profile(), self.critical_values.get("5%")
        side_panels = sum(part is not None for part in (profile, critical_value))
        figure, panels = plots.new_figure([1.6] + [1.0] * side_panels)
        figure.suptitle(self._title, parse_math=False)
        plots.draw_series(panels[0], self._sample, self._overlay(), self._breaks())
        if profile is not None:
            plots.draw_profile(panels[1], profile)
        if critical_value is not None:
            draws = None if self._draws is None else main_column(self._draws)
            plots.draw_null(panels[-1], self.stat, critical_value, draws)
        for axes in panels:
            plots.add_legend(axes)
        return figure

    def __repr__(self) -> str:
        return str(self.summary())

    def _repr_html_(self) -> str:
        left = ' style="text-align:left"'
        rows = "".join(
            f"<tr><th{left}>{escape(k)}</th><td{left}>{escape(v)}</td></tr>" for k, v in self._rows()
        )
        remarks = "".join(f"<p>{escape(remark)}</p>" for remark in self._remarks())
        # The classes stop MathJax from reading dollar signs in a series' name as mathematics.
        return (
            f'<div class="tex2jax_ignore mathjax_ignore"><p><b>{escape(self._title)}</b></p>'
            f'<table style="margin-left:0;table-layout:auto">{rows}</table>{remarks}</div>'
        )

    @property
    def _series(self) -> pd.Series:
        return self._sample.series

    @property
    def _title(self) -> str:
        return self.name if self._series.name is None else f"{self.name}: {label(self._series.name)}"

    def _rows(self) -> list[tuple[str, str]]:
        rows = [("Null", self.null), ("Alternative", self.alternative), ("Statistic", show(self.stat))]
        if self.pvalue is not None:
            how = f"{self.inference}, {self.reps:,} draws" if self.reps else self.inference
            rows.append(("P-value", f"{self.pvalue:.3g} ({how})"))
            values = (f"{size}: {show(value)}" for size, value in self.critical_values.items())
            rows.append(("Critical values", ", ".join(values)))
        details = ((caption, getattr(self, name)) for name, caption in self._details)
        rows += [(caption, show(value)) for caption, value in details if value is not None]
        return [*rows, ("Observations", str(self.nobs))]

    def _remarks(self) -> list[str]:
        if self.pvalue is None:
            return list(self.notes)
        if self.pvalue <= 0.05:
            return ["The null is rejected at 5%.", *self.notes]
        return ["The null is not rejected at 5%, which does not show that it is true.", *self.notes]

    def _overlay(self) -> Array | None:
        """The fitted deterministic terms, to draw over the series."""
        return None

    def _fit(self, regressors: Array) -> Array:
        values = self._sample.values
        return values - residuals(values, orthonormal_basis(regressors))

    def _breaks(self) -> tuple[int, ...]:
        return ()

    def _profile(self) -> pd.DataFrame | None:
        """Curves over what the test searched, the statistic first."""
        return None
