"""Assertions that the tests of cells and functions share."""

import pytest

from phxl import CellError


def close(expected, rel=1e-9):
    """pytest.approx would also pass anything within 1e-12 of a tiny price."""
    return pytest.approx(expected, rel=rel, abs=0)


def column(*values):
    return [[value] for value in values]


def rows(text):
    """Lines of cells with commas between them."""
    return [[cell.strip() for cell in line.split(",")] for line in text.strip().splitlines()]


def assert_error(result, code, *words):
    assert isinstance(result, CellError), result
    assert result.code == code, result
    for word in words:
        assert word in result.message
