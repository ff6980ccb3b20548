"""The book and the plain pages, opened from disk in a real browser that has no network."""

import os
import re
from urllib.parse import unquote, urlsplit
from urllib.request import url2pathname

import nbformat
import pytest
from bs4 import BeautifulSoup
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output
from playwright.sync_api import sync_playwright

import breakroots as br
from breakroots.compendium import execute, pages
from scratch_notebooks import write_notebook
from tools.book.build import build, chapter

NOTEBOOKS = [
    f"notebooks/{execute.place(p).with_suffix('.html').as_posix()}" for p in execute.find_notebooks()
]
PHONE = {"width": 390, "height": 844}
RAW_TEX = re.compile(r"\\[a-zA-Z]{2,}|\\[(\[]|\$\$|\$[^$\s][^$\n]*[_^=][^$\n]*\$")
PROSE = """() => {
    const copy = document.body.cloneNode(true);
    copy.querySelectorAll("pre, code, script, style, mjx-container").forEach(part => part.remove());
    return copy.textContent;
}"""
# MathJax shows a formula that it cannot parse as an error, and a command that it does not know in red.
BAD_FORMULAS = '[data-mml-node="merror"], [data-mml-node="mtext"][fill="red"]'


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    out = tmp_path_factory.mktemp("book")
    return out, build(out)


@pytest.fixture(scope="module")
def browser(program):
    path = program("chromium", "chromium-browser", "google-chrome", "chrome", "msedge")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=["--disable-quic"])


@pytest.fixture
def visit(browser):
    """Opens a file on a phone. The test fails if a page asks for anything that is not on disk."""
    faults = []
    with browser.new_context(viewport=PHONE, offline=True) as context:
        tab = context.new_page()
        tab.set_default_timeout(120_000)
        tab.on("request", lambda sent: sent.url.startswith(("file:", "data:")) or faults.append(sent.url))
        tab.on("requestfailed", lambda sent: faults.append(sent.url))
        tab.on("pageerror", lambda error: faults.append(str(error)))

        def open_file(path, query=""):
            tab.goto(path.as_uri() + query)
            tab.evaluate("window.MathJax?.startup?.promise?.then(() => true)")
            return tab

        yield open_file
    assert faults == []


def faults_of(tab):
    found = RAW_TEX.findall(tab.evaluate(PROSE))
    found += tab.locator(BAD_FORMULAS).evaluate_all("all => all.map(part => part.outerHTML.slice(0, 200))")
    if tab.evaluate("document.documentElement.scrollWidth") > PHONE["width"]:
        found.append("wider than a phone")
    return found


def test_it_builds_without_a_warning(book):
    assert book[1] == 0


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_a_notebook_reads_well_and_can_be_downloaded(book, visit, name):
    tab = visit(book[0] / name)
    assert faults_of(tab) == []
    assert tab.locator(".math").count() == tab.locator(".math mjx-container").count()
    (address,) = tab.locator("a.btn-download-source-button").evaluate_all("all => all.map(a => a.href)")
    copy = nbformat.read(url2pathname(urlsplit(address).path), 4)
    solutions = [cell for cell in copy.cells if "solution" in cell.metadata.get("tags", [])]
    assert tab.locator(".tag_solution details:not([open])").count() >= sum(
        cell.cell_type == "code" for cell in solutions
    )
    assert tab.locator(".tag_solution .cell_input:visible").count() == 0


def test_the_other_pages_read_well(book, visit):
    paths = [
        book[0] / "index.html",
        *book[0].glob("docs/*.html"),
        *book[0].glob("reference/breakroots/*.html"),
    ]
    assert {path.stem for path in paths} >= {*br.__all__, "bibliography"} - {"batch", "processes"}
    assert {path.name: found for path in paths if (found := faults_of(visit(path)))} == {}


def test_search_finds_a_word(book, visit):
    tab = visit(book[0] / "search.html", "?q=Bloomfield")
    tab.locator("ul.search a[href*='03_fractional']").first.click()
    tab.wait_for_url("**/03_fractional*")
    assert "Bloomfield" in tab.locator("article").inner_text()


def test_no_link_is_broken(book):
    site = [
        path for path in book[0].rglob("*.html") if not path.relative_to(book[0]).parts[0].startswith("_")
    ]
    soups = {path: BeautifulSoup(path.read_bytes(), "html.parser") for path in site}
    anchors = {path: {"", *(tag["id"] for tag in soup(id=True))} for path, soup in soups.items()}
    broken = set()
    for path, soup in soups.items():
        for tag in soup(["a", "img", "script", "link"]):
            address = urlsplit(tag.get("href") or tag.get("src") or "")
            target = (path.parent / unquote(address.path)).resolve() if address.path else path
            if address.scheme:
                continue
            if not target.is_file() or unquote(address.fragment) not in anchors.get(target, {""}):
                broken.add(f"{os.path.relpath(path, book[0])}: {address.geturl()}")
    assert len(site) > len(NOTEBOOKS) and broken == set()


def test_the_book_takes_fresh_outputs_but_never_those_of_a_users_data(tmp_path):
    path = write_notebook(tmp_path / "07_a.ipynb", "label")
    (tmp_path / "run").mkdir()
    for injected, expected in ("jobs = 1", 1), ("label = 'mine'", 0):
        run = nbformat.read(path, 4)
        run.cells[-1].outputs = [new_output("stream", text="fresh")]
        run.cells.insert(2, new_code_cell(injected, metadata={"tags": ["injected-parameters"]}))
        nbformat.write(run, tmp_path / "run" / path.name)
        assert len(chapter(path, tmp_path / "run").cells[-1].outputs) == expected


def test_a_plain_page_shows_its_formulas_offline(tmp_path, visit):
    said = "from breakroots.compendium import literal, say\nsay(r'$\\rho$ for ' + literal('US$ per A$'))"
    path = write_notebook(tmp_path / "audit/07_a.ipynb", said)
    path.write_text(path.read_text().replace("See ", "$$x_t = \\\\frac{1}{2} \\\\tag{1}$$ See "))
    assert execute.run(path, tmp_path / "out", {})
    tab = visit(tmp_path / "out/audit/07_a.html")
    assert faults_of(tab) == [] and tab.locator("mjx-container").count() == 2
    assert "US$ per A$" in tab.evaluate(PROSE)


@pytest.mark.parametrize("text", [r"$\frac{1$ ", r"$\nosuchcommand$", "$$a & b$$", r"x_t \rho"])
def test_a_bad_formula_is_noticed(tmp_path, visit, text):
    page = pages.notebook_page(new_notebook(cells=[new_markdown_cell(text)]), pages.mathjax_file().as_uri())
    (tmp_path / "page.html").write_text(page, encoding="utf-8")
    assert faults_of(visit(tmp_path / "page.html"))
