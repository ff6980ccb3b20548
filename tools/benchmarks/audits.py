"""What each audit costs at its paper's scale, on one worker."""

import io
import time
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any

import matplotlib
import nbformat

from tools.markdown import markdown

AUDITS = Path(__file__).resolve().parents[2] / "notebooks/audit"


def audit_seconds(path: Path) -> float:
    matplotlib.use("agg")
    scope: dict[str, Any] = {"display": print}
    start = time.process_time()
    with redirect_stdout(io.StringIO()), matplotlib.rc_context():
        for cell in nbformat.read(path, 4).cells:
            if cell.cell_type == "code":
                exec(cell.source, scope)
                if "parameters" in cell.metadata.get("tags", []):
                    scope |= {"profile": "paper", "jobs": 1}
    return time.process_time() - start


def paper_profile() -> str:
    seconds = {path.name[:2]: audit_seconds(path) for path in sorted(AUDITS.glob("*.ipynb"))}
    seconds["all"] = sum(seconds.values())
    return markdown(["audit", "processor time"], [[name, f"{cost:,.0f} s"] for name, cost in seconds.items()])
