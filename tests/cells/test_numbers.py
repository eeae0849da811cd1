import datetime
import math
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from phxl import CellError
from phxl.cells.numbers import number_text, parse_number, read_number


@pytest.mark.parametrize(
    ("text", "number"),
    [
        ("65%", 0.65), ("65 %", 0.65), ("6,5%", 0.065), ("$1,000.00", 1000), ("$1,000", 1000),
        ("1.000,50", 1000.5), ("(500)", -500), ("($1,200.50)", -1200.5), ("500-", -500), ("−3", -3),
        ("5k", 5000), ("2.5m", 2.5e6), ("2,5 Mio", 2.5e6), ("1.125M", 1.125e6), ("1bn", 1e9),
        ("\u00a0 12\u200b ", 12), ("1\u202f000\u202f000", 1e6), ("1'000.5", 1000.5), ("1,000,000", 1e6),
        ("1.000.000", 1e6), ("12,34,567", 1234567), ("0,589", 0.589), ("0.589", 0.589), (".5", 0.5),
        ("1234,567", 1234.567), ("1,5E+06", 1.5e6), ("EUR 12,50", 12.5), ("12,50 €", 12.5), ("-£5", -5),
    ],
)  # fmt: skip
def test_numbers_as_people_type_them(text, number):
    assert parse_number(text) == number


@pytest.mark.parametrize("text", ["2,000", "1.500", "€1.500", "1,250m"])
def test_an_ambiguous_number_says_so(text):
    with pytest.raises(CellError, match="ambiguous"):
        parse_number(text)


def test_the_surroundings_settle_only_what_is_open():
    assert [parse_number("2,000", mark) for mark in ".,"] == [2000, 2]
    assert parse_number("2,5", ".") == 2.5


@pytest.mark.parametrize(
    "cell",
    [
        "", None, True, "abc", "nan", "inf", "1_000", "1,23,4", "1.2.3", "12 34", "--5", "(5", "-(5)", "10²",
        "5kk", "٣", "1-2", "0x10", "$000", datetime.date(2020, 1, 1), 2j,
    ],
)  # fmt: skip
def test_what_is_not_a_number(cell):
    with pytest.raises(CellError) as raised:
        read_number(cell)
    assert raised.value.code == "#VALUE!"


@pytest.mark.parametrize(
    ("cell", "code"),
    [
        ("#N/A", "#N/A"),
        (-2146826281, "#DIV/0!"),
        (-2146826243.0, "#SPILL!"),
        (math.nan, "#NUM!"),
        (10**400, "#NUM!"),
    ],
)
def test_errors_keep_their_code(cell, code):
    with pytest.raises(CellError) as raised:
        read_number(cell)
    assert raised.value.code == code


def test_a_currency_cell():
    assert read_number(Decimal("12.3456")) == 12.3456


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_written_numbers_read_back_exactly(number):
    assert parse_number(number_text(number), ".") == number


@settings(max_examples=500)
@given(st.text() | st.text("0123456789.,' -+()%$€ekmbn", max_size=12))
def test_any_text_gives_a_number_or_a_cell_error(text):
    try:
        assert math.isfinite(parse_number(text))
    except CellError as error:
        assert error.message
