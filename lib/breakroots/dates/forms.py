"""The ways in which people write a date, and the headings that they put over dates."""

import re
from functools import lru_cache
from typing import NamedTuple

from .labels import fold

# English, German, French, Spanish, Portuguese, Italian and Dutch, without accents.
_MONTH_NAMES = [
    "jan january januar janner janv janvier ene enero janeiro gen gennaio januari",
    "feb february februar febr fev fevr fevrier febrero fevereiro febbraio februari",
    "mar march marz maerz mrz mars marzo marco mrt maart",
    "apr april avr avril abr abril aprile",
    "may mai mayo maio mag maggio mei",
    "jun june juni juin junio junho giu giugno",
    "jul july juli juil juill juillet julio julho lug luglio",
    "aug august aout ago agosto augustus",
    "sep sept september septembre septiembre set setiembre setembro sett settembre",
    "oct october okt oktober octobre octubre out outubro ott ottobre",
    "nov november novembre noviembre novembro",
    "dec december dez dezember decembre dic diciembre dezembro dicembre",
]
MONTHS = {name: number for number, names in enumerate(_MONTH_NAMES, 1) for name in names.split()}
ROMAN_QUARTERS = {"i": 1, "ii": 2, "iii": 3, "iv": 4}

# Headings, to be matched against `fold(heading)`.
YEAR_HEADING = re.compile(r"[#%]?((fiscal|calendar)?years?|yr|yyyy|jahr|annee|ann?o|anio|jaar)")
HALF_HEADING = re.compile(r"half(-?year)?|semest(er|re)|halbjahr")
QUARTER_HEADING = re.compile(r"q|quarter|qtr|quartal|trim(estre)?|kwartaal")
MONTH_HEADING = re.compile(r"m|mm|mn|month|mon|mo|mth|monat|mois|mese?|maand")
DAY_HEADING = re.compile(r"dd|day|tag|jour|dia|giorno|dag")
WEEK_HEADING = re.compile(r"(iso)?week|wk|woche|kw|semaine|semana|settimana")
HOUR_HEADING = re.compile(r"time|hour|hr|hh|minute")
PART_HEADINGS = (HALF_HEADING, QUARTER_HEADING, MONTH_HEADING, WEEK_HEADING)
PERIOD_HEADING = re.compile(r"period(e|en|o)?")
DATE_HEADING = re.compile(
    rf"[#%]?({YEAR_HEADING.pattern}|{PERIOD_HEADING.pattern}|(obs(ervation)?|ref|trade|cal)?(dates?|dt)"
    r"|time(period|stamp)?|datetime|datum|fecha|quarter|month|week|day|yearmonth|yyyy(q|mm(dd)?))"
)
COUNTER_HEADING = re.compile(r"|t|n|no\.?|#|obs|observation|index|row(names?)?|unnamed:0")


class Form(NamedTuple):
    """`freq` is the frequency that the form suggests. The pattern's named groups are the date's fields."""

    freq: str
    pattern: re.Pattern[str]


