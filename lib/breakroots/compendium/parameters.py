"""A notebook's parameters. papermill only warns about a misspelt one, so the check is made here."""

import ast
import difflib
import re
from collections.abc import Collection, Iterable
from itertools import pairwise
from typing import Any

from IPython import get_ipython

STANDARD = {"profile", "jobs", "scheduler", "out", "check"}
PROFILES = ("quick", "paper")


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
    return list(value) if isinstance(value, tuple) else value  # papermill would turn a tuple into text


def require_known(given: Iterable[str], known: Collection[str]) -> None:
    for name in given:
        if name not in known:
            hint = "".join(f" Did you mean {x!r}?" for x in difflib.get_close_matches(name, known, 1))
            raise ValueError(f"Unknown parameter {name!r}.{hint} The parameters are: {', '.join(known)}.")


def injected() -> list[str]:
    """The names that papermill set in this kernel, checked against the parameters cell run before them."""
    shell = get_ipython()
    for defaults, cell in pairwise(shell.user_ns.get("In", []) if shell else []):
        if cell.startswith("# Parameters\n") and "profile" in defaults and "profile" in assigned(defaults):
            require_known(assigned(cell), assigned(defaults))
            return assigned(cell)
    return []
