"""Warnings on how a call reads its input."""

import pytest

from phxl.audit import audit
from phxl.functions import PH_XOL
from tests.audit.planting import as_file, calculated

ROWS = range(2, 6)
COVER = {
    "A1": "Year",
    "B1": "Loss",
    **{f"A{row}": year for row, year in zip(ROWS, (2021, 2021, 2022, 2024), strict=True)},
    **{f"B{row}": loss for row, loss in zip(ROWS, (310, 480, 270, 655), strict=True)},
    **{f"D{row}": 50 * row for row in ROWS},
    "H1": "years(n=4)",
    "H2": 0.8,
}


def warned(changes):
    """The cells and the message of each such warning."""
    faults = audit(as_file(calculated(COVER | changes))).faults
    return [
        (" ".join(str(cell).partition("!")[2] for cell in fault.cells), fault.first.message)
        for fault in faults
        if fault.first.kind == "doubtful-input"
    ]


def priced(terms):
    return {f"F{row}": f"=PH_XOL($H$1,$A$1:$B$5,D{row},100,$H$2,,,{terms.format(row)})" for row in ROWS}


@pytest.mark.parametrize("terms", ["2", "$H$3"])
def test_a_bare_number_of_reinstatements(terms):
    ((cells, message),) = warned(priced(terms) | {"H3": 2})
    assert cells == "F2 F3 F4 F5"
    assert message.startswith("In PH_XOL, reinstatements: 2 is one reinstatement at 200%")
    assert '"2@100%"' in message


def test_copies_are_one_warning_that_names_only_the_cells_in_doubt():
    ((cells, _),) = warned(priced("E{}") | {"E2": 3, "E3": 1, "E4": 2, "E5": "2@100%"})
    assert cells == "F2 F4"


@pytest.mark.parametrize("terms", ["1", "1.5", '"200%"', '"1@200%"', '"2@100%"', "{{1,1,1,0.5}}"])
def test_plain_terms_draw_no_warning(terms):
    assert warned(priced(terms)) == []


def test_nested_calls_and_other_functions_on_one_range_are_one_warning():
    ((cells, message),) = warned(
        {
            "H1": "years(n=3)",
            "F2": "=MAX(0,2*PH_XOL(H1,A1:B5,D2,100,H2))",
            "J7": '=PH_XOL_MEASURE(H1,A1:B5,D2,100,"sd")',
            "L9": "=IF(H2>1,PH_XOL(H1,A1:B5,D3,100,H2),0)",
        }
    )
    assert cells == "F2 J7"
    assert "run from 2021 to 2024, but n is 3" in message


def test_only_the_return_periods_beyond_the_table():
    cells = {f"F{row}": f'=PH_XOL_MEASURE($H$1,$A$1:$B$5,0,900,"aep",E{row})' for row in ROWS}
    assert [cells for cells, _ in warned(cells | {"E2": 2, "E3": 4, "E4": 10, "E5": 200})] == ["F4 F5"]


def test_zero_is_a_free_reinstatement():
    (warning,) = PH_XOL.work(1, 150, 0, 100, 1, None, None, 0).warnings
    assert 'Write "none"' in warning
