"""A Sphinx extension that writes the book's text to passages.js, for static/search.js.

Sphinx's own search knows only which words a page has. It fetches its excerpts, which a page opened from
disk may not do, and it cannot tell "half-life" from "half" and "life".
"""

import json
import re
import unicodedata
from pathlib import Path

from bs4 import BeautifulSoup, Tag
from docutils import nodes

GLOSSARY = "docs/glossary"
# The parts of the book by how their pages' names begin, in the order in which results are listed.
PARTS = {
    "Lesson": r"notebooks/(?!audit/)",
    "Manual": "docs/|data/|index",
    "Reference": "reference/",
    "Audit": "notebooks/audit/",
    "Project": "",
}
UNSEARCHED = "script, style, summary, .headerlink, .formula, .look-up, .toctree-wrapper, .tag_hide-cell"
SIGNS = {"le": "≤", "ge": "≥", "ne": "≠", "pm": "±", "dots": "…", "varepsilon": "ε", "lambda": "λ"}
PAGES: list[dict] = []


def plain(tex: str) -> str:
    """A simple formula as text. Any other is left out of an excerpt."""

    def sign(command: re.Match) -> str:
        case = "CAPITAL" if command[1][0].isupper() else "SMALL"
        try:
            return SIGNS.get(command[1]) or unicodedata.lookup(f"GREEK {case} LETTER {command[1]}")
        except KeyError:
            return command[0]

    text = re.sub(r"\\([a-zA-Z]+)", sign, tex.removeprefix(r"\(").removesuffix(r"\)"))
    return "…" if "\\" in text else text.replace("{", "(").replace("}", ")")


def heading_of(place: Tag) -> Tag | None:
    """What names a section, an entry of the reference or a term of the glossary."""
    if place.name == "dl" and "py" in place.get("class", []):
        return place.find(class_="descname")
    if place.name in ("section", "tr") and place.get("id"):
        return place.find(["h1", "h2", "h3", "h4", "h5", "td"])
    return None


def passages(body: str) -> list[dict]:
    """A page's text, cut at each place that a link can lead to."""
    soup = BeautifulSoup(body, "html.parser")
    for part in soup.select(UNSEARCHED):
        part.extract()
    for formula in soup.select("span.math"):
        formula.replace_with(plain(formula.text))
    for cell in soup(["td", "th", "p", "dt"]):
        cell.append(" ")
    found = []
    for place in reversed(soup(["section", "dl", "tr"])):  # the inner ones first, and each is taken out
        if heading := heading_of(place):
            anchor = place.get("id") or place.dt.get("id", "")
            name = heading.extract().text.strip()
            found.append({"anchor": anchor, "heading": name, "text": " ".join(place.extract().text.split())})
    return found[::-1]


def anchor_terms(app, doctree, docname):
    if docname == GLOSSARY:
        rows = [row for body in doctree.findall(nodes.tbody) for row in body.children]
        for number, row in enumerate(rows, 1):
            row["ids"].append(f"term-{number}")


def collect(app, pagename, template, context, doctree):
    if doctree is not None:
        part = next(part for part, start in PARTS.items() if re.match(start, pagename))
        page = {"url": f"{pagename}.html", "title": app.env.titles[pagename].astext(), "part": part}
        page["defines"] = pagename == GLOSSARY or part == "Reference"
        PAGES.append(page | {"rank": list(PARTS).index(part), "passages": passages(context["body"])})


def write(app, error):
    if error is None:
        Path(app.outdir, "passages.js").write_text(f"const PAGES = {json.dumps(PAGES)};", encoding="ascii")


def setup(app):
    app.connect("doctree-resolved", anchor_terms)
    app.connect("html-page-context", collect)
    app.connect("build-finished", write)
