"""The two workbooks that come with phxl: the papers' examples, and the broker's rating tool."""

from functools import cache

from phxl.template import examples, rating
from phxl.template.kit.book import Book


@cache
def _template() -> Book:
    return Book("phxl: pricing by the PH transform", examples.lay_out())


@cache
def _rating() -> Book:
    return Book("phxl: rating workbook", rating.lay_out())


@cache
def build_template(macros: bool) -> bytes:
    """The workbook of examples, as .xlsm if `macros`, else as .xlsx."""
    return _template().write(macros)


@cache
def build_rating(macros: bool) -> bytes:
    """The rating workbook, as .xlsm if `macros`, else as .xlsx."""
    return _rating().write(macros)
