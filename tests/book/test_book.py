"""The book and the plain pages, opened from disk in a real browser that has no network."""

import ast
import builtins
import doctest
import os
import re
import subprocess
from pathlib import Path
from urllib.parse import unquote, urlsplit

import nbformat
import pytest
from awkward_lesson import awkward_lesson
from bs4 import BeautifulSoup
from nbformat.v4 import new_markdown_cell, new_notebook
from playwright.sync_api import sync_playwright

import breakroots as br
from breakroots import batch
from breakroots.compendium import execute, pages
from scratch_notebooks import write_notebook
from tools.book.build import ROOT, build

NOTEBOOKS = {
    f"notebooks/{execute.place(p).with_suffix('.html').as_posix()}": p for p in execute.find_notebooks()
}
LESSONS = [name for name in NOTEBOOKS if "audit" not in name]
QUICK = ["notebooks/00_start_here.html", "notebooks/06_your_data.html"]  # the second embeds reports
AWKWARD = "notebooks/99_awkward.html"
PHONE, DESK = {"width": 390, "height": 844}, {"width": 1280, "height": 800}
PAPER = {"width": 718, "height": 1047}  # A4, less margins of 1 cm
READER = Path(__file__).with_name("reader.js").read_text(encoding="utf-8")
SETTLED = """async () => {
    await (typeof searched === "undefined" ? window.MathJax?.startup?.promise : searched);
    for (const _ of [1, 2]) await new Promise(requestAnimationFrame);
}"""
SET_THEME = """theme => {
    document.documentElement.dataset.theme = theme;
    document.getAnimations().forEach(fading => fading.finish());
}"""
IN_VIEW = (
    "part => { const box = part.getBoundingClientRect(); return box.top > 48 && box.bottom < innerHeight; }"
)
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
    """The real book with one more lesson, and the status of its build."""
    out, extra = tmp_path_factory.mktemp("book"), tmp_path_factory.mktemp("lesson") / "99_awkward.ipynb"
    nbformat.write(awkward_lesson(), extra)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(execute, "find_notebooks", lambda: [*NOTEBOOKS.values(), extra])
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
            tab.evaluate(SETTLED)
            return tab

        yield open_file
    assert faults == []


def faults_of(tab):
    found = RAW_TEX.findall(tab.evaluate(PROSE))
    found += tab.locator(BAD_FORMULAS).evaluate_all("all => all.map(part => part.outerHTML.slice(0, 200))")
    if tab.evaluate("document.documentElement.scrollWidth > innerWidth"):
        found.append("wider than the window")
    return found


def unreadable(tab, whole_on_a_desk=True):
    """What cannot be read, with everything unfolded: at both widths, in both themes, and on paper."""
    tab.evaluate("document.querySelectorAll('article details').forEach(fold => fold.open = true)")
    found = {}
    for size, media, themes in (
        (PHONE, "screen", ["light", "dark"]),
        (DESK, "screen", ["dark", "light"]),
        (PAPER, "print", ["light"]),
    ):
        tab.set_viewport_size(size)
        tab.emulate_media(media=media)
        tab.evaluate(SETTLED)
        may_scroll = size is PHONE or (size is DESK and not whole_on_a_desk)
        limits = {"mayScroll": may_scroll, "smallestType": 7 if size is PAPER else 10.9}
        for theme in themes:
            tab.evaluate(SET_THEME, theme)
            found[f"{media}, {size['width']} px, {theme}"] = tab.evaluate(READER, limits)
    tab.emulate_media(media="screen")
    tab.set_viewport_size(PHONE)
    return {view: faults for view, faults in found.items() if faults}


def saved(tab):
    """The file that the download button saves, as its name and its notebook."""
    tab.locator(".dropdown-download-buttons > button").click()
    with tab.expect_download() as download:
        tab.locator("a.btn-download-source-button").click()
    return download.value.suggested_filename, nbformat.read(download.value.path(), 4)


def test_it_builds_without_a_warning(book):
    assert book[1] == 0


