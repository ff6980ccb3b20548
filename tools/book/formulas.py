"""A Sphinx extension that lets a line of formulas wrap, and typesets the formulas in tables."""

import html
import re

from bs4 import BeautifulSoup
from docutils import nodes

TAG = re.compile(r"\\tag\{([\w.']+)\}")
TOKEN = re.compile(r"\\[a-zA-Z]+|\\.|[{}&]")
OPENS, CLOSES = ("{", r"\left", r"\begin"), ("}", r"\right", r"\end")
INLINE = re.compile(r"\$(?=\S)([^$]+)(?<=\S)\$")


def pieces(tex: str) -> list[str]:
    """The formulas that stand side by side in `tex`, with a \\qquad between them."""
    found, start, depth = [], 0, 0
    for token in TOKEN.finditer(tex):
        depth += (token[0] in OPENS) - (token[0] in CLOSES)
        if depth == 0 and token[0] in ("&", r"\\"):  # laid out in rows already
            return [tex]
        if depth == 0 and token[0] == r"\qquad":
            found.append(tex[start : token.start()])
            start = token.end()
    return [piece.strip() for piece in (*found, tex[start:]) if piece.strip()]


def wrapping(block: nodes.math_block) -> nodes.container:
    """The block as a row of pieces and its number, which the style sheet wraps like words."""
    row, tex = nodes.container(classes=["formula"]), block.astext()
    tags = TAG.findall(tex)
    if block.get("nowrap") or block.get("no-wrap") or block["ids"] or len(tags) > 1 or r"\label" in tex:
        return row + block.deepcopy()
    for piece in pieces(TAG.sub("", tex)):
        row += nodes.math_block(piece, piece, number=None, nowrap=False)
    if tags:
        row += nodes.inline(text=f"({tags[0]})", classes=["formula-number"])
    return row


def with_formulas(output: str) -> str:
    """An HTML output with its ``$...$`` marked for MathJax, wherever Jupyter would typeset it."""
    soup = BeautifulSoup(output, "html.parser")
    for text in soup(string=INLINE):
        if not text.find_parent(class_="mathjax_ignore") and not text.find_parent(["code", "pre", "script"]):
            marked = INLINE.sub(r'<span class="math">\\(\1\\)</span>', html.escape(text, quote=False))
            text.replace_with(BeautifulSoup(marked, "html.parser"))
    return str(soup)


def rewrite(app, doctree, docname):
    for block in list(doctree.findall(nodes.math_block)):
        block.parent.replace(block, wrapping(block))
    for raw in list(doctree.findall(nodes.raw)):
        if "text_html" in raw["classes"] and INLINE.search(raw.astext()):
            raw[:] = [nodes.Text(with_formulas(raw.astext()))]


def ask_for_mathjax(app, pagename, template, context, doctree):
    if '<span class="math">' in context.get("body", ""):
        context["has_maths_elements"] = True


def setup(app):
    app.connect("doctree-resolved", rewrite)
    app.connect("html-page-context", ask_for_mathjax, priority=100)  # before Sphinx decides on it