_YEAR = r"(?P<year>[12]\d{3})"
_ANY_YEAR = r"(?:(?P<year>[12]\d{3})|(?P<short_year>\d\d))"
_GAP = r"(?: de |[-/.:_, ]{0,2})"
_NAME = r"(?P<name>[^\W\d_]{3,10})"
_QUARTER = r"(?:q|t|k|kw|(?:qtr|quarter|quartal|trim\.?|trimestre|kwartaal) ?)"
_ORDINAL = r"(?:\.|º|°|o|e|er|st|nd|rd|th)? ?"
# A year, quarter or month may be marked as provisional or have a note, as in 1990p and 1990 [YR1990].
_REMARK = r"(?: ?(?:\*+|[pre]|\((?:[a-z]|\d\d?)\)|\[[\w ]{1,12}\]))?"
_DAY = r"(?P<day>\d\d?)(?: ?(?:st|nd|rd|th|er|[º°])(?: of)?)?"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]{0,6},? )?"
_TIME = r"(?:[t ](?P<time>\d\d?:\d\d(?::\d\d(?:\.\d+)?)?(?: ?[ap]m)?(?: ?(?:z|utc|[-+]\d\d:?\d\d))?))?"
FORMS = [
    Form(freq, re.compile(pattern if freq == "D" else pattern + _REMARK, re.IGNORECASE))
    for freq, pattern in [
        ("D", rf"(?P<year>[012]\d{{3}})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?){_TIME}"),  # 1990-01-31
        ("Y", rf"(?:yr?|x|[cf]y ?)?{_YEAR}(?:\.0+|jj00|[年년]|13)?"),  # 1990; month 13 is the whole year
        ("Y", rf"(?:fy ?)?{_YEAR}[-/](?P<next_year>[12]\d{{3}})"),  # 1990/1991
        ("Y", r"AD (?P<year>\d{1,3})"),
        ("H", rf"{_YEAR}{_GAP}(?:h|s|half ?)0?(?P<half>[12])"),  # 1990-S1
        ("H", rf"[hs](?P<half>[12]){_GAP}{_YEAR}"),  # H1 1990
        ("Q", rf"{_YEAR}{_GAP}{_QUARTER}0?(?P<quarter>[1-4])"),  # 1990Q1
        ("Q", rf"{_QUARTER}(?P<quarter>[1-4]){_GAP}{_ANY_YEAR}"),  # Q1 1990
        ("Q", rf"(?P<quarter>[1-4]){_ORDINAL}(?![kt]\d\d$){_QUARTER}{_GAP}{_ANY_YEAR}"),  # 1st quarter 1990
        ("Q", rf"{_YEAR}{_GAP}(?P<quarter>[1-4]){_ORDINAL}(?![kt]$){_QUARTER}"),  # 1990 1st quarter
        ("Q", rf"{_YEAR}[-/.: ](?P<roman>i{{1,3}}|iv)"),  # 1990:IV
        ("M", rf"{_YEAR}{_GAP}mm?(?P<month>\d\d?)"),  # 1990M01
        ("M", rf"{_YEAR}[年년] ?(?P<month>\d\d?)[月월]"),
        ("M", rf"{_YEAR}[-/:](?P<part>\d\d?)"),  # 1990-01, but also 1990:1 and 1990-91
        ("M", rf"(?P<month>\d\d?)[-/]{_YEAR}"),  # 1/1990
        ("M", rf"(?P<month>0[1-9]|1[0-2])\.{_YEAR}"),  # 01.1990
        ("M", rf"{_YEAR}{_GAP}{_NAME}\.?"),  # 1990 JAN
        ("M", rf"{_NAME}{_GAP}{_ANY_YEAR}"),  # Jan-90
        ("M", rf"{_YEAR}(?P<part>0[1-9]|1[0-2])(?:[.,]0+)?"),  # 199001
        ("M", rf"{_YEAR}[.,](?P<fraction>\d+)"),  # 1990.25
        ("D", rf"{_YEAR}(?P<month>[01]\d)(?P<day>[0-3]\d)"),  # 19900131
        ("D", rf"{_YEAR}-?w(?P<week>\d\d)"),  # 1990-W05
        ("D", rf"{_YEAR}[m年년] ?(?P<month>\d\d?)[d月월] ?(?P<day>\d\d?)[日일]?"),  # 1990M01D31
        ("D", rf"(?P<first>\d\d?)(?P<mark>[-/.])(?P<second>\d\d?)(?P=mark){_ANY_YEAR}{_TIME}"),  # 01/02/1990
        ("D", rf"{_WEEKDAY}{_DAY}{_GAP}{_NAME}{_GAP}{_ANY_YEAR}{_TIME}"),  # 31 Jan 1990
        ("D", rf"{_WEEKDAY}{_NAME}{_GAP}{_DAY}[-/, ]+{_ANY_YEAR}{_TIME}"),  # Jan 31, 1990
        ("D", r"(?P<serial>[1-7]\d{4})(?:\.0+)?"),  # Excel's count of days
    ]
]

