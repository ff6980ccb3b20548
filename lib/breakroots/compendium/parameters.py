"""A notebook's parameters. papermill only warns about a misspelt one, so the check is made here."""

import ast
import difflib
import re
import sys
from collections.abc import Collection, Iterable
from typing import Any

STANDARD = {"profile", "jobs", "scheduler", "out", "check"}
LABELS = {"start", "end", "break_date", "column", "sheet"}  # whose 1990.10 is not 1990.1
PROFILES = ("quick", "paper")
INJECTED = "# Parameters\n"  # how papermill begins the cell that it adds


def assigned(source: str) -> list[str]:
    names = [node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Name)]
    return [name.id for name in names if isinstance(name.ctx, ast.Store)]


def from_text(name: str, text: str, source: str) -> Any:
    """A value typed on the command line, for a parameters cell with this `source`."""
    if re.search(rf"^{re.escape(name)} *= *(True|False)\b", source, re.MULTILINE):
        if text.lower() not in ("true", "false"):  # as text, "no" would count as True
            raise ValueError(f"The parameter {name} must be True or False, not {text!r}.")
        return text.lower() == "true"
    try:
        value = ast.literal_eval(text)
    except (ValueError, SyntaxError, TypeError):
        return text
    if name in LABELS and isinstance(value, int | float | tuple) and str(value) != text:
        return text
    return list(value) if isinstance(value, tuple) else value  # papermill would turn a tuple into text


def require_known(given: Iterable[str], known: Collection[str]) -> None:
    for name in given:
        if name not in known:
            hint = "".join(f" Did you mean {x!r}?" for x in difflib.get_close_matches(name, known, 1))
            raise ValueError(f"Unknown parameter {name!r}.{hint} The parameters are: {', '.join(known)}.")


def cells_run() -> list[str]:
    """The code that this kernel has run, from its last parameters cell on. Outside Jupyter there is none."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    cells = shell.user_ns.get("In", []) if shell else []
    for start in reversed(range(len(cells))):
        if not cells[start].startswith(INJECTED) and _declares_the_standard(cells[start]):
            return cells[start:]
    return cells


def _declares_the_standard(cell: str) -> bool:
    try:
        return set(assigned(cell)) >= STANDARD
    except SyntaxError:
        return False


def require_known_injected() -> None:
    """Check the names that papermill set in this kernel against the parameters cell run before them."""
    match cells_run():
        case [defaults, injected, *_] if injected.startswith(INJECTED) and _declares_the_standard(defaults):
            require_known(assigned(injected), assigned(defaults))
