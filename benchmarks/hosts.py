"""What the hosts add: xlwings' own call path with COM faked, and whole workbooks under the formula engine."""

from collections.abc import Iterator
from pathlib import Path

from benchmarks.speed import Layers
from benchmarks.timing import duration, medians
from phxl.functions import PH_LAYER
from phxl.headless import Calculator
from tests.excel.fake_com import xlwings_for_windows

HEADER = ["Work", "Time"]
WORKBOOKS = Path(__file__).parents[1] / "workbook"


def _recalculate(content: bytes) -> None:
    assert Calculator(content).phxl_formulas()


def rows() -> Iterator[list[str]]:
    with xlwings_for_windows() as xlwings:

        def through_xlwings(layers: Layers) -> None:
            for terms in layers.terms:
                [[price]] = xlwings.udfs.call_udf("phxl.excel.udfs", "PH_LAYER", (layers.text, *terms))
                assert isinstance(price, float)

        def direct(layers: Layers) -> None:
            for terms in layers.terms:
                PH_LAYER(layers.text, *terms)

        hosted, plain = medians(lambda: Layers(100), [through_xlwings, direct], 21)
    yield ["One PH_LAYER cell through xlwings' `call_udf`, COM faked", duration(hosted / 100)]
    yield ["The same call made directly", duration(plain / 100)]
    for path in sorted(WORKBOOKS.glob("*.xlsx")):
        [seconds] = medians(path.read_bytes, [_recalculate], 5)
        yield [f"Load and recalculate all of `{path.name}`", duration(seconds)]