@pytest.mark.parametrize(
    "name", [name if name in QUICK else pytest.param(name, marks=pytest.mark.slow) for name in NOTEBOOKS]
)
def test_a_notebook_reads_well_hides_its_answers_and_can_be_saved(book, visit, name):
    tab, notebook = visit(book[0] / name), nbformat.read(NOTEBOOKS[name], 4)
    assert faults_of(tab) == []
    assert tab.locator(".math").count() == tab.locator(".math mjx-container").count()
    solutions = [c for c in notebook.cells if {"hide-cell", "solution"} & set(c.metadata.get("tags", []))]
    assert tab.get_by_text("Show the solution").count() == len(solutions)
    assert tab.locator(".tag_hide-cell :is(.cell_input, .cell_output):visible").count() == 0
    for page in "docs/glossary", "docs/bibliography", "reference/breakroots":
        assert tab.locator(f"article a[href$='{page}.html']").count()
    assert saved(tab) == (NOTEBOOKS[name].name, notebook)
    assert unreadable(tab, whole_on_a_desk=name in LESSONS) == {}


def test_the_book_has_every_page_of_the_manual_and_every_public_name(book):
    for folder, names in {
        "docs": [page.stem for page in ROOT.glob("docs/*.md")],
        "reference/breakroots": [name for name in br.__all__ if callable(getattr(br, name))],
        "reference/breakroots.batch": batch.__all__,
    }.items():
        assert {page.stem for page in (book[0] / folder).glob("*.html")} == set(names)


@pytest.mark.parametrize(
    "pattern",
    [
        "index.html",
        "docs/glossary.html",
        "reference/breakroots/sb_fdf.html",
        *(
            pytest.param(x, marks=pytest.mark.slow)
            for x in ("[A-Z]*.html", "d*/*.html", "reference/**/*.html")
        ),
    ],
)
def test_the_other_pages_read_well(book, visit, pattern):
    found = {}
    for path in book[0].glob(pattern):
        tab = visit(path)
        found[path.name] = faults_of(tab) or unreadable(tab)
    assert found and {name: faults for name, faults in found.items() if faults} == {}


def test_any_table_or_formula_can_be_read(book, visit):
    tab = visit(book[0] / AWKWARD)
    assert faults_of(tab) == [] and unreadable(tab, whole_on_a_desk=False) == {}
    assert tab.locator("th mjx-container").count() == 1 and "US$ per A$" in tab.evaluate(PROSE)
    assert tab.locator("article a[href$='reference/breakroots/sb_fdf.html']").count() == 1


@pytest.mark.parametrize(
    ("damage", "fault"),
    [
        (".fit-scroller:has(.formula) { direction: rtl }", "a formula lacks its beginning"),
        (".fit-note { display: none !important }", "a table lacks its last column"),
        (".fit-scroller { font-size: 5px }", "a formula is too small"),
        ("td { padding: 0 !important }", "a table's cells touch"),
        ("td { text-align: left !important } table { width: 200em }", "a heading is not over its column"),
        ("h1 { color: white !important }", "text is too faint"),
    ],
)
def test_what_a_reader_would_miss_is_noticed(book, visit, damage, fault):
    tab = visit(book[0] / AWKWARD)
    tab.add_style_tag(content=damage)
    tab.evaluate(SET_THEME, "light")
    assert any(x.startswith(fault) for x in tab.evaluate(READER, {"mayScroll": True, "smallestType": 10.9}))


def test_an_answer_shows_only_when_asked_for(book, visit):
    tab = visit(book[0] / AWKWARD)
    shown = tab.locator("article").inner_text()
    assert "The picture" in shown and not re.search("xylophone|solution_code|drawing_code", shown)
    for fold in tab.get_by_text("Show the solution").all():
        fold.click()
    assert tab.locator("article").inner_text().count("xylophone") == 2


def test_a_printed_page_has_every_column_and_no_answer(book, visit, program, tmp_path):
    tab = visit(book[0] / AWKWARD)
    tab.evaluate(SET_THEME, "dark")
    tab.pdf(path=tmp_path / "page.pdf", format="A4", margin=dict.fromkeys(["left", "right"], "2cm"))
    printed = subprocess.check_output([program("pdftotext"), tmp_path / "page.pdf", "-"], text=True)
    assert [printed.count(last) for last in ("0.987651", "0.765", "lineend", "xylophone")] == [3, 3, 1, 0]


