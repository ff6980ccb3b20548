"""A Sphinx extension that leads from the lessons to the reference, and makes its examples run as shown."""

import re

from docutils import nodes
from sphinx.util.nodes import make_refnode

IMPORTS = {"np": "import numpy as np", "pd": "import pandas as pd", "br": "import breakroots as br"}
LOOK_UP = {
    "docs/glossary": "the glossary",
    "docs/bibliography": "the bibliography",
    "reference/breakroots": "the reference",
}


def add_imports(app, what, name, target, options, lines):
    """The docstrings take br, np and pd for granted. A reader who copies an example has none of them."""
    prompts = [number for number, line in enumerate(lines) if line.lstrip().startswith((">>> ", "... "))]
    code = "\n".join(lines[number] for number in prompts)
    for alias, statement in reversed(IMPORTS.items()):
        if re.search(rf"\b{alias}\.", code) and statement not in code:
            indent = re.match(" *", lines[prompts[0]])[0]
            lines.insert(prompts[0], f"{indent}>>> {statement}")


def link_names(app, doctree, docname):
    """Link `br.name` to its page. In the library's tour the bare name is enough."""
    prefix = r"(?:br\.)?" if docname == "docs/api" else r"br\."
    for code in list(doctree.findall(nodes.literal)):
        name = re.fullmatch(rf"{prefix}(\w+)(\(.*\))?", code.astext())
        page = name and f"reference/breakroots/{name[1]}"
        if page in app.env.found_docs and not isinstance(code.parent, nodes.reference | nodes.title):
            code.parent.replace(code, make_refnode(app.builder, docname, page, None, code.deepcopy()))


def add_look_up(app, doctree, docname):
    if docname.startswith("notebooks/"):
        line = nodes.paragraph(text="To look up: ", classes=["look-up"])
        for (page, words), after in zip(LOOK_UP.items(), (", ", " and ", "."), strict=True):
            line += make_refnode(app.builder, docname, page, None, nodes.Text(words))
            line += nodes.Text(after)
        doctree += line


def setup(app):
    app.connect("autodoc-process-docstring", add_imports)
    app.connect("doctree-resolved", link_names)
    app.connect("doctree-resolved", add_look_up)
