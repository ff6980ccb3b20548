"""Gather the book's sources in the layout of the repository, so that their links hold, and run Sphinx."""

import copy
import inspect
import json
import shutil
import subprocess
import sys
import tempfile
from importlib import import_module
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from breakroots.compendium import edits, execute, pages

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
LINKED = ["data", "docs", "figures", "lib", "tests", "tools"]  # pages may offer their files to download
MANUAL = [  # in this order, and then any other page
    *("docs/glossary", "docs/api", "docs/diagnosis", "docs/breaks", "docs/forecasts", "docs/report"),
    *("docs/reading-files", "docs/command-line", "docs/replication", "docs/calibration", "docs/performance"),
    "data/README",
]
REFERENCE = {
    "breakroots": "Tests, diagnosis and data",
    "breakroots.batch": "Many series at once",
    "breakroots.processes": "Simulated series",
    "breakroots.compendium": "Notebooks",
}


def code(notebook: NotebookNode) -> list[str]:
    return edits.fingerprints(cell.source for cell in notebook.cells if cell.cell_type == "code")


def chapter(path: Path, executed: Path | None) -> NotebookNode:
    """A notebook, with the outputs of its run in `executed` if that ran this code on the bundled data."""
    notebook = nbformat.read(path, 4)
    if executed and (executed / execute.place(path)).exists():
        run = nbformat.read(executed / execute.place(path), 4)
        ours = [cell for cell in notebook.cells if cell.cell_type == "code"]
        theirs = [c for c in run.cells if c.cell_type == "code" and "injected-parameters" not in tags(c)]
        if code(run) == code(notebook) and len(ours) == len(theirs):
            for cell, fresh in zip(ours, theirs, strict=True):
                cell.outputs = fresh.outputs
    return notebook


def dressed(notebook: NotebookNode) -> NotebookNode:
    """A copy that tells MyST-NB what to fold, and what each figure shows."""
    notebook = copy.deepcopy(notebook)
    for cell in notebook.cells:
        what = pages.folded(cell)
        if what and cell.cell_type == "markdown":
            start = f'<details class="hide tag_hide-cell"><summary>Show the {what}</summary>'
            cell.source = f"{start}\n\n{cell.source}\n\n</details>"
        elif what:
            cell.metadata.tags = sorted({*tags(cell), "hide-cell" if what == "solution" else "hide-input"})
            cell.metadata.mystnb = {f"code_prompt_{x}": f"{x.title()} the {what}" for x in ("show", "hide")}
        for output in cell.get("outputs", []):
            if alt := output.get("metadata", {}).get("alt"):
                cell.metadata.setdefault("mystnb", {}).setdefault("image", {"alt": alt})
    return notebook


def tags(cell: NotebookNode) -> list[str]:
    return cell.metadata.get("tags", [])


def write_reference(folder: Path) -> list[str]:
    """A page for each public module, with a summary table that makes a page for each of its names."""
    folder.mkdir()
    for name, title in REFERENCE.items():
        module = import_module(name)
        names = [public for public in module.__all__ if callable(getattr(module, public))]
        lines = [title, "=" * len(title), "", f"``import {name}``", "", f".. currentmodule:: {name}", ""]
        lines += [".. autosummary::", "   :nosignatures:", "", *(f"   {public}" for public in names), ""]
        lines += [".. toctree::", "   :hidden:", "", *(f"   {name}/{public}" for public in names)]
        (folder / f"{name}.rst").write_text("\n".join(lines) + "\n", encoding="utf-8")
        (folder / name).mkdir()
        for public in names:
            kind = "class" if inspect.isclass(getattr(module, public)) else "function"
            lines = [public, "=" * len(public), "", f".. currentmodule:: {name}", ""]
            lines += [f".. auto{kind}:: {public}"]
            # In a folder of their own, as "fdf" and "FDF" are one file name on some systems.
            (folder / name / f"{public}.rst").write_text("\n".join(lines) + "\n", encoding="utf-8")
    return [f"reference/{name}" for name in REFERENCE]


def gather(source: Path, chapters: dict[Path, NotebookNode]) -> None:
    for folder in LINKED:
        shutil.copytree(ROOT / folder, source / folder, ignore=shutil.ignore_patterns(".*", "__pycache__"))
    for file in ROOT.iterdir():
        if file.is_file() and not file.name.startswith("."):
            shutil.copy(file, source)
    parts: dict[str, list[str]] = {"Lessons": [], "Audits": []}
    for place, notebook in chapters.items():
        (source / place).parent.mkdir(parents=True, exist_ok=True)
        nbformat.write(dressed(notebook), source / place)
        entry = f"{place.name[:2]} {pages.heading(notebook)} <{place.with_suffix('').as_posix()}>"
        parts["Audits" if execute.is_audit(place) else "Lessons"].append(entry)
    manual = {"data/README", *(f"docs/{page.stem}" for page in ROOT.glob("docs/*.md"))}
    parts["Manual"] = [*(name for name in MANUAL if name in manual), *sorted(manual - set(MANUAL))]
    parts["Reference"] = write_reference(source / "reference")
    parts["Project"] = [page.stem for page in sorted(ROOT.glob("*.md")) if page.stem != "README"]
    sidebar = [
        "\n".join(["```{toctree}", ":hidden:", f":caption: {caption}", "", *entries, "```"])
        for caption, entries in parts.items()
    ]
    front = (source / "README.md").rename(source / "index.md")
    front.write_text("\n\n".join([front.read_text(encoding="utf-8"), *sidebar]), encoding="utf-8")


def write_downloads(folder: Path, chapters: dict[Path, NotebookNode]) -> None:
    """Each page's source again as a script: that is all that a page opened from disk may read."""
    for place, notebook in chapters.items():
        nbformat.write(notebook, folder / place)  # as its author wrote it, not as dressed
    for file in [path for path in folder.rglob("*") if path.is_file()]:
        script = f"saveFile({json.dumps(file.name)}, {json.dumps(file.read_text(encoding='utf-8'))});"
        file.with_name(f"{file.name}.js").write_text(script, encoding="ascii")


def build(out: Path, executed: Path | None = None) -> int:
    """Write the book to `out`. The status is not 0 if Sphinx warns, as it does of a broken link."""
    chapters = {Path("notebooks", execute.place(p)): chapter(p, executed) for p in execute.find_notebooks()}
    with tempfile.TemporaryDirectory() as scratch:
        source, site = Path(scratch, "source"), Path(scratch, "site")
        gather(source, chapters)
        options = ["-q", "-W", "--keep-going", "-c", str(HERE), "-d", str(Path(scratch, "doctrees"))]
        status = subprocess.run([sys.executable, "-m", "sphinx", *options, source, site]).returncode
        if (site / "index.html").exists():
            (site / ".nojekyll").touch()  # or GitHub Pages would drop the folders that begin with _
            shutil.copy(pages.mathjax_file(), site / "_static/mathjax.js")
            write_downloads(site / "_sources", chapters)
            if (out / "searchindex.js").exists():  # an earlier book, some of whose pages may be gone
                shutil.rmtree(out)
            shutil.copytree(site, out, dirs_exist_ok=True)
    return status
