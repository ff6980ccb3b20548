"""Text and tables that pdfLaTeX compiles with no package, within the width of the page."""

import math
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

import pandas as pd

from .text import fixed

_ASCII = {character: "\\" + character for character in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "]": "{]}",
}
_GREEK = """αalpha βbeta γgamma δdelta εvarepsilon ζzeta ηeta θtheta ιiota κkappa λlambda μmu νnu ξxi πpi ρrho
    ςvarsigma σsigma τtau υupsilon φphi χchi ψpsi ωomega ΓGamma ΔDelta ΘTheta ΛLambda ΞXi ΠPi ΣSigma ΥUpsilon
    ΦPhi ΨPsi ΩOmega"""
_MATHS = "∆Delta ×times ÷div ±pm ≤leq ≥geq ≠neq ≈approx ∞infty ∑Sigma √surd →rightarrow ·cdot •bullet"
_LETTERS = """ßss æae ÆAE œoe ŒOE øo ØO łl ŁL ıi £pounds €texteuro ¥textyen ¢textcent °textdegree §S
    ‰textperthousand ©copyright ®textregistered †dag –textendash —textemdash"""
_LOOKALIKES = dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧοĐđ‐⁄", "ABEZHIKMNOPTXoDd-/", strict=True))
_QUOTES = {"‘": "`", "’": "'", "“": "``", "”": "''", "„": ",,", "«": "``", "»": "''"}
_KNOWN = (
    {entry[0]: rf"\ensuremath{{\{entry[1:]}}}" for entry in (*_GREEK.split(), *_MATHS.split())}
    | {entry[0]: rf"\{entry[1:]}{{}}" for entry in _LETTERS.split()}
    | {"−": r"\ensuremath{-}"}
    | _LOOKALIKES
    | _QUOTES
    | _ASCII
)
# Combining marks, and the accents of LaTeX's default font. It has no others, such as the ogonek.
_ACCENTS = {
    chr(0x300 + offset): command
    for offset, command in zip(
        (0, 1, 2, 3, 4, 6, 7, 8, 10, 11, 12, 35, 38, 39), "`'^~=u.\"rHvdcc", strict=True
    )
}

# Lengths are in ems of \footnotesize, on the narrowest usual page: the 345 points of the class "article".
PAGE_WIDTH = 40.0
COLUMN_GAP = 0.8
LINES_A_PAGE = 48
LONGEST_WORD = 7.5  # a longer one may be broken
PROSE_WIDTH = 18.0  # the least for a column of whole sentences


def latex_escape(text: object) -> str:
    """Any text as LaTeX. What pdfLaTeX's fonts lack prints as ?, and as itself in XeLaTeX and LuaLaTeX."""
    characters = unicodedata.normalize("NFC", str(text))
    parts = []
    for lacking, run in groupby(characters, key=lambda character: _spell(character) is None):
        letters = "".join(run)
        if lacking:
            parts.append(rf"{{\ifdefined\Umathcode {letters}\else {'?' * len(letters)}\fi}}")
        else:
            parts += [_spell(letter) or "" for letter in letters]
    return "".join(parts)


def _spell(character: str) -> str | None:
    """One character in ASCII commands, or None if there are none for it."""
    if character in _KNOWN:
        return _KNOWN[character]
    if character.isspace() or not character.isprintable():
        return " "
    if character.isascii():
        return character
    parts = unicodedata.normalize("NFKD", character)
    base = [part for part in parts if not unicodedata.combining(part)]
    if parts == character or None in (spelt := [_spell(part) for part in base]):
        return None
    text = "".join(map(str, spelt))
    for mark in parts:
        if mark in _ACCENTS and text.isalpha():
            text = rf"\{_ACCENTS[mark]}{{{text}}}"
    kind = unicodedata.decomposition(character).partition(" ")[0]
    if kind in ("<sub>", "<super>"):
        return rf"\text{kind[1:-1]}script{{{text}}}"
    return text


def _width(text: str) -> float:
    """The printed width in ems, erring on the wide side."""
    total = 0.0
    for character in unicodedata.normalize("NFKC", text):
        if character in " .,:;'!()-ijlft":
            total += 0.36
        elif character in "mw" or character.isascii() and character.isupper() and character not in "MW":
            total += 0.8
        elif character.isascii() and (character.islower() or character.isdigit()):
            total += 0.52
        else:
            total += 1.05
    return total


def wrappable(text: str) -> str:
    """`latex_escape`, with leave to break a line anywhere inside a very long word."""
    words = []
    for word in unicodedata.normalize("NFC", text).split():
        pieces = list(word) if _width(word) > 2 * LONGEST_WORD else [word]
        words.append(r"\allowbreak{}".join(map(latex_escape, pieces)))
    return " ".join(words)


def _in_lines(text: str) -> str:
    return r"\par ".join(map(wrappable, text.splitlines()))


