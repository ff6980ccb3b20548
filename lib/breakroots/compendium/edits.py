"""Is this kernel running the code that the stored results came with, or a reader's edit of it?"""

import ast
import hashlib
from collections.abc import Collection, Iterable, Sequence

from breakroots.compendium.parameters import STANDARD, cells_run


def _sets_a_standard_parameter(statement: ast.stmt) -> bool:
    match statement:
        case ast.Assign(targets=[ast.Name(id=name)], value=ast.Constant() | ast.UnaryOp()):
            return name in STANDARD
    return False


def fingerprint(cell: str) -> str:
    """A hash of a cell's statements, or "" if it has none that could change a design."""
    try:
        statements = ast.parse(cell).body
    except SyntaxError:  # none of it ran
        return ""
    # The text and not the tree, which differs between versions of Python.
    texts = [ast.get_source_segment(cell, s) or "" for s in statements if not _sets_a_standard_parameter(s)]
    return hashlib.sha256("\n".join(texts).encode()).hexdigest()[:12] if texts else ""


def fingerprints(cells: Iterable[str]) -> list[str]:
    return [mark for mark in map(fingerprint, cells) if mark]


def edited(known: Collection[str]) -> bool:
    """Whether a cell with an unknown fingerprint has run since the parameters cell last did."""
    return any(mark not in known for mark in fingerprints(cells_run()))


def skipped(known: Sequence[str]) -> bool:
    """Whether the cells that have run leave out one of those that come before them."""
    run = set(fingerprints(cells_run()))
    return not run.issuperset(known[: len(run)])
