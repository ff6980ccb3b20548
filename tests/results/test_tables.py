"""What we write for other programs: LaTeX, CSV and JSON."""

import csv
import io
import json
import re
import subprocess
from functools import partial

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import breakroots as br
from breakroots.results.latex import latex_escape, to_latex
from breakroots.results.spreadsheet import to_csv

NAMES = [
    "Δ log CO₂ per m², in € and £",
    "Côte d’Ivoire, Łódź, Việt Nam, Świętokrzyskie",
    "ВВП 国内生产总值 😀 \x00\u202e\u0301",
    r"*[1] \input{x} 5% & $a_b^c$ #1 ~ <|>",
    "W" * 90,
    "API_NY.GDP.PCAP.CD_DS2_en_csv_v2_5871588 Latin America & the Caribbean (IDA & IBRD countries)",
]
TESTS = [
    br.bai_perron,
    br.fourier_df,
    partial(br.stationarity, attended_break=True),
    br.robinson,
    br.qu,
    br.estimate_d,
    partial(br.fdf, d=0.6),
    partial(br.sb_fdf, d=0.6),
    partial(br.sb_fdf, d=0.6, breaks=2),
]


@pytest.fixture
def compile_latex(program, tmp_path):
    """Compiles a body with no package, and gives the complaints about boxes that stick out."""
    command = [program("pdflatex"), "-halt-on-error", "-interaction=nonstopmode", "-no-shell-escape", "a.tex"]

    def run(body):
        source = f"\\documentclass{{article}}\\begin{{document}}\n{body}\n\\end{{document}}\n"
        (tmp_path / "a.tex").write_text(source, encoding="utf-8")
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, encoding="latin-1", timeout=300)
        assert done.returncode == 0, done.stdout[-1500:]
        return [line for line in done.stdout.splitlines() if line.startswith("Overfull")]

    return run


def test_the_compiler_notices_what_is_guarded_against(compile_latex):
    assert compile_latex(rf"\mbox{{{'W' * 90}}}")
    with pytest.raises(AssertionError, match="Unicode"):
        compile_latex("CO₂")


def test_every_result_compiles_and_fits_the_page_under_any_name(compile_latex):
    nile = br.load("nile")
    results = [test(nile.rename(NAMES[0]), inference="none") for test in TESTS]
    results += [br.fourier_df(nile.rename(name), reps=99) for name in NAMES]
    assert compile_latex("\n".join(result.to_latex() for result in results)) == []


def test_wide_and_long_tables_compile_fit_the_page_and_keep_every_number(compile_latex):
    nile = br.diagnose(br.load("nile"))
    numbers = np.random.default_rng(0).normal(size=(120, 16)) * 100
    wide = pd.DataFrame(numbers, pd.Index(NAMES * 20, name="series")).add_prefix("zivot_andrews_")
    wide["reason"] = "Too few observations. " * 6
    tables = [to_latex(frame.reset_index()) for frame in (nile.table, nile.stories, wide)]
    assert compile_latex("\n".join(tables)) == []
    assert all(f" {number:.3f} " in tables[-1] for number in numbers.flat)


def test_the_table_for_a_paper_compiles_and_fits_the_page(compile_latex):
    rates = br.load("real_exchange_rates").iloc[:, : len(NAMES)]
    usual = br.tabulate(rates.iloc[:, :2]).to_latex()
    assert usual.count(r"\begin{tabular}") == 1
    awkward = rates.set_axis(NAMES, axis=1)
    awkward.iloc[:30, 0] = awkward.iloc[50, 1] = np.nan
    tests = {
        f"{NAMES[number % 4]} {number}": partial(test, inference="none") for number, test in enumerate(TESTS)
    }
    long = br.tabulate(pd.concat([awkward] * 8, axis=1), {"d": br.gph})
    assert compile_latex(usual + br.tabulate(awkward, tests).to_latex() + long.to_latex()) == []


def test_every_character_compiles(compile_latex):
    codes = [*range(0x530), *range(0x1D00, 0x2300), *range(0xFB00, 0xFB07), *range(0xFF00, 0xFF60), 0xD800]
    compile_latex("\n\n".join(latex_escape(f"a{chr(code)}") for code in codes))


def test_symbols_keep_their_meaning():
    assert latex_escape("ΔCO₂ é") == r"\ensuremath{\Delta}CO\textsubscript{2} \'{e}"
    assert latex_escape("a中国") == r"a{\ifdefined\Umathcode 中国\else ??\fi}"


@given(st.text("=+-@;,\t\n\r|: \"'a1(", max_size=12))
def test_no_cell_is_a_formula_whatever_the_separator(name):
    text = to_csv(pd.DataFrame({"series": ["x", name], name + "x": [name, "x"]})).decode("utf-8-sig")
    for separator in ",;\t|: ":
        for row in csv.reader(io.StringIO(text, newline=""), delimiter=separator):
            for cell in map(str.strip, row):
                # A sign or a number is no formula, nor is one that runs into the file's own punctuation.
                harmless = re.fullmatch(r'([=+@-]|[+-]?1+)(["\r\n,].*)?', cell, re.DOTALL)
                assert not cell.startswith(tuple("=+-@")) or (harmless and separator == " ")


def test_ordinary_text_and_numbers_are_left_alone():
    texts = ["Robinson (d = 0, a swing)", "Zivot-Andrews", "GDP - total", "from -0.5 to 1"]
    frame = pd.DataFrame({"test": texts, "stat": [-1.5, np.nan, 2, 1e-9]})
    pd.testing.assert_frame_equal(pd.read_csv(io.BytesIO(to_csv(frame))), frame)
    assert b"a;'=1+1" in to_csv(pd.DataFrame({"name": ["a;=1+1"]}))


@pytest.mark.parametrize("test", TESTS)
@pytest.mark.parametrize(
    "index",
    [
        pd.period_range("1950Q1", periods=100, freq="Q"),
        pd.date_range("1950", periods=100, freq="MS", tz="UTC"),
        pd.RangeIndex(1871, 1971),
    ],
    ids=["periods", "dates", "years"],
)
def test_every_result_goes_to_json(test, index):
    result = test(pd.Series(br.load("nile").to_numpy(), index, name=pd.Period("2000")), inference="none")
    (row,) = json.loads(result.to_frame().to_json(orient="index", date_format="iso")).values()
    assert row["stat"] == pytest.approx(result.stat)
    if "break_date" in row:
        assert str(row["break_date"])[:4] == str(result.break_date)[:4]
