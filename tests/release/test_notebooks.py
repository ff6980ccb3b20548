"""A user's copies of the notebooks of release 0.1.0, frozen in notebooks/, still run to the end."""

import ast
import json
from pathlib import Path

import pytest

from .test_program import succeed

COPIES = sorted(Path(__file__).with_name("notebooks").glob("*.ipynb"))
NILE = Path(__file__).parents[2] / "data/series/nile.csv"

# Asserts that fail only because a result was corrected: {(notebook, how the condition starts): reason}.
# The condition is still evaluated, so the calls in it must work.
CORRECTED: dict[tuple[str, str], str] = {
    ("01", 'list(applied["p, default"]'): "US unemployment has p = 0.06 by the corrected default, not 0.01.",
    ("04", "spike.break_date =="): "The date was that of the least t-ratio, which is often wrong.",
    ("04", "found.iloc[0, 0] > 0.5"): "US GNP has p = 0.44 by the corrected default, not 0.06.",
    ("05", "np.allclose(scores - scores.min()"): "It works out the BIC rule, which misled on real data.",
}


def excuse(notebook, start):
    """Make the one assert whose condition begins with `start` always hold."""
    found = 0
    for cell in notebook["cells"]:
        if cell["cell_type"] != "code":
            continue
        source = "".join(cell["source"])
        for node in ast.walk(ast.parse(source)):
            if isinstance(node, ast.Assert):
                condition = ast.get_source_segment(source, node.test)
                if condition.startswith(start):
                    cell["source"] = source.replace(f"assert {condition}", f"assert ({condition}) or True")
                    found += 1
    assert found == 1, f"{found} asserts start with {start!r}"


def run_copy(path, folder, *options):
    notebook = json.loads(path.read_bytes())
    for number, start in CORRECTED:
        if path.name.startswith(number):
            excuse(notebook, start)
    copy = folder / path.name
    copy.write_text(json.dumps(notebook), encoding="utf-8")
    succeed("run", copy, "--out", folder / "out", "--jobs", "1", "-p", "check", "false", *options)
    assert (folder / "out" / path.name).with_suffix(".html").exists()


@pytest.mark.parametrize("path", COPIES, ids=lambda path: path.name[:2])
def test_a_copy_runs_to_the_end(path, tmp_path):
    run_copy(path, tmp_path)


def test_a_copy_of_the_last_runs_on_one_series(tmp_path):
    assert len(COPIES) == 7
    run_copy(COPIES[-1], tmp_path, "-p", "data_file", NILE)


def test_an_excused_assert_still_makes_its_calls():
    notebook = {"cells": [{"cell_type": "code", "source": ["calls = []\n", "assert calls.append(1)"]}]}
    excuse(notebook, "calls.append")
    exec(notebook["cells"][0]["source"], names := {})
    assert names["calls"] == [1]
