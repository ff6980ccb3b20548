import json
import re
from functools import partial
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

from breakroots.compendium import Study, ledger


def print_table(data_dir, exhibit, cells, paper=7):
    rows = [(*label, text) for label, text in cells.items()]
    path = data_dir / "published" / f"paper{paper}_{exhibit}.csv"
    pd.DataFrame(rows, columns=["row", "column", "published"]).to_csv(path, index=False)


def one_cell(value):
    return pd.DataFrame({"c": {"r": value}})


@pytest.mark.parametrize(
    ("text", "number", "decimals"),
    [
        ("-3.22d", -3.22, 2),
        ("− 0.50*", -0.5, 2),
        (".05", 0.05, 2),
        ("1,234.5", 1234.5, 1),
        ("2E-3", 0.002, 3),
    ],
)
def test_printed_text_gives_number_and_decimals(text, number, decimals):
    assert ledger.parse_printed(text) == (number, decimals)


RATES = {"reps": 10_000, "their_reps": 10_000}


@pytest.mark.parametrize(
    ("printed", "inside", "outside", "options"),
    [
        ("1.25", 1.255, 1.256, {}),
        ("1.25", 1.275, 1.276, {"tolerance": 0.02}),
        # 3.5 * sqrt(2 * 0.25 / 10000) + 0.0005 = 0.0252
        ("0.500", 0.525, 0.526, {"kind": "rate", **RATES}),
        ("50.0", 52.5, 52.6, {"kind": "percent", **RATES}),
        # Their standard error is 0.02, so 3.5 * sqrt(0.01² + 0.02²) + 0.005 = 0.0833.
        ("-4.00", -4.083, -4.084, {"se": 0.01, "reps": 4000, "their_reps": 1000}),
        ("0.900", 1.0, 0.5, {"kind": "rate", "reps": 40, "their_reps": 2000}),
    ],
)
def test_margin_of_a_match(data_dir, printed, inside, outside, options):
    print_table(data_dir, "table_1", {("r", "c"): printed})
    study = Study(7)
    for value, verdict in (inside, "match"), (outside, "differs"):
        study.compare("table_1", one_cell(value), **options)
        assert study.stored("table_1", "verdict").loc["r", "c"] == verdict


def test_a_rate_printed_as_1_is_not_rounded_to_a_half(data_dir):
    print_table(data_dir, "table_1", {("r", "c"): "1", ("r", "d"): "0.312"})
    study = Study(7)
    study.compare("table_1", pd.DataFrame({"c": {"r": 0.8}, "d": {"r": 0.31}}), kind="rate", **RATES)
    assert study.stored("table_1", "verdict").loc["r"].tolist() == ["differs", "match"]


def test_each_printed_number_gets_one_row_and_each_mismatch_a_note(data_dir, tmp_path):
    print_table(data_dir, "table_5_1a", {(f"1, {row}", "NA"): "1.0" for row in "abcde"})
    index = pd.MultiIndex.from_product([[1], list("abcdx")])
    study = Study(7, "paper", out=tmp_path / "out")
    for _ in range(2):  # a reader runs the cell again
        shown = study.compare(
            "table_5_1a",
            pd.DataFrame({"NA": [1.0, 2, 3, np.nan, 5]}, index),
            notes={"why": [("1, b", "NA")]},
            misprint={"slip": lambda row, column: row in ("1, a", "1, c")},
            no_data={"lost": [("1, e", "NA")]},
        )
    study.finish()
    cells = ledger.read_cells(tmp_path / "out/results/paper7.csv")
    assert cells.verdict.tolist() == ["match", "differs", "misprint", "differs", "no data", ""]
    assert cells.note[[0, 1, 2, 4]].tolist() == ["", "why", "slip", "lost"] and cells.note[3]
    assert set(cells.exhibit) == {"Table 5.1a"} and "2.0 (1.0) ≠" in repr(shown)


def test_a_table_of_two_kinds_is_compared_in_parts(data_dir):
    print_table(data_dir, "table_1", {("r", "cv"): "-3.0", ("r", "power"): "0.40"})
    ours, study = pd.DataFrame({"cv": {"r": -3.0}, "power": {"r": 0.41}}), Study(7)
    study.compare("table_1", ours, only=[("r", "cv")])
    with pytest.raises(AssertionError, match="1 printed numbers were never compared"):
        study.finish()
    study.compare("table_1", ours, kind="rate", only=[("r", "power")], **RATES)
    study.finish()
    assert study.stored("table_1", "verdict").loc["r"].tolist() == ["match", "match"]


