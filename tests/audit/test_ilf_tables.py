import pytest

from phxl.audit import audit
from phxl.files import UsageError
from tests.audit.books import layer
from tests.headless.workbooks import EXPONENTIAL, build

# Wang 1997, table 4, as printed.
HEADER = ["Limit", "Expected loss", "ILF without risk load", "Risk load", "ILF with risk load"]
TABLE = [
    [100000, 13124, 1.00, 5251, 1.00],
    [250000, 16255, 1.24, 8866, 1.37],
    [500000, 18484, 1.41, 12344, 1.68],
    [750000, 19726, 1.50, 14687, 1.87],
    [1000000, 20579, 1.57, 16490, 2.02],
    [2000000, 22543, 1.71, 21330, 2.39],
]


def faults(rows, reference):
    cells = {f"{'ABCDEFGH'[j]}{i + 1}": value for i, row in enumerate(rows) for j, value in enumerate(row)}
    findings = audit(build(cells), [reference]).findings
    return [(str(item.where), item.message) for item in findings if item.kind == "ilf-table"]


def test_the_published_table_passes_either_way_round():
    assert faults([HEADER, *TABLE], "S!A1:E7") == []
    assert faults(list(zip(HEADER, *TABLE, strict=True)), "S!A1:G5") == []


@pytest.mark.parametrize(
    ("rows", "cell", "words"),
    [
        ([[100, 1.0], [200, 1.2], [300, 1.5]], "S!B3", "marginal increase rises"),
        ([[100, 1.0], [200, 2.1], [300, 2.2]], "S!B2", "marginal increase rises"),
        ([["300k", 1.5], ["100k", 1.0], ["200k", 1.2]], "S!B1", "marginal increase rises"),
        ([[100, 200, 300], [1.0, 1.2, 1.5]], "S!C2", "marginal increase rises"),
        ([[100, 1.0], [200, 1.4], ["unlimited", 1.3]], "S!B3", "negative price"),
        ([[100, 1.0], [200, 1.4], [200, 1.5]], "S!B3", "two factors"),
        ([[100, 1.0, 1.0], [200, 1.3, 1.6], [300, 1.55, 1.7]], "S!C3", "relative loading falls"),
    ],
)
def test_each_test_can_fail(rows, cell, words):
    ((where, message),) = faults(rows, f"S!A1:{'ABC'[len(rows[0]) - 1]}{len(rows)}")
    assert where == cell
    assert words in message


def test_computed_factors_bring_their_own_limits():
    def rows(rates):
        return [
            [limit, r, (f'=PH_ILF("{EXPONENTIAL}",A{row},100,B{row})', layer(0, limit, r) / layer(0, 100, r))]
            for row, (limit, r) in enumerate(zip((100, 1000, 2000), rates, strict=True), 1)
        ]

    assert faults(rows([0.8, 0.8, 0.8]), "S!C1:C3") == []
    assert [cell for cell, _ in faults(rows([0.8, 0.8, 0.1]), "S!C1:C3")] == ["S!C3"]


@pytest.mark.parametrize("reference", ["S!E2:E7", "S!G1:H9", "Nowhere!A1:B2", "no_name"])
def test_a_range_that_is_no_table_is_refused(reference):
    with pytest.raises(UsageError):
        faults([HEADER, *TABLE], reference)
