"""Rewrite the tracked files that running the notebooks makes.

python tools/maintain.py refresh [NN or path]...   execute in place, in the quick profile
python tools/maintain.py paper [NN or path]...     store an audit's results and figures; JOBS=n workers
python tools/maintain.py summarise                 the ledger and docs/replication.md, from those results
"""

import json
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import nbformat
import pandas as pd

from breakroots.compendium import edits, execute, ledger, pages
from breakroots.compendium.experiments import results_name
from breakroots.compendium.interrupts import interruptible
from breakroots.results.files import write_whole

KERNEL = {"display_name": "Python 3 (ipykernel)", "language": "python", "name": "python3"}


def root_of(path: Path) -> Path:
    return path.parents[2 if execute.is_audit(path) else 1]


def code_of(path: Path) -> list[str]:
    """The fingerprints of the cells, by which a Study knows that nobody has edited them."""
    return edits.fingerprints(
        cell.source for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"
    )


@contextmanager
def vouching_for(path: Path) -> Iterator[None]:
    """Let an edited audit keep its stored results, provided that its run passes the check against them."""
    about = root_of(path) / f"data/results/{results_name(int(path.name[:2]))}.json"
    if not execute.is_audit(path) or not about.exists():
        yield
        return
    before = about.read_bytes()
    write_whole(about, json.dumps(json.loads(before) | {"code": code_of(path)}, indent=1) + "\n")
    try:
        yield
    except BaseException:
        write_whole(about, before)
        raise


def refresh(path: Path) -> None:
    """Execute in place, and keep nothing that tells when or where."""
    before = path.read_bytes()
    with vouching_for(path):
        notebook = execute.execute(path, {}, cwd=path.parent)
    notebook.metadata = nbformat.from_dict({"kernelspec": KERNEL, "language_info": {"name": "python"}})
    for cell in notebook.cells:
        kept = {key: value for key, value in cell.metadata.items() if key in ("tags", "jupyter") and value}
        cell.metadata = nbformat.from_dict(kept)
        for output in cell.get("outputs", []):
            if any(
                place in str(output)
                for place in (f"{root_of(path)}{os.sep}", f"{sys.prefix}{os.sep}", "ipykernel_")
            ):
                raise ValueError(f"An output names a path of this machine: {str(output)[:400]}")
    if path.read_bytes() != before:
        raise ValueError("The notebook was edited while it ran, so it was left as it is.")
    write_whole(path, nbformat.writes(notebook) + "\n")


def publish(out: Path, root: Path, name: str, facts: dict[str, Any]) -> None:
    """Copy one notebook's results from `out` into the checkout at `root`."""
    about = json.loads((out / f"results/{name}.json").read_bytes())
    files = about.pop("files")
    for file in files:
        write_whole(root / ("data" if file.startswith("results/") else "") / file, (out / file).read_bytes())
    for figure in root.glob(f"figures/{name}_*.png"):
        if figure.name not in about["figures"]:
            figure.unlink()
    if files:
        write_whole(root / f"data/results/{name}.json", json.dumps(about | facts, indent=1) + "\n")


def summaries(root: Path) -> dict[str, str]:
    """The ledger and docs/replication.md, as the stored results of the papers give them."""
    ledgers, overview, sections = [], [], []
    for path in sorted(root.glob("data/results/paper*.csv")):
        number, about = (
            int(path.stem.removeprefix("paper")),
            json.loads(path.with_suffix(".json").read_bytes()),
        )
        cells = ledger.read_cells(path).query("published != ''").assign(paper=number)
        (notebook,) = root.glob(f"notebooks/{number:02}_*.ipynb")
        heading, counts = pages.heading(nbformat.read(notebook, 4)), ledger.verdict_counts(cells)
        ledgers.append(cells[ledger.LEDGER])
        link = f"[{heading}](../notebooks/{notebook.name})"
        if (notebook.parent / "audit" / notebook.name).exists():
            link += f", and its [audit](../notebooks/audit/{notebook.name})"
        overview.append([number, link, *counts.sum()])
        sections += [f"## Paper {number}: {heading}"]
        sections += ["\n".join(f"- {finding}" for finding in about["findings"])]
    if not ledgers:
        return {}
    everything = pd.concat(ledgers)
    overview.append(["all", "", *ledger.verdict_counts(everything).sum()])
    page = [
        "# Replication",
        "`make paper` generates this page from [the ledger](../data/results/ledger.csv). It has a row for "
        f"each of the {len(everything):,} printed numbers and a note on each that is not a match.",
        _markdown_table(["paper", "lesson"], overview),
        ledger.RULE,
        "Each audit counts the verdicts table by table. These are their findings.",
        *filter(None, sections),
    ]
    return {
        "data/results/ledger.csv": ledger.cells_csv(everything),
        "docs/replication.md": "\n\n".join(page) + "\n",
    }


def _markdown_table(labels: list[str], rows: list[list[Any]]) -> str:
    lines = [[*labels, *ledger.COUNTS], ["---"] * len(labels) + ["---:"] * len(ledger.COUNTS), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def summarise(root: Path) -> None:
    for file, text in summaries(root).items():
        write_whole(root / file, text)


def paper(path: Path, jobs: int | None) -> None:
    root, code = root_of(path), code_of(path)
    if (path.parent / "audit" / path.name).exists():
        raise ValueError("A lesson stores nothing. Give its audit, or its number.")
    out, name = root / "build/paper", results_name(int(path.name[:2]))
    (out / f"results/{name}.json").unlink(missing_ok=True)  # never publish an earlier run's
    cost = execute.run(path, out, {"profile": "paper", "jobs": jobs})
    if cost is None:
        raise ValueError("Its stored results were left as they were.")
    publish(out, root, name, {"cost": cost | {"jobs": jobs, "cores": os.cpu_count()}, "code": code})
    summarise(root)


@interruptible()
def main(task: str = "", *names: str) -> int:
    if task == "summarise":
        summarise(Path(__file__).resolve().parents[1])
        return 0
    if task not in ("refresh", "paper"):
        sys.exit(__doc__)
    try:
        groups = execute.find_groups(names)
    except ValueError as error:
        sys.exit(str(error))
    if task == "paper":
        paths = [group[-1] for group in groups]  # the audit, where there is one
    else:
        paths = [path for group in groups for path in group]
    failures, jobs = 0, int(os.environ.get("JOBS") or 0) or None
    for path in map(Path.resolve, paths):
        try:
            paper(path, jobs) if task == "paper" else refresh(path)
            print(f"{execute.place(path)}: done", flush=True)
        except (ValueError, OSError) as error:
            failures += 1
            print(f"{execute.place(path)}: {error}", file=sys.stderr)
    return min(failures, 1)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
