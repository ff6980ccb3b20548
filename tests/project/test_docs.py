"""The examples in the README and the docs run, and their links lead somewhere."""

import doctest
import re
from pathlib import Path

import pandas as pd
import pytest

ROOT = Path(__file__).parents[2]
PAGES = [*sorted(ROOT.glob("*.md")), ROOT / "data/README.md", *sorted(ROOT.glob("docs/*.md"))]


@pytest.mark.parametrize("page", ["README.md", "docs/api.md"])
def test_the_examples_give_what_they_show(page):
    outcome = doctest.testfile(str(ROOT / page), module_relative=False, encoding="utf-8")
    assert outcome.attempted and not outcome.failed


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", page.read_text("utf-8")):
        target = page.parent / file if file else page
        assert target.exists(), file
        assert not anchor or anchor in anchors(target), f"{file}#{anchor}"


def test_the_bibliography_has_every_work_that_is_cited():
    entries = re.split(r"\n(?:-|\d\.) ", (ROOT / "docs/bibliography.md").read_text("utf-8"))
    sources = [*PAGES, *ROOT.glob("notebooks/**/0*.ipynb"), *ROOT.glob("lib/**/*.py")]
    text = " ".join(source.read_text("utf-8") for source in sources)
    cited = set(re.findall(r"\b([A-Z][\w-]+)(?:'s)? \((\d{4})\)", text))
    assert len(cited) > 30
    assert not [work for work in cited if not any(work[0] in entry and work[1] in entry for entry in entries)]


def test_the_readme_counts_the_ledgers_verdicts():
    verdicts = pd.read_csv(ROOT / "data/results/ledger.csv").verdict
    sentence = re.search(r"Of the [\d,]+ numbers printed.*", (ROOT / "README.md").read_text("utf-8"))[0]
    counts = [len(verdicts), *verdicts.value_counts()[["match", "differs", "misprint", "no data"]]]
    assert re.findall(r"\d[\d,]*", sentence) == [f"{count:,}" for count in counts]


def test_the_diagnosis_page_and_the_readme_give_the_audits_scores():
    cells = pd.read_csv(ROOT / "data/results/notebook5.csv").query("exhibit == 'scorecard'")
    design = cells.row.str.rpartition(", ")[0]
    scores = cells.groupby([design, "column"]).ours.mean().unstack()
    assert len(scores) == 4
    for name, row in scores.iterrows():
        line = f"| {name} | {row.right:.0f} | {row.wrong:.0f} | {row.inconclusive:.0f} |"
        assert line in (ROOT / "docs/diagnosis.md").read_text("utf-8")
    headline = "right for {right:.0f}% of series, wrong for {wrong:.0f}%".format(**scores.loc["T = 200"])
    assert headline in (ROOT / "README.md").read_text("utf-8")
