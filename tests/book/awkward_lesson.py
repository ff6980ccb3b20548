"""A lesson with all that is hard to show, which the tests add to the real book."""

import numpy as np
import pandas as pd
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

import breakroots as br
from breakroots.compendium import table
from tools import maintain

LONG_SUM = " + ".join(rf"\beta_{{{lag}}} y_{{t-{lag}}}" for lag in range(1, 15))
PROSE = rf"""# An awkward lesson

The zugzwang of $\tau$ is a word that no other page has, and so is tau-like.

$$y_t = {LONG_SUM} \tag{{1}}$$

$$a = \left(b \qquad c\right), \qquad d = \frac{{1}}{{2}}, \qquad e = f + g + h + i + j + k \tag{{2}}$$

$$\begin{{aligned}} x &= {LONG_SUM} \\ z &= 1 \qquad w = 2 \end{{aligned}}$$

Inline, $u_t = \beta_1 y_{{t-1}} + \beta_2 y_{{t-2}} + \beta_3 y_{{t-3}} + \beta_4 y_{{t-4}} + \beta_5 y_t$
is wider than a phone. See `br.sb_fdf`.
"""
SOLUTION = {"tags": ["hide-cell"], "jupyter": {"source_hidden": True, "outputs_hidden": True}}
DRAWING = {"tags": ["hide-input"], "jupyter": {"source_hidden": True}}


def showing(html, source="shown", **metadata):
    output = new_output("display_data", {"text/html": html})
    return new_code_cell(source, outputs=[output], metadata=metadata)


def awkward_lesson():
    wide = pd.DataFrame(np.arange(42).reshape(3, 14) / -7, ["a", "b", "c"]).add_prefix("m=")
    nested = pd.concat({"first": wide.iloc[:, :6], "second": wide.iloc[:, 6:]}, axis=1)
    nested = pd.concat({"one": nested, "two": nested}, names=["group", "row"])
    result = br.fdf(br.load("nile").rename("US$ per A$"), 1, inference="asymptotic")
    cells = [
        new_markdown_cell(PROSE),
        showing(wide.assign(pandas=0.987651)._repr_html_()),
        showing(table(nested, 2, "Two levels").html),
        showing(f"<details><summary>More</summary>{table(wide.assign(folded=0.765)).html}</details>"),
        showing(table(pd.DataFrame({r"$\rho < 1$": [0.5]}), math=True).html),
        showing(result._repr_html_()),
        new_code_cell("print(line)", outputs=[new_output("stream", text="word " * 60 + "lineend")]),
        showing("<p>The picture</p>", "drawing_code", **DRAWING),
        showing("<p>The answer is xylophone.</p>", "solution_code", **SOLUTION),
        new_markdown_cell("In words, it is a *xylophone* with $x = 1$.", metadata=SOLUTION),
    ]
    return new_notebook(cells=cells, metadata={"kernelspec": maintain.KERNEL})
