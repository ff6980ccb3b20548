"""`make refresh` and `make paper`: the only code that rewrites tracked files. It needs a checkout."""

import json
import os
import sys
from pathlib import Path
from typing import Any

import nbformat
import pandas as pd

from breakroots.compendium import execute, ledger, pages
from breakroots.compendium.files import write_whole
from breakroots.compendium.study import results_name

KERNEL = {"display_name": "Python 3 (ipykernel)", "language": "python", "name": "python3"}


def refresh(path: Path) -> None:
    """Execute in place, and keep nothing that tells when or where."""
    before = path.read_bytes()
    notebook = execute.execute(path, {}, cwd=path.parent)
    notebook.metadata = nbformat.from_dict({"kernelspec": KERNEL, "language_info": {"name": "python"}})
    for cell in notebook.cells:
        kept = {key: value for key, value in cell.metadata.items() if key in ("tags", "jupyter") and value}
        cell.metadata = nbformat.from_dict(kept)
        for output in cell.get("outputs", []):
            if any(place in str(output) for place in (f"{path.parents[1]}/", f"{sys.prefix}/", "ipykernel_")):
                raise ValueError(f"An output names a path of this machine: {str(output)[:400]}")
    if path.read_bytes() != before:
        raise ValueError("The notebook was edited while it ran, so it was left as it is.")
    write_whole(path, nbformat.writes(notebook) + "\n")


def publish(out: Path, root: Path, name: str, cost: dict[str, Any]) -> None:
    """Copy one notebook's results from `out` into the checkout at `root`."""
    about = json.loads((out / f"results/{name}.json").read_bytes())
    files = about.pop("files")
    for file in files:
        write_whole(root / ("data" if file.startswith("results/") else "") / file, (out / file).read_bytes())
    for figure in root.glob(f"figures/{name}_*.png"):
        if figure.name not in about["figures"]:
            figure.unlink()
    if files:
        write_whole(root / f"data/results/{name}.json", json.dumps({"cost": cost} | about, indent=1) + "\n")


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
        overview.append([number, f"[{heading}](../notebooks/{notebook.name})", *counts.sum()])
        links: dict[str, list[str]] = {exhibit: [] for exhibit in counts.index}
        for file, exhibit in about["figures"].items():
            label = file.removeprefix(f"{path.stem}_").removesuffix(".png")
            links.setdefault(exhibit or "Other figures", []).append(f"[{label}](../figures/{file})")
        counts = counts.astype(str).reindex(list(links), fill_value="")
        rows = [[exhibit, ", ".join(figures), *counts.loc[exhibit]] for exhibit, figures in links.items()]
        sections += [f"## Paper {number}: {heading}", _markdown_table(["exhibit", "figures"], rows)]
        sections += ["\n".join(f"- {finding}" for finding in about["findings"])]
    if not ledgers:
        return {}
    everything = pd.concat(ledgers)
    overview.append(["all", "", *ledger.verdict_counts(everything).sum()])
    page = [
        "# Replication",
        "`make paper` generates this page from [the ledger](../data/results/ledger.csv). It has a row for "
        f"each of the {len(everything):,} printed numbers and a note on each that is not a match.",
        _markdown_table(["paper", "notebook"], overview),
        ledger.RULE,
        *filter(None, sections),
    ]
    return {
        "data/results/ledger.csv": ledger.cells_csv(everything),
        "docs/replication.md": "\n\n".join(page) + "\n",
    }


def _markdown_table(labels: list[str], rows: list[list[Any]]) -> str:
    lines = [[*labels, *ledger.VERDICTS], ["---"] * len(labels) + ["---:"] * len(ledger.VERDICTS), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def paper(path: Path, jobs: int | None) -> None:
    import fcntl  # not on Windows, where this module is still imported by the tests

    root = path.parents[1]
    out = root / "build/paper"
    cost = execute.run(path, out, {"profile": "paper", "jobs": jobs})
    if cost is None:
        raise ValueError("Its stored results were left as they were.")
    with open(out / ".lock", "w") as lock:  # runs of other notebooks rewrite the same ledger
        fcntl.flock(lock, fcntl.LOCK_EX)
        publish(out, root, results_name(int(path.name[:2])), cost | {"jobs": jobs, "cores": os.cpu_count()})
        for file, text in summaries(root).items():
            write_whole(root / file, text)


def main(task: str, *numbers: str) -> int:
    failures, jobs = 0, int(os.environ.get("JOBS") or 0) or None
    try:
        paths = execute.find_notebooks(numbers)
    except ValueError as error:
        sys.exit(str(error))
    for path in paths:
        try:
            paper(path, jobs) if task == "paper" else refresh(path)
            print(f"{path.name}: done", flush=True)
        except ValueError as error:
            failures += 1
            print(f"{path.name}: {error}", file=sys.stderr)
    return min(failures, 1)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
