import os
import sys

import nbformat
import numpy as np
import pandas as pd
import pytest
from bs4 import BeautifulSoup
from click.testing import CliRunner

import breakroots as br
from breakroots.compendium import report
from breakroots.compendium.cli import main

AWKWARD = r'=1+1 <img src=x> *US$* \frac{ "A$" & 5%'


@pytest.fixture
def file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    nile = br.load("nile").to_numpy()
    columns = {AWKWARD: nile, "flat": 1.0, "signed": nile - 900, "gappy": np.where(nile == 456, np.nan, nile)}
    name = "it's {a} & $b$.csv"
    pd.DataFrame(columns, pd.RangeIndex(1871, 1971, name="year")).to_csv(name)
    return name


def invoke(*arguments):
    return CliRunner().invoke(main, ["report", *arguments], catch_exceptions=False)


def open_page(name):
    with open(name, encoding="utf-8") as text:
        page = BeautifulSoup(text, "html.parser")
    assert all(tag["src"].startswith("data:image/png") for tag in page(src=True)) and not page("link")
    assert "import breakroots" not in page.text and all(os.path.exists(a["href"]) for a in page("a"))
    return page


def test_one_series(file):
    assert invoke(file, "--column", AWKWARD, "--out", "r.html").exit_code == 0
    page, expected = open_page("r.html"), br.diagnose(br.load("nile"))
    assert page.h1.text.startswith(AWKWARD) and file in page.title.text
    for words in file, "1871 to 1970", f"Verdict: {expected.verdict}.", np.__version__, "The seed was 0":
        assert words in page.body.text
    assert all(result.null in page.text for result in expected.results.values())
    assert len(page("img")) == 1 + len(expected.results) and "false discoveries" not in page.text
    np.testing.assert_allclose(pd.read_csv("r_tests.csv").pvalue, expected.table.pvalue, rtol=1e-6)


def test_all_series_and_the_reason_for_each_that_is_not_tested(file):
    assert invoke(file, "--all", "--log", "--jobs", "1", "--out", "r.html").exit_code == 0
    page = open_page("r.html")
    rows = [[cell.text for cell in row("td")] for row in page.select(".sortable tbody tr")]
    assert [row[0] for row in rows] == [AWKWARD, "flat", "signed", "gappy"] and rows[0][1] != "not tested"
    flat, signed, gappy = (row[2] for row in rows[1:])
    assert "constant" in flat and "above zero" in signed and "1913" in gappy
    assert pd.read_csv("r_verdicts.csv").series[0] == f"'{AWKWARD}"


@pytest.mark.skipif(os.name == "nt", reason="needs a pseudo-terminal")
def test_progress_goes_to_the_terminal_and_not_into_the_notebook(tmp_path):
    import pexpect

    source = (
        "import time\nfrom breakroots.simulation.parallel import map_tasks\n"
        "_ = list(map_tasks(time.sleep, [0.3] * 4, jobs=1))"
    )
    nbformat.write(nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(source)]), tmp_path / "a.ipynb")
    script = (
        "from breakroots.compendium.execute import execute\n"
        "assert not execute('a.ipynb', {}, watch=True).cells[0].outputs"
    )
    terminal = pexpect.spawn(sys.executable, ["-c", script], cwd=tmp_path, timeout=180)
    assert b"3/4" in terminal.read() and terminal.wait() == 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "--column: "),
        (["--column", "freq=1"], "no series 'freq=1'"),
        (["--column", "signed", "--log"], "above zero"),
        (["--column", "gappy"], "1913. Pass --missing drop"),
        (["--column", "flat"], "constant"),  # found only inside the notebook
        (["--column", "flat", "--all"], "not both"),
        (["--all", "--sheet", "x"], "Leave --sheet out"),
        (["--all", "--out", "data.csv"], "must end in .html"),
        (["--all", "--out", "r.html/r.html"], "not a folder"),
        (["--colum", "flat"], "--column"),
    ],
)
def test_a_mistake_gets_one_line_and_leaves_the_old_report(file, tmp_path, arguments, message):
    (tmp_path / "r.html").write_text("old")
    result = invoke(file, "--out", "r.html", *arguments)
    assert result.exit_code != 0 and message in result.stderr and result.stderr.count("\n") == 1
    assert (tmp_path / "r.html").read_text() == "old" and len(os.listdir()) == 2


@pytest.mark.parametrize(("missing", "expected"), [("drop", [1, 3]), ("interpolate", [1, 2, 3])])
def test_gaps_in_a_table_are_treated_column_by_column(missing, expected):
    frame = pd.DataFrame({"a": [np.nan, 1, np.nan, 3], "b": [4.0, 5, 6, 7]})
    frame.attrs = {"source": "x.csv", "notes": ["earlier"]}
    ready, _ = report.prepare_table(frame, True, missing)
    np.testing.assert_allclose(np.exp(ready.a.dropna()), expected)
    np.testing.assert_allclose(np.exp(ready.b), frame.b)
    assert ready.attrs["source"] == "x.csv" and "1 missing" in ready.attrs["notes"][1]
    assert report.as_read(ready).Span == "0 to 3, 4 observations"
    assert len(ready.attrs["notes"]) == 3 and frame.attrs["notes"] == ["earlier"]


def test_logarithms_are_named_and_the_files_own_values_are_shown():
    shown = report.as_read(report.prepare_series(br.load("nile"), log=True))
    assert (shown.Series, shown.Values) == ("log nile", "first 1120, last 740, before logarithms")


def test_a_table_without_one_testable_series_is_an_error():
    verdicts = br.diagnose(br.load("gdp_per_capita").head(10), jobs=1)
    with pytest.raises(ValueError, match="No series could be tested. Take 'USA': Too few observations"):
        report.verdict_table(verdicts)
