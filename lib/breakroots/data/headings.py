"""The headings of a table's columns: which line holds them, and what the usual ones mean."""

import re

import numpy as np

from ..dates.forms import DATE_HEADING, is_date
from ..dates.labels import fold
from .grid import SAMPLE_ROWS, Grid, filled
from .values import is_number

# Headings, to be matched against `fold(heading)`: of the series' names, and of remarks on single values.
NAME_HEADING = re.compile(
    r"(series|country|indicator|variable|item|unique|panel)?(id|name|code|key)|series|country|indicator|variable"
    r"|geo|refarea|location|region|state|entity|ticker|symbol|subject|measure"
)
CODE_HEADING = re.compile(rf"{NAME_HEADING.pattern}|.*(id|code|key|no\.?|nr\.?|number)|station|site")
REMARK_HEADING = re.compile(r"obs.+|.*(flag|status|note|comment).*")
SUMMARY = re.compile(r"(grand )?(total|sum|mean|average)\b", re.IGNORECASE)
_UNIT = re.compile(r"[(\[].*[)\]]|[%$€£¥]|units?|per ?cent|.{0,12}= ?100", re.IGNORECASE)
# Spaces split prose into cells too, so there the header must be among this many lines above the data.
_NEAR = 3


def heads_names(heading: str) -> bool:
    return NAME_HEADING.fullmatch(fold(heading)) is not None


def heads_dates(heading: str) -> bool:
    return DATE_HEADING.fullmatch(fold(heading)) is not None


def find_header(above: Grid, body: Grid, when: int | None) -> int | None:
    """The row of `above` that names the columns, among titles, group names, units and export details."""
    used = (body.cells[:SAMPLE_ROWS] != "").any(axis=0)
    others = np.arange(len(used)) != when
    candidates = range(len(above))[-SAMPLE_ROWS:]
    if above.separator == " ":
        candidates = candidates[-_NEAR:]
    ranks = {}
    for row in candidates:
        names = list(filter(None, above.cells[row, used & others]))
        if not names or (above.separator == " " and not _fits(above, row, body)):
            continue
        corner = fold(above.cells[row, when or 0])
        ranks[row] = (  # in order of importance
            heads_dates(corner) or corner == "title",
            not all(_UNIT.fullmatch(name) or (is_date(name) and not is_number(name)) for name in names),
            2 * sum(not is_number(name) for name in names) > used[others].sum(),  # not codes or weights
            len(set(names)),
            filled(above.cells[row, others]),
            corner != "",
            row,
        )
    return max(ranks, key=ranks.__getitem__, default=None)


def _fits(above: Grid, row: int, body: Grid) -> bool:
    """Whether a line of words can head the columns. The last may lack one, which is reported later."""
    lacking = body.widths[0] - above.widths[row]
    return lacking == 0 or (lacking == 1 and row == len(above) - 1)


def column_names(above: Grid, header: int | None, when: int | None) -> tuple[list[str], list[int]]:
    """Each column's name, and the rows that they came from. A second row may tell repeated names apart."""
    if header is None:
        return [""] * len(above.columns), []
    cells = above.lined_up(above.widths[header])
    names = list(cells[header])
    columns = [column for column in range(len(names)) if column != when]
    if header + 1 < len(above) and _heads_groups(cells[header, columns], cells[header + 1, columns]):
        for column, group in zip(columns, fill_forward(cells[header, columns]), strict=True):
            names[column] = ",".join(filter(None, [group, cells[header + 1, column]]))
        return names, [header, header + 1]
    given = [names[column] for column in columns if names[column]]
    if len(set(given)) == len(given):
        return names, [header]
    for row in sorted(range(len(above)), key=lambda row: abs(row - header))[1:3]:
        groups = fill_forward(cells[row, columns])  # a merged cell spans its group
        joined = list(names)
        for column, group in zip(columns, groups, strict=True):
            joined[column] = f"{group},{names[column]}" if row < header else f"{names[column]},{group}"
        if all(groups) and len({joined[column] for column in columns}) == len(columns):
            return joined, [header, row]
    return names, [header]


def _heads_groups(upper: np.ndarray, lower: np.ndarray) -> bool:
    """Whether the upper row names groups of columns, in each of which the lower repeats its headings."""
    under_groups = set(lower[upper != ""])
    beside = list(filter(None, lower[upper == ""]))
    return bool(upper[0]) and len(set(beside)) < len(beside) and under_groups.isdisjoint(["", *beside])


def fill_forward(cells: np.ndarray) -> np.ndarray:
    """Each empty cell takes the text of the last filled one before it."""
    last_filled = np.maximum.accumulate(np.where(cells != "", np.arange(len(cells)), 0))
    return cells[last_filled]
