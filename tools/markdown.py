"""Tables for the generated pages of the manual."""

from collections.abc import Iterable
from typing import Any


def markdown(header: list[str], rows: Iterable[Iterable[Any]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)
