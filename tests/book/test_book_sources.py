"""What the book makes of its sources, before any browser sees it."""

import nbformat
import pytest
from hypothesis import given
from hypothesis import strategies as st
from nbformat.v4 import new_code_cell, new_output

from scratch_notebooks import write_notebook
from tools.book.build import chapter
from tools.book.formulas import pieces, with_formulas
from tools.book.search import passages

WHOLE = [
    "a = 1,",
    r"\left\{a \qquad b\right.",
    r"\frac{a \qquad b}{c}",
    r"x \rightarrow \{y",
    r"\begin{cases} a & b \\ c \qquad d \end{cases}",
]


def test_the_book_takes_fresh_outputs_but_never_those_of_a_users_data(tmp_path):
    path = write_notebook(tmp_path / "07_a.ipynb", "label")
    (tmp_path / "run").mkdir()
    for injected, expected in ("jobs = 1", 1), ("label = 'mine'", 0):
        run = nbformat.read(path, 4)
        run.cells[-1].outputs = [new_output("stream", text="fresh")]
        run.cells.insert(2, new_code_cell(injected, metadata={"tags": ["injected-parameters"]}))
        nbformat.write(run, tmp_path / "run" / path.name)
        assert len(chapter(path, tmp_path / "run").cells[-1].outputs) == expected


@given(st.lists(st.sampled_from(WHOLE), min_size=1))
def test_a_line_is_cut_between_formulas_and_never_inside_one(formulas):
    assert pieces(r" \qquad ".join(formulas)) == formulas


@pytest.mark.parametrize("tex", [r"a \qquad b \\ c", r"a &= b \qquad c"])
def test_a_formula_in_rows_is_left_whole(tex):
    assert pieces(tex) == [tex]


def test_a_users_dollars_are_no_formula():
    users = '<div class="mathjax_ignore"><b>US$/A$ &lt;i&gt;</b></div>'
    marked = with_formulas(users + "<b>$a&lt;b$ &lt;i&gt;</b>")
    assert marked == users + r'<b><span class="math">\(a&lt;b\)</span> &lt;i&gt;</b>'


def test_a_passage_has_its_own_text_in_plain_signs():
    inner = r'<section id="b"><h2>B</h2><p>inner <span class="math">\(\phi \le 1\)</span></p></section>'
    assert passages(f'<section id="a"><h1>A</h1><p>outer</p>{inner}</section>') == [
        {"anchor": "a", "heading": "A", "text": "outer"},
        {"anchor": "b", "heading": "B", "text": "inner φ ≤ 1"},
    ]
