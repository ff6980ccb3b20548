"""A user's copies of each release's notebooks, frozen in notebooks/, still run to the end."""

import ast
import json
from pathlib import Path

import pytest

from scratch_notebooks import invoke

ROOT = Path(__file__).parents[2]
FROZEN = Path(__file__).with_name("notebooks")
# Each by its release and number, as "0.2.0/audit/01".
COPIES = {
    path.relative_to(FROZEN).as_posix().partition("_")[0]: path for path in sorted(FROZEN.rglob("0*.ipynb"))
}

# Asserts that fail only because a result was corrected: {(copy, how the condition starts): reason}.
# The condition is still evaluated, so the calls in it must work.
CORRECTED: dict[tuple[str, str], str] = {
    ("0.1.0/01", 'list(applied["p, default"]'): "By the corrected default p is 0.06, not 0.01.",
    ("0.1.0/04", "spike.break_date =="): "The date was that of the least t-ratio, which is often wrong.",
    ("0.1.0/04", "found.iloc[0, 0] > 0.5"): "US GNP has p = 0.44 by the corrected default, not 0.06.",
    ("0.1.0/05", "np.allclose(scores - scores.min()"): "It is the BIC rule, which misled on real data.",
    ("0.1.0/05", "np.isclose(call(y[0]"): "It expects AIC's lags, too few with a fractional order.",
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


def code(path):
    cells = json.loads(path.read_bytes())["cells"]
    return ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"]


def run_copy(name, folder, *options):
    """As it was released, but for the two changes that the changelog asks of a user."""
    notebook = json.loads(COPIES[name].read_bytes())
    for copy, start in CORRECTED:
        if copy == name:
            excuse(notebook, start)
    if name.startswith("0.1.0"):
        options += ("-p", "check", "false")
    path = folder / COPIES[name].name
    path.write_text(json.dumps(notebook), encoding="utf-8")
    done = invoke("run", path, "--out", folder / "out", "--jobs", "1", *options)
    assert done.exit_code == 0, done.stderr
    assert (folder / "out" / path.name).with_suffix(".html").exists()


def test_every_release_has_its_copies():
    releases = [name.partition("/")[0] for name in COPIES]
    assert {release: releases.count(release) for release in releases} == {"0.1.0": 7, "0.2.0": 12}
    assert {copy for copy, _ in CORRECTED} <= COPIES.keys()


@pytest.mark.slow
@pytest.mark.parametrize("name", COPIES)
def test_a_copy_runs_to_the_end(name, tmp_path):
    today = ROOT.joinpath("notebooks", *COPIES[name].relative_to(FROZEN).parts[1:])
    if code(COPIES[name]) == code(today):
        pytest.skip("Its code is that of today's notebook, which nbval runs.")
    run_copy(name, tmp_path)


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name in COPIES if name.endswith("06")])
def test_a_copy_of_06_runs_on_one_series(name, tmp_path):
    run_copy(name, tmp_path, "-p", "data_file", ROOT / "data/series/nile.csv")


def test_an_excused_assert_still_makes_its_calls():
    notebook = {"cells": [{"cell_type": "code", "source": ["calls = []\n", "assert calls.append(1)"]}]}
    excuse(notebook, "calls.append")
    exec(notebook["cells"][0]["source"], names := {})
    assert names["calls"] == [1]