def test_a_figure_can_be_enlarged_on_a_phone(book, visit):
    tab = visit(book[0] / LESSONS[0])
    tab.locator("article img:visible").first.click()
    large = tab.locator("dialog[open] img")
    assert large.bounding_box()["width"] > 2 * PHONE["width"] and large.bounding_box()["x"] >= 0
    tab.get_by_role("button", name="Close", exact=True).click()
    assert large.count() == 0


def results(visit, book, query):
    tab = visit(book[0] / "search.html", f"?q={query}")
    return tab, tab.locator("#search-hits a").evaluate_all("all => all.map(a => a.getAttribute('href'))")


@pytest.mark.parametrize(
    ("query", "page", "marked", "size"),
    [
        ("half-life", "docs/glossary", "half-life", PHONE),
        ("Half life", "docs/glossary", "half-life", DESK),
        ("sb_fdf", "reference/breakroots/sb_fdf", "sb_fdf", DESK),
        ("zugzwangs", "notebooks/99_awkward", "zugzwang", PHONE),
        ("zugzwang tau", "notebooks/99_awkward", "zugzwang", DESK),
    ],
)
def test_a_search_leads_to_a_marked_hit(book, visit, query, page, marked, size):
    tab = visit(book[0] / "search.html")
    tab.set_viewport_size(size)
    tab.locator("article input[name=q]").fill(query)
    tab.keyboard.press("Enter")
    first = tab.locator("#search-hits li").first
    assert marked in first.locator("mark").first.inner_text() and len(first.locator("p").inner_text()) > 30
    first.locator("a").click()
    tab.wait_for_url(f"**/{page}.html?*")
    tab.evaluate(SETTLED)
    assert any(mark.evaluate(IN_VIEW) for mark in tab.locator("article mark", has_text=marked).all())
    assert faults_of(tab) == []


def test_search_lists_lessons_before_audits(book, visit):
    _, found = results(visit, book, "Bloomfield")
    in_audit = ["audit/" in address for address in found if address.startswith("notebooks/")]
    assert in_audit == sorted(in_audit) and set(in_audit) == {False, True}


@pytest.mark.parametrize("query", ["xylophone", "<b>(xylophone*", "\\"])
def test_search_finds_no_answer_and_takes_any_query(book, visit, query):
    tab, found = results(visit, book, query)
    assert found == [] and tab.locator("#search-status b").count() == 0


def test_the_references_examples_define_every_name_that_they_use(book):
    undefined = {}
    for path in book[0].glob("reference/*/*.html"):
        blocks = BeautifulSoup(path.read_bytes(), "html.parser").select(".doctest pre")
        examples = doctest.DocTestParser().get_examples("\n".join(block.text for block in blocks))
        parts = list(ast.walk(ast.parse("".join(example.source for example in examples))))
        used = {x.id for x in parts if isinstance(x, ast.Name) and isinstance(x.ctx, ast.Load)}
        bound = {x.id for x in parts if isinstance(x, ast.Name) and isinstance(x.ctx, ast.Store)}
        bound |= {getattr(x, field, None) for x in parts for field in ("name", "asname", "arg")}
        assert used, path.name
        undefined[path.stem] = used - bound - set(dir(builtins))
    assert undefined and {name: missing for name, missing in undefined.items() if missing} == {}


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


def test_a_plain_page_folds_answers_and_drawing_code(tmp_path, visit):
    page = pages.notebook_page(awkward_lesson(), pages.mathjax_file().as_uri())
    (tmp_path / "page.html").write_text(page, encoding="utf-8")
    tab = visit(tmp_path / "page.html")
    shown = tab.locator("body").inner_text()
    assert "The picture" in shown and not re.search("xylophone|solution_code|drawing_code", shown)
    for fold in tab.locator("summary", has_text="Solution").all():
        fold.click()
    assert tab.locator("body").inner_text().count("xylophone") == 2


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
