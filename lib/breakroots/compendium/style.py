"""The house style: figures, tables and sentences whose output is the same on every run."""

import html
import io
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import matplotlib as mpl
import pandas as pd
from IPython.display import display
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
    "text.parse_math": False,  # a column called "US$ per A$" is not a formula
}


def png(figure: Figure, math: bool = False) -> bytes:
    """The figure as a 256-colour PNG, with `$...$` typeset only if `math` is set."""
    texts = figure.findobj(Text)
    if not math:  # logarithmic axes write their own ticks as formulas
        scales = [axis for ax in figure.axes for axis in (ax.xaxis, ax.yaxis) if "log" in axis.get_scale()]
        texts = [text for axis in scales for text in axis.get_ticklabels(which="both")]
    for text in texts:
        text.set_parse_math(True)
    full, small = io.BytesIO(), io.BytesIO()
    with mpl.rc_context({"text.parse_math": True}):  # for ticks that are added while drawing
        figure.savefig(full, format="png", dpi=110, facecolor="white")
    image = Image.open(full).convert("RGB")
    image.quantize(256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(small, "png")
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
    """Every row and column of `frame`, escaped, with floats to `digits` decimals (or {column: digits})."""
    if isinstance(frame, pd.Series):
        frame = frame.to_frame("" if frame.name is None else frame.name)
    places = [digits.get(column, 3) if isinstance(digits, Mapping) else digits for column in frame.columns]
    rows = [list(map(cell_text, row, places)) for row in frame.itertuples(index=False, name=None)]
    text = pd.DataFrame(rows, frame.index, frame.columns, dtype=object)
    return render(text, text.map(html.escape), caption, math, index)


def say(text: str) -> None:
    """Show a computed sentence as Markdown. Pass anything a user wrote through `literal` first."""
    display({"text/markdown": text}, raw=True)


def literal(text: object) -> str:
    """Markdown that shows `text` as it is: no emphasis, link, HTML or formula."""
    escaped = re.sub(r"[^\w ,;%]|_", lambda match: f"&#{ord(match[0])};", " ".join(str(text).split()))
    return f'<span class="{NO_MATH}">{escaped}</span>'