def _height(text: str, width: float) -> int:
    return sum(math.ceil(_width(line) / width) for line in text.splitlines() if line)


@dataclass(frozen=True)
class _Column:
    cells: list[str]  # the heading first
    alignment: str

    @property
    def natural(self) -> float:
        """The width at which no line is wrapped."""
        return max((_width(line) for cell in self.cells for line in cell.splitlines()), default=0.0)

    @property
    def least(self) -> float:
        """The width of the longest word, or more in a column of sentences."""
        if self.natural > PAGE_WIDTH:
            return PROSE_WIDTH
        words = (word for cell in self.cells for word in cell.split())
        return min(max(map(_width, words), default=0.0), 2 * LONGEST_WORD)


def to_latex(frame: pd.DataFrame, remarks: Sequence[str] = (), note: str = "") -> str:
    """A table as one tabular, or as several if it is too wide or too long for a page.

    Each repeats the headings and the first column. Text is wrapped, and empty columns are left out.
    A row's remark runs across the table beneath it. A table with a `note` is set as in a journal:
    its cells are centred, and its headings are kept as they are.
    """
    columns: list[_Column] = []
    for name, values in frame.items():
        of_text = r"\centering" if note and columns else r"\raggedright"
        alignment = r"\raggedleft" if values.dtype.kind in "fiu" else of_text
        heading = str(name) if note else str(name).replace("_", " ")
        columns.append(_Column([heading, *map(fixed, values)], alignment))
    names, *others = columns
    groups: list[list[_Column]] = [[names]]
    for column in (column for column in others if any(column.cells[1:])):
        if sum(each.least + COLUMN_GAP for each in (*groups[-1], column)) > PAGE_WIDTH:
            groups.append([names])
        groups[-1].append(column)
    blocks = [block for group in groups for block in _tabulars(group, remarks or [""] * len(frame))]
    if note:
        blocks.append(rf"\noindent\raggedright {wrappable(note)}")
    start = f"{{\\footnotesize\\setlength{{\\tabcolsep}}{{{COLUMN_GAP / 2}em}}\n"
    return start + "\\par\\medskip\n".join(blocks) + "\\par}\n"


def _widths(columns: Sequence[_Column]) -> list[float]:
    """Each column's least width, and a share of the room left in proportion to what it could use."""
    room = PAGE_WIDTH - sum(column.least + COLUMN_GAP for column in columns)
    wanted = [min(column.natural, PAGE_WIDTH) - column.least for column in columns]
    share = min(1.0, room / sum(wanted)) if sum(wanted) else 0.0
    return [column.least + share * more for column, more in zip(columns, wanted, strict=True)]


def _tabulars(columns: Sequence[_Column], remarks: Sequence[str]) -> Iterator[str]:
    widths = _widths(columns)
    layout = "".join(map(_paragraph, widths))
    whole_width = sum(widths) + COLUMN_GAP * (len(widths) - 1)

    def line(row: Sequence[str]) -> str:
        cells = (f"{column.alignment} {_in_lines(cell)}" for column, cell in zip(columns, row, strict=True))
        return " & ".join(cells) + r" \tabularnewline"

    head, *body = zip(*(column.cells for column in columns), strict=True)
    pages: list[list[str]] = [[]]
    used = 0
    for row, remark in zip(body, remarks, strict=True):
        if len(row) > 1 and not any(row[1:]):
            continue
        lines = max(map(_height, row, widths)) + _height(remark, whole_width)
        if used and used + lines > LINES_A_PAGE:
            pages.append([])
            used = 0
        pages[-1].append(line(row))
        if remark:
            across = rf"\multicolumn{{{len(row)}}}{{@{{}}{_paragraph(whole_width)}@{{}}}}"
            pages[-1].append(rf"{across}{{\raggedright\itshape {wrappable(remark)}}} \tabularnewline")
        used += lines
    top = [rf"\noindent\begin{{tabular}}{{@{{}}{layout}@{{}}}}", r"\hline", line(head), r"\hline"]
    for rows in pages:
        yield "\n".join([*top, *rows, r"\hline", r"\end{tabular}", ""])


def _paragraph(width: float) -> str:
    return rf"p{{{width / PAGE_WIDTH:.3f}\linewidth}}"


def captioned_values(title: str, rows: Sequence[tuple[str, str]]) -> str:
    """A tabular of two columns under a title."""
    lines = [
        r"\begin{tabular}{@{}p{0.3\linewidth}p{0.6\linewidth}@{}}",
        rf"\multicolumn{{2}}{{@{{}}p{{0.9\linewidth}}@{{}}}}{{\raggedright {wrappable(title)}}} \\",
        r"\hline",
        *(
            rf"\raggedright {wrappable(caption)} & \raggedright {wrappable(value)} \tabularnewline"
            for caption, value in rows
        ),
        r"\hline",
        r"\end{tabular}",
    ]
    return "\n".join(lines) + "\n"
