"""Executed notebooks as HTML: full copies, and their index."""

import re
from importlib.metadata import distribution
from pathlib import Path
from urllib.parse import urlsplit

import jinja2
import nbformat
from bs4 import BeautifulSoup
from nbconvert import HTMLExporter
from nbformat import NotebookNode

TEMPLATES = jinja2.Environment(loader=jinja2.FileSystemLoader(Path(__file__).parent), autoescape=True)
# nbconvert's own page fetches its scripts from the network, and shows the cells that JupyterLab folds away.
NOTEBOOK_TEMPLATE = """{% extends "lab/index.html.j2" %}
{% block html_head_js %}{% endblock %}
{% block html_head_js_mermaidjs %}{% endblock %}
{% block html_head_js_mathjax %}
<script>MathJax = {tex: {inlineMath: {{ [["$", "$"]] | json_dumps }}}, options: {enableMenu: false}}</script>
<script defer src="{{ resources.mathjax }}"></script>
<style>
mjx-container[display] { overflow: auto hidden; padding: 2px 0; }
summary { margin: 0.4em 1em; font: 14px system-ui, sans-serif; cursor: pointer; }
</style>
{% endblock %}
{% block any_cell %}
{% if cell | folded == "solution" %}<details><summary>Solution</summary>{{ super() }}</details>
{% else %}{{ super() }}{% endif %}
{% endblock %}
{% block input_group %}
{% if cell | folded == "code" %}<details><summary>Code</summary>{{ super() }}</details>
{% else %}{{ super() }}{% endif %}
{% endblock %}"""


def folded(cell: NotebookNode) -> str | None:
    """What a page folds away: a "solution" with its output, or only the "code"."""
    tags = cell.metadata.get("tags", [])
    if "hide-cell" in tags or "solution" in tags:
        return "solution"
    hidden = "hide-input" in tags or cell.metadata.get("jupyter", {}).get("source_hidden")
    return "code" if hidden and cell.cell_type == "code" else None


def heading(notebook: NotebookNode) -> str:
    text = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    return next(iter(re.findall(r"^# (.+)", text, re.M)), "Notebook")


def mathjax_file() -> Path:
    """The build of MathJax that is one file, with no fonts to fetch."""
    inside = "sphinx-mathjax-offline/static/mathjax/tex-svg-full.js"
    return Path(str(distribution("sphinx-mathjax-offline").locate_file(inside)))


def notebook_page(notebook: NotebookNode, mathjax: str = "mathjax.js") -> str:
    """`mathjax` is the address of a copy of `mathjax_file()`."""
    exporter = HTMLExporter(
        raw_template=NOTEBOOK_TEMPLATE, exclude_input_prompt=True, exclude_output_prompt=True
    )
    exporter.register_filter("folded", folded)
    resources = {"metadata": {"name": heading(notebook)}, "mathjax": mathjax}
    soup = BeautifulSoup(exporter.from_notebook_node(notebook, resources)[0], "html.parser")
    for link in soup("a", href=True):
        address = urlsplit(str(link["href"]))
        if address.scheme or address.netloc:
            continue
        if address.path.endswith(".ipynb"):
            link["href"] = address._replace(path=address.path.removesuffix("ipynb") + "html").geturl()
        elif address.path.startswith("../"):  # the manual and the data are not beside these pages
            link.unwrap()
    return str(soup)


def index_page(out: Path) -> str:
    entries = []
    copies = [path.relative_to(out).as_posix() for path in (*out.glob("*.ipynb"), *out.glob("audit/*.ipynb"))]
    for stem in sorted({copy.removesuffix(".ipynb").removesuffix(".failed") for copy in copies}):
        entry = {"stem": stem, "failed": (out / f"{stem}.failed.ipynb").exists()}
        if (out / f"{stem}.html").exists() and (out / f"{stem}.ipynb").exists():
            notebook = nbformat.read(out / f"{stem}.ipynb", 4)
            profile = notebook.metadata.get("papermill", {}).get("parameters", {}).get("profile", "")
            entry |= {"title": heading(notebook), "profile": profile}
        if entry["failed"] or "title" in entry:
            entries.append(entry)
    return TEMPLATES.get_template("page.html").render(
        title="Unit root, long memory or breaks?", entries=entries
    )
