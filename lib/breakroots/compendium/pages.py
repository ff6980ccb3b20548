"""Executed notebooks as HTML: full copies, their index, and the self-contained report."""

import re
from pathlib import Path
from urllib.parse import urlsplit

import jinja2
import nbformat
from bs4 import BeautifulSoup
from nbconvert import HTMLExporter
from nbformat import NotebookNode

TEMPLATES = jinja2.Environment(loader=jinja2.FileSystemLoader(Path(__file__).parent), autoescape=True)
# nbconvert's own page shows the code that JupyterLab folds away.
FOLDING = """{% extends "lab/index.html.j2" %}
{% block input_group %}
{% if cell.metadata.get("jupyter", {}).get("source_hidden") %}
<details><summary style="margin: 0.4em 1em; font: 14px system-ui, sans-serif; cursor: pointer">
{{ "Solution" if "solution" in cell.metadata.get("tags", []) else "Code" }}</summary>{{ super() }}</details>
{% else %}{{ super() }}{% endif %}
{% endblock %}"""


def heading(notebook: NotebookNode) -> str:
    text = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    return next(iter(re.findall(r"^# (.+)", text, re.M)), "Notebook")


def notebook_page(notebook: NotebookNode) -> str:
    exporter = HTMLExporter(raw_template=FOLDING, exclude_input_prompt=True, exclude_output_prompt=True)
    page, _ = exporter.from_notebook_node(notebook, {"metadata": {"name": heading(notebook)}})
    soup = BeautifulSoup(page, "html.parser")
    for link in soup("a", href=True):
        address = urlsplit(str(link["href"]))
        if address.path.endswith(".ipynb") and not address.netloc:
            link["href"] = address._replace(path=address.path.removesuffix("ipynb") + "html").geturl()
    return str(soup)


def report_page(notebook: NotebookNode, title: str, hidden: set[str], tables: list[str]) -> str:
    """Text and outputs alone, less the cells with a `hidden` tag, and with nothing to fetch."""
    exporter = HTMLExporter(
        template_name="basic", exclude_input=True, exclude_output_prompt=True, exclude_anchor_links=True
    )
    notebook.cells = [cell for cell in notebook.cells if not hidden & set(cell.metadata.get("tags", []))]
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.outputs = [output for output in cell.outputs if output.get("name") != "stderr"]
    body, _ = exporter.from_notebook_node(notebook)
    return TEMPLATES.get_template("page.html").render(title=title, body=body, tables=tables)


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