# `is_date` runs on every cell of a column, so the forms without a month's name are tried as one pattern.
_NAMED_FORMS = [form for form in FORMS if "name" in form.pattern.groupindex]
_OTHER_PATTERNS = "|".join(form.pattern.pattern for form in FORMS if form not in _NAMED_FORMS)
_ANY_OTHER_FORM = re.compile(re.sub(r"\?P<(?!mark)\w+>", "?:", _OTHER_PATTERNS), re.IGNORECASE)
_WORD = re.compile(_NAME)
_YEAR_BEFORE_ERA = {"明治": 1867, "大正": 1911, "昭和": 1925, "平成": 1988, "令和": 2018}
_YEAR_OF_ERA = re.compile(rf"({'|'.join(_YEAR_BEFORE_ERA)}) ?(\d\d?|元) ?(?:年$|(?=年))")


def without_era(text: str) -> str:
    """Japan counts years from the start of a reign: 平成23年 is 2011."""
    return _YEAR_OF_ERA.sub(lambda era: str(_YEAR_BEFORE_ERA[era[1]] + int(era[2].replace("元", "1"))), text)


@lru_cache(4096)  # a file's first rows are searched for dates several times
def is_date(text: str) -> bool:
    """Whether the text has the form of a date. 30 February has."""
    if _ANY_OTHER_FORM.fullmatch(text):
        return True
    if not _WORD.search(text):
        return False
    matches = (form.pattern.fullmatch(text) for form in _NAMED_FORMS)
    return any(match and fold(match["name"]) in MONTHS for match in matches)


def part_of_year(text: str, heading: str = "") -> str | None:
    """What to write after a year, such as "M1" for January. A bare number needs its heading."""
    text = fold(text).rstrip(".")
    if re.fullmatch(r"\d\d?([.,]\d+)?(e\+?0?[01])?", text):  # a spreadsheet's 3.00 or 1.2E+01
        text = f"{float(text.replace(',', '.')):g}"
    if month := re.fullmatch(r"(\d\d?)[月월]", text):
        text = "m" + month[1]
    if text in MONTHS:
        return f"M{MONTHS[text]}"
    first, _, last = text.partition("-")
    if MONTHS.get(last) in (3, 6, 9, 12) and MONTHS.get(first) == MONTHS[last] - 2:  # Jan-Mar
        return f"Q{MONTHS[last] // 3}"
    if text in ("m13", "q05", "s03", "a01", "annual"):  # the whole year, at the Bureau of Labor Statistics
        return ""
    if text in ROMAN_QUARTERS and not MONTH_HEADING.fullmatch(heading):
        return f"{'H' if HALF_HEADING.fullmatch(heading) else 'Q'}{ROMAN_QUARTERS[text]}"
    if text.isdecimal():
        if WEEK_HEADING.fullmatch(heading):
            return f"-W{int(text):02}" if int(text) < 100 else None
        for letter, pattern in ("h", HALF_HEADING), ("q", QUARTER_HEADING), ("m", MONTH_HEADING):
            if pattern.fullmatch(heading):
                text = letter + text
    if re.fullmatch(r"[hs]0?[12]|(q|qtr|t)0?[1-4]|m(0?[1-9]|1[0-2])", text):
        return text.upper()
    if is_date(f"2000 {text}") and re.match(r"[1-4]\D", text):  # 1st quarter
        return f"Q{text[0]}"
    return None


def heading_of_cycle(numbers: set[int]) -> str:
    """The heading that suits a column of these numbers beside the years, or ""."""
    if numbers == {1, 2, 3, 4}:
        return "quarter"
    if numbers <= set(range(1, 13)) and len(numbers) > 4 and 12 in numbers:
        return "month"
    return ""
