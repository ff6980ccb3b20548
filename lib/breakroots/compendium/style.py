"""The house style: figures, tables and sentences whose output is the same on every run."""

import html
import io
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd
from IPython import get_ipython
from IPython.display import display
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler
from matplotlib.text import Text
from PIL import Image

# Okabe and Ito's colours: blue, vermilion, green, orange, purple, sky blue, black; then a grey.
PALETTE = ("#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9", "#000000", "#888888")
NO_MATH = "tex2jax_ignore mathjax_ignore"  # the classes that MathJax 2 and 3 leave alone
RC: dict[Any, Any] = {
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.prop_cycle": cycler(color=PALETTE),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 10,
    "figure.constrained_layout.use": True,
    "figure.dpi": 100,
    "figure.figsize": (8, 3.4),
    "font.size": 9.5,
    "grid.color": "#E8E8E8",
    "image.cmap": "cividis",
    "legend.frameon": False,
    "lines.linewidth": 1.3,
    "lines.markersize": 4,
}


def _keep_text_as_text(figure: Figure) -> None:
    """A column called "US$ per A$" is not a formula, but the ticks of a logarithmic axis are."""
    formulas = set()
    for axis in figure.findobj(Axis):
        labels = axis.get_ticklabels(which="both")  # also makes the labels that drawing would
        if "log" in axis.get_scale():
            formulas.update(labels)
    for text in set(figure.findobj(Text)) - formulas:
        text.set_parse_math(False)


def png(figure: Figure, math: bool = False) -> bytes:
    """The figure as a 256-colour PNG, with `$...$` typeset only if `math` is set."""
    if not math:
        _keep_text_as_text(figure)
    full, small = io.BytesIO(), io.BytesIO()
    figure.savefig(full, format="png", dpi=110, facecolor="white")
    with Image.open(full) as image:
        image.convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(
            small, "png"
        )
    return small.getvalue()


@dataclass(frozen=True, repr=False)
class Table:
    """A table ready to be shown, as plain text and as HTML."""

    text: str
    html: str

    def __repr__(self) -> str:
        return self.text

    def _repr_html_(self) -> str:
        return self.html


def cell_text(value: Any, digits: int) -> str:
    if pd.api.types.is_scalar(value) and pd.isna(value):
        return ""
    return f"{value:z.{digits}f}" if pd.api.types.is_float(value) else str(value)


def _relabel(frame: pd.DataFrame, change: Callable[[Any], str]) -> pd.DataFrame:
    def names(index: pd.Index) -> list[str | None]:
        return [None if name is None else change(name) for name in index.names]

    frame = frame.rename(index=change, columns=change)
    return frame.rename_axis(index=names(frame.index), columns=names(frame.columns))


def render(text: pd.DataFrame, markup: pd.DataFrame, caption: str, math: bool, index: bool = True) -> Table:
    """Lay out cells that are already formatted: `text` plainly and `markup` as trusted HTML."""
    if index and text.index.nlevels == text.columns.nlevels == 1 and text.columns.name is None:
        # The name of the rows goes in the empty corner, not on a line of its own.
        text, markup = (x.rename_axis(index=None, columns=x.index.name) for x in (text, markup))
    body = (
        _relabel(markup, lambda label: html.escape(str(label)))
        .to_html(escape=False, border=0, index=index, justify="right")
        .replace('halign="left"', 'style="text-align:center"')
    )
    heading = f"<p><em>{html.escape(caption)}</em></p>" if caption else ""
    page = f'<div class="{"" if math else NO_MATH}" style="overflow-x:auto">{heading}{body}</div>'
    plain = f"{caption}\n{_relabel(text, str).to_string(index=index)}"
    return Table(plain.strip("\n"), re.sub(r">\n\s*<", "><", page))


def table(
    frame: pd.DataFrame | pd.Series,
    digits: int | Mapping[Any, int] = 3,
    caption: str = "",
    *,
    math: bool = False,
    index: bool = True,
) -> Table:
    """Show every row and column of a table, rounded, with its text kept as text.

    Parameters
    ----------
    frame : DataFrame or Series
        What to show. Missing values are left blank.
    digits : int or dict, default 3
        Decimals of the floats, or ``{column: decimals}``.
    caption : str, optional
        A line above the table.
    math : bool, default False
        Typeset ``$...$`` in labels and cells. Leave it off where they hold a user's text.
    index : bool, default True
        Show the labels of the rows.

    Returns
    -------
    Table
        Jupyter shows it as HTML and the prompt as plain text. Its fields `html` and `text` hold the two.

    Examples
    --------
    >>> import pandas as pd
    >>> from breakroots.compendium import table
    >>> table(pd.DataFrame({"size": [0.0512, 0.0634]}, ["ADF", "KPSS"]), 2, "At 5%")
    At 5%
          size
    ADF   0.05
    KPSS  0.06
    """
    if isinstance(frame, pd.Series):
        frame = frame.to_frame("" if frame.name is None else frame.name)
    places = [digits.get(column, 3) if isinstance(digits, Mapping) else digits for column in frame.columns]
    rows = [list(map(cell_text, row, places)) for row in frame.itertuples(index=False, name=None)]
    text = pd.DataFrame(rows, frame.index, frame.columns, dtype=object)
    return render(text, text.map(html.escape), caption, math, index)


def say(text: str) -> None:
    """Show a computed sentence as Markdown, or print it outside Jupyter.

    Parameters
    ----------
    text : str
        Markdown, which may hold formulas. Pass anything that a user wrote through `literal` first.

    Examples
    --------
    >>> from breakroots.compendium import say
    >>> say(f"The test rejects **{0.052:.0%}** of true nulls.")
    The test rejects **5%** of true nulls.
    """
    if hasattr(get_ipython(), "kernel"):
        display({"text/markdown": text}, raw=True)
    else:
        print(text)


def literal(text: object) -> str:
    """Make a user's text safe inside `say`.

    Parameters
    ----------
    text : object
        A name from a file, for instance. Runs of white space become one space.

    Returns
    -------
    str
        Markdown that shows `text` as it is: no emphasis, link, HTML or formula.

    Examples
    --------
    >>> from breakroots.compendium import literal
    >>> literal("US$ per A$")
    '<span class="tex2jax_ignore mathjax_ignore">US&#36; per A&#36;</span>'
    """
    escaped = re.sub(r"[^\w ,;%]|_", lambda match: f"&#{ord(match[0])};", " ".join(str(text).split()))
    return f'<span class="{NO_MATH}">{escaped}</span>'
