"""Any text gives a value or our own ValueError, and a date or number that is written out is read back."""

import datetime as dt
import traceback
from contextlib import contextmanager

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from breakroots.data import read_table
from breakroots.data.grid import tidy
from breakroots.data.values import NumberReader
from breakroots.dates.forms import FORMS, is_date, part_of_year
from breakroots.dates.parsing import parse_dates
from breakroots.inputs.index import check_regular, seasonal_period

pytestmark = pytest.mark.filterwarnings("error")
many = settings(max_examples=100)

PIECES = [*"0123456789-/.:,; eEqQmMTWH()[]%$*+'²٣１−", "1990", "2001", "00", "12", "31", "Jan", "mai", "e999"]
scraps = st.lists(st.sampled_from(PIECES), max_size=8).map("".join)
FORMED = [st.from_regex(form.pattern, fullmatch=True) for form in FORMS]
any_cell = st.one_of(scraps, st.text(max_size=12), st.one_of(FORMED))
# Mostly of one form, as a column is.
any_column = st.sampled_from([any_cell, scraps, *FORMED]).flatmap(
    lambda c: st.lists(c, min_size=1, max_size=6)
)


@contextmanager
def only_our_errors():
    """NumPy, pandas and float() raise ValueErrors too, with messages that tell a user nothing."""
    try:
        yield
    except ValueError as error:
        while error.__context__ and error.__traceback__ and str(error).startswith("Cannot read"):
            error = error.__context__
        origin = traceback.extract_tb(error.__traceback__)[-1]
        assert "breakroots" in origin.filename and origin.line.startswith("raise"), error


@many
@given(any_column, st.sampled_from([None, True, False]))
def test_any_labels_give_dates_or_our_error(labels, dayfirst):
    with only_our_errors():
        moments = parse_dates(labels, [], dayfirst).moments
        assert all(
            is_date(label) for label, wrong in zip(labels, np.isnat(moments), strict=True) if not wrong
        )


@many
@given(any_column)
def test_any_index_passes_the_calendar_rule_or_gives_our_error(labels):
    with only_our_errors():
        check_regular(pd.Index(labels))
        assert 1 <= seasonal_period(None, pd.Index(labels)) <= 52


@many
@given(any_cell, st.sampled_from(["", "month", "quarter", "half", "week"]))
def test_a_part_of_a_year_completes_a_year(text, heading):
    suffix = part_of_year(text, heading)
    assert suffix is None or is_date(f"1990{suffix}")


def numbers(cells, decimal=None):
    cells = np.array([tidy(cell) for cell in cells], dtype=object)
    return NumberReader([cells], ";", decimal, []).read(cells, np.arange(len(cells)), "x")


@many
@given(any_column, st.sampled_from([None, ".", ","]))
def test_any_cells_give_finite_numbers_or_our_error(cells, decimal):
    with only_our_errors():
        assert not np.isinf(numbers(cells, decimal)).any()


@many
@given(
    st.lists(st.floats(-1e15, 1e15), min_size=1, max_size=5),
    st.sampled_from(["{!r}", "{:.2f}", "{:,.4f}", "{:+.6E}"]),
    st.sampled_from([",.", ".,", " ,", "'."]),
)
def test_written_numbers_are_read_back(values, form, marks):
    plain = [form.format(value) for value in values]
    cells = [cell.translate(str.maketrans(",.", marks)) for cell in plain]
    assert numbers(cells, marks[1]).tolist() == [float(cell.replace(",", "")) for cell in plain]


@many
@given(
    st.lists(st.dates(dt.date(1000, 1, 1), dt.date(2999, 12, 31)), min_size=1, max_size=5),
    st.sampled_from(["%Y-%m-%d", "%Y%m%d", "%d.%m.%Y", "%d/%m/%Y", "%d %b %Y", "%B %d, %Y", "%Y年%m月%d日"]),
)
def test_written_days_are_read_back(days, form):
    moments = parse_dates([day.strftime(form) for day in days], [], dayfirst=True).moments
    assert moments.astype("datetime64[D]").tolist() == days


WORDS = [
    "",
    "year",
    "month",
    "date",
    "country",
    "value",
    "Total",
    "#",
    '"',
    "NA",
    "A",
    "Jan",
    "Q1",
    "1",
    "2",
    "3",
]
DATES = ["1990", "1991", "1992", "1990Q1", "1990Q2", "1990-01-31", "1990-02-01", "01/02/90", "1990.5"]
table_cells = st.one_of(
    st.sampled_from(WORDS), st.sampled_from(DATES), st.sampled_from(["1.5", "-2", "1,234"])
)


@many
@given(st.lists(st.lists(table_cells, min_size=1, max_size=5), max_size=7), st.sampled_from(",;\t "))
def test_any_small_file_gives_a_table_or_our_error(tmp_path_factory, rows, separator):
    path = tmp_path_factory.getbasetemp() / "fuzz.csv"
    path.write_text("\n".join(separator.join(row) for row in rows), "utf-8")
    with only_our_errors():
        table = read_table(path)
        assert table.size and table.index.is_monotonic_increasing and table.index.is_unique
