import matplotlib as mpl
import pandas as pd
from bs4 import BeautifulSoup
from matplotlib.figure import Figure
from nbconvert.filters import markdown2html

from breakroots.compendium import literal, style, table

AWKWARD = r"<script>alert(1)</script> *US$* \frac{ _per_ A$ & [x](y)"


def test_tables_are_rounded_and_keep_text_as_text():
    labels = pd.MultiIndex.from_tuples([(AWKWARD, 0.5), (AWKWARD, 1.0)], names=[AWKWARD, None])
    frame = pd.DataFrame([[-1e-9, AWKWARD], [0.126, None]], labels, labels)
    shown = table(frame, 2, AWKWARD)
    page = BeautifulSoup(shown._repr_html_(), "html.parser")
    assert [cell.text for cell in page("td")] == ["0.00", AWKWARD, "0.13", ""]
    assert not page("script") and page.em.text == AWKWARD and AWKWARD in [cell.text for cell in page("th")]
    assert shown == table(frame.copy(), 2, AWKWARD)


def test_integers_stay_integers_beside_floats():
    assert repr(table(pd.DataFrame({"n": [12], "p": [0.26]}), {"p": 1}, index=False)).split()[2:] == [
        "12",
        "0.3",
    ]


def test_literal_text_survives_markdown():
    page = BeautifulSoup(markdown2html(f"Series {literal(AWKWARD)}."), "html.parser")
    assert page.text.strip() == f"Series {AWKWARD}." and not page(["script", "em", "a"])


def test_figures_are_repeatable_and_parse_only_their_own_formulas():
    def draw():
        figure = Figure()
        ax = figure.subplots()
        ax.bar([AWKWARD, "b"], [1, 1000], log=True)
        ax.set_xlabel(AWKWARD)  # not valid mathtext: parsing it would raise
        return style.png(figure), ax

    with mpl.rc_context(style.RC):
        (first, ax), (second, _) = draw(), draw()
    assert first == second and len(first) < 30_000
    assert all(label.get_parse_math() for label in ax.get_yticklabels())
