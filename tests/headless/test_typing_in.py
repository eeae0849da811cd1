"""What `--set` puts in a cell."""

import pytest

from phxl.headless import Calculator
from phxl.headless.typing_in import type_in
from tests.headless.workbooks import build


@pytest.mark.parametrize("from_1904", [False, True])
@pytest.mark.parametrize("value", ["2026-01-31", "@dates.csv:Day"])
def test_a_date_is_counted_as_the_workbook_counts(tmp_path, monkeypatch, from_1904, value):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "dates.csv").write_text("Day,Loss\n2026-01-31,5\n")
    cells = {"B1": "=YEAR(A1)", "C1": "=MONTH(A1)", "D1": "=DAY(A1)"}
    calculator = Calculator(build(cells, extra=lambda book: setattr(book, "date_1904", from_1904)))
    type_in(calculator, "S!A1", value, None)
    assert calculator.dates_from_1904 is from_1904
    assert calculator.get("S!B1:D1") == [[2026, 1, 31]]