@pytest.mark.parametrize(
    ("ours", "options", "message"),
    [
        (pd.DataFrame({"C": {"r": 1.0}}), {}, "no cell in row 'r' and column 'c'"),
        (one_cell(5.0), {"kind": "rate", "reps": 10}, "between 0 and 1"),
        (one_cell(5.0), {"reps": 10}, "both se and reps"),
    ],
)
def test_mistakes_in_compare_are_named(data_dir, ours, options, message):
    print_table(data_dir, "table_1", {("r", "c"): "1.0"})
    with pytest.raises(ValueError, match=message):
        Study(7).compare("table_1", ours, **options)


def test_a_quick_run_shows_the_stored_numbers_and_is_checked_against_them(data_dir, tmp_path):
    def run(profile, rate, **options):
        study = Study(5, profile, **options)
        study.record("size", one_cell(rate), reps=study.reps(quick=200, paper=5000), kind="rate")
        study.finish()
        return study.stored("size").loc["r", "c"]

    assert run("quick", 0.06) == 0.06 and not (data_dir / "results").exists()
    run("paper", 0.05, out=data_dir)
    assert run("quick", 0.06) == 0.05 and run("quick", 0.06, check=False) == 0.06
    with pytest.raises(AssertionError, match="check = False"):
        run("quick", 0.3, out=tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_a_variant_is_counted_apart_from_the_verdicts(data_dir, capsys):
    print_table(data_dir, "table_1", {("r", column): "1.0" for column in "abcde"})

    def run(profile, **options):
        study = Study(7, profile, **options)
        row = partial(pd.DataFrame, index=["r"], columns=list("abcde"))
        study.compare("table_1", row([[1, 2, 2, 2, 2]]), misprint={"slip": [("r", "e")]})
        study.compare_variant("table_1", row([[1, 1, 1, 1, 1]]), note="no trend")  # then edited and rerun
        study.compare_variant("table_1", row([[1, 1, 3, 3, 1]]), note="no trend")
        study.compare_variant("table_1", row([[1, 1, 1, 3, 1]])[["b", "c"]], note="lagged", name="lag")
        study.finish()
        return study

    run("paper", out=data_dir)
    assert "differs, but fits a variant: 1). lagged" in capsys.readouterr().out
    study = run("quick")
    assert study.stored("table_1", "fits").loc["r"].tolist() == ["", "no trend", "lagged", "", ""]
    assert study.stored("lag", "verdict").loc["r"].tolist() == ["match", "match"]
    assert "3.0 (1.0) ≠" in repr(study.stored_table("Table 1, variant 1"))
    cells = study.ledger()
    assert cells.verdict.value_counts().to_dict() == {"": 7, "differs": 3, "match": 1, "misprint": 1}
    assert ledger.verdict_counts(cells.query("published != ''")).to_numpy().tolist() == [[1, 3, 2, 1, 0]]


def test_a_lesson_is_live_and_leaves_the_audits_files_alone(data_dir):
    print_table(data_dir, "table_1", {("r", "c"): "1.5*"})
    audit = Study(7, "paper", out=data_dir)
    audit.compare("table_1", one_cell(1.5))
    audit.finish()
    before = {path: path.read_bytes() for path in data_dir.glob("results/*")}
    lesson = Study(7, out=data_dir, lesson=True)
    lesson.record("table_1", one_cell(9.0))
    lesson.finish()
    assert lesson.stored("table_1").loc["r", "c"] == 9
    assert lesson.ledger()[["value", "ours", "verdict", "fits"]].values.tolist() == [[1.5, 1.5, "match", ""]]
    assert {path: path.read_bytes() for path in before} == before


def test_a_study_leaves_the_formulas_of_a_readers_own_plots_alone(data_dir):
    Study(7)
    assert plt.rcParams["text.parse_math"]


def test_the_example_in_the_docs_runs(data_dir, tmp_path):
    cells = {(f"T={T}", level): text for T in (50, 100) for level, text in [("5%", "0.05"), ("10%", "0.10")]}
    print_table(data_dir, "table_1", cells, paper=9)
    page = (Path(__file__).parents[2] / "CONTRIBUTING.md").read_text(encoding="utf-8")
    parameters, body = re.findall(r"```python\n(.*?)```", page, re.S)
    exec(f"{parameters}\nout = {str(tmp_path)!r}\njobs = 1\n{body}", {})
    about = json.loads((tmp_path / "results/paper9.json").read_text(encoding="utf-8"))
    assert len(set(about["seeds"].values())) == 2 and about["versions"]["numpy"] == np.__version__
    assert set(ledger.read_cells(tmp_path / "results/paper9.csv").verdict) == {"match"}
    assert (tmp_path / "figures/paper9_size.png").read_bytes().startswith(b"\x89PNG")
