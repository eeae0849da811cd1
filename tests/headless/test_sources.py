"""Files as people save them give the same numbers, or a message that names the cause."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from phxl.files import UsageError
from phxl.functions import PH_CLAIMS, PH_MEAN, PH_SURVIVAL, PH_XOL
from phxl.headless.datafiles import read_source
from tests.headless.workbooks import build

LOSSES = [[1683.75], [20930.5], [512.0]]
CLEAN = "Claim,Loss\nCafé,1683.75\nFlood,20930.5\nHail,512\n"
GERMAN = "Claim;Loss\nCafé;1.683,75\nFlood;20.930,50\nHail;512\n"


@pytest.fixture
def read(tmp_path):
    def read(content, column="Loss", decimal=None, name="claims.csv"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_source(f"{path}:{column}" if column else str(path), decimal)

    return read


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(read, encoding, ending):
    assert read(CLEAN.replace("\n", ending).encode(encoding), "Claim,Loss").rows[0] == ["Café", 1683.75]
    assert read(GERMAN.replace("\n", ending).encode(encoding)).rows == LOSSES


def test_a_header_in_another_code_page(read):
    assert read("Дата;Убыток\nа;1,5\n".encode("cp1251"), "убыток").rows == [[1.5]]


@pytest.mark.parametrize(
    "text",
    [
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", "|"),
        CLEAN.replace(",", " , "),
        "sep=;\n" + GERMAN,
        "Fire losses; gross, 2020\nYear,2020\n\n" + CLEAN + "\n,\n",
        "Loss\n\n" + CLEAN,
        'Claim,LOSS \n"Café, Paris","$1,683.75"\n"Flood\nand storm","20,930.50"\nHail,"512"\n',
        "Loss\n1683,75\n20930,5\n512\n",
        "Loss\n1,683.75\n20\xa0930.5\n５１２\n",
        CLEAN + "Total,23126.25\n",
        CLEAN + "Grand total (gross),23126\n",
        "Claim,Loss\nA,1683.75\nB,20930.5\nSubtotal,22614.25\nC,512\nSubtotal,512\nTotal,23126.25\n",
        "Claim,Loss\nTotal loss,1683.75\nTotal loss,20930.5\nHail,512\n",
    ],
)
def test_the_same_listing_in_other_forms(read, text):
    assert read(text).rows == LOSSES


@pytest.mark.parametrize("column", ["B", "2", " loss"])
def test_a_column_by_letter_number_or_header(read, column):
    assert read(CLEAN, column).rows == LOSSES


@pytest.mark.parametrize(
    ("text", "column"),
    [
        ("Claim,Loss\n1,1683.75\n2,20930.5\n3,512\n", "2"),
        ("Claim,Loss\n2,1683.75\n3,20930.5\n4,512\n", "2"),
        ("Class,Loss\nA,1683.75\nB,20930.5\nC,512\n", "B"),
        ("1;1683.75\n2;20930.5\n3;512\n", "2"),
        ("Year,1,2\n2020,5,1683.75\n2021,6,20930.5\n2022,7,512\n", "2"),
        ("B,A\n1683.75,1\n20930.5,2\n512,3\n", "B"),
        ("2020;2021\n1;1683.75\n2;20930.5\n3;512\n", "2021"),
    ],
)
def test_a_value_is_not_taken_for_the_header_of_a_column_given_by_place(read, text, column):
    assert read(text, column).rows == LOSSES


def test_a_total_is_left_out_with_a_note(read):
    (note,) = read(CLEAN + "Total,23126.25\n").notes
    assert "row 5" in note


def test_the_whole_file_settles_the_decimal_mark(read):
    assert read("Loss;Share\n1.500;0,25\n2.000;0,75\n").rows == [[1500], [2000]]
    assert read("Loss;Share\n1.500;0.25\n2.000;0.75\n").rows == [[1.5], [2]]
    assert read("Loss\n1.500\n2.000\n", decimal=",").rows == [[1500], [2000]]
    assert read("1,5\n2,25\n", None, ",").rows == [[1.5], [2.25]]


def test_dates_become_serial_numbers(read):
    assert read("Day,Loss\n2020-01-02,1\n", "Day").rows == [[43832]]
    assert read("Day,Loss\n02/01/2020,1\n13/01/2020,1\n", "Day").rows == [[43832], [43843]]
    assert "month first" in read("Day,Loss\n02/01/2020,1\n", "Day").rows[0][0].message


@pytest.mark.parametrize(
    ("text", "column", "cause"),
    [
        ("Loss\n1.500\n2.000\n", "Loss", "cell A2: 1.500 is ambiguous"),
        ("Claim;Loss\nA;1,500\n", "Loss", "ambiguous"),
        ("1,5\n2,25\n", None, "one number or two columns"),
        ("Claim,Loss\nA,1,500\nB,20\n", "Loss", "row 2 has 3 values"),
        ("A,1,500\nB,20\nC,30\n", "2", "row 1 has 3 values where others have 2"),
        ("Claim,Loss\n1,10\n2,20\n3,30\n4,40\n", "3", "no column 3"),
        ("1;10\n2;20\n3;30\n", "1", "place or its header"),
        ('Claim,Loss\n"A,1\nB,2\n', "Loss", "quotation mark"),
        (CLEAN + "Total,99999\n", "Loss", "not the sum"),
        (CLEAN + ",23126.25\n", "Loss", "no label"),
        (CLEAN, "Los", "did you mean Loss"),
        ("Loss,Loss\n1,2\n", "Loss", "two columns"),
        ("Loss\n", "Loss", "no rows"),
        ("", "Loss", "empty"),
        ("<html><table>", "Loss", "web page"),
        ("%PDF\0\0\0\1", "Loss", "neither a text file"),
    ],
)
def test_refusals(read, text, column, cause):
    with pytest.raises(UsageError, match=cause):
        read(text, column)


@pytest.mark.parametrize("column", ["Loss", None])
@pytest.mark.parametrize("word", ["n/a", "NaN", "about 500", "#DIV/0!", "TRUE"])
def test_a_word_among_numbers_is_an_error_that_names_its_cell(read, word, column):
    assert "cell A2" in read(f"Loss\n{word}\n1\n2\n", column).rows[0][0].message


def test_a_title_above_a_header_with_a_year_in_it(read):
    assert read("Fire claims\nLoss 2020\n1\n2\n", None).rows == [[1], [2]]


BOOK = {
    "A1": "Notes",
    "Fire claims!B1": "Listing",
    "Fire claims!B3": "Claim",
    "Fire claims!C3": "Loss",
    "Fire claims!C4": 1683.75,
    "Fire claims!C5": ("=20930+0.5", 7),
    "Fire claims!C6": "512",
}


@pytest.mark.parametrize("column", ["Loss", "Fire claims!Loss", "'Fire claims'!C", "fire claims!loss"])
def test_a_sheet_with_a_stale_formula_and_a_number_as_text(read, column):
    assert read(build(BOOK), column, name="claims.xlsx").rows == LOSSES


@pytest.mark.parametrize("column", ["Fire claims!C4:C5", "first_two"])
def test_a_range_or_a_name_of_a_workbook(read, column):
    content = build(BOOK, {"first_two": "='Fire claims'!$C$4:$C$5"})
    assert read(content, column, name="claims.xlsx").rows == LOSSES[:2]


def test_a_workbook_of_several_sheets_is_not_guessed_at(read):
    with pytest.raises(UsageError, match="S, Fire claims"):
        read(build(BOOK), None, name="claims.xlsx")


@given(
    st.text(alphabet='01.,;"\n\r\t -$xé\0', max_size=40) | st.binary(max_size=30),
    st.sampled_from([None, "x", "A"]),
)
def test_any_file_gives_rows_or_a_message(tmp_path_factory, content, column):
    path = tmp_path_factory.getbasetemp() / "fuzzed.csv"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    try:
        assert read_source(f"{path}:{column}" if column else str(path)).rows[0]
    except UsageError as error:
        assert "fuzzed.csv" in str(error)


@pytest.mark.parametrize(
    "footer", ["AAL,7708.75\nStd Dev,11465\n", "Mean,7708.75\n", "\nSource: the cedant\n"]
)
def test_statistics_and_footnotes_are_left_out_with_a_note(read, footer):
    found = read(CLEAN + footer)
    assert [row for row in found.rows if row != [None]] == LOSSES
    assert "row" in found.notes[0]


def test_a_claim_with_no_amount_gets_a_note(read):
    text = "Claim,Loss\nA,100\nB,\n\nC,300\n"
    (note,) = read(text).notes
    assert "no amount under Loss in row 3:" in note
    assert PH_MEAN(read(text, None).as_range(), 1) == 200


def test_a_blank_limit_or_rate_is_not_a_missing_claim(read):
    assert read("Loss,Limit\n100,\n300,500\n", "Limit").notes == []
    assert "row 2, column 2" in PH_MEAN(read("Rate,Loss\n0.1,\n0.2,5\n0.1,6\n", None).as_range(), 1).message


def test_model_output_is_priced_whole(read):
    text = (
        "Period,PeriodWeight,EventId,Year,Month,SummaryId,SampleId,Loss,ImpactedExposure\n"
        "1,0.1,1,1,1,1,-1,300.0,900.0\n1,0.1,2,1,1,1,-1,250.0,900.0\n7,0.1,X3,7,1,1,-1,150.0,900.0\n"
    )
    assert PH_XOL("years(n=10)", read(text, None).as_range(), 100, 1000, 1) == pytest.approx(40)


SAMPLES = "EventId,SampleType,EventRate,MeanLoss\n1,1,0.5,100\n1,2,0.5,120\n2,1,0.1,900\n2,2,0.1,800\n"


def test_picking_columns_does_not_mix_the_tables_of_one_file(read):
    with pytest.raises(UsageError, match="add SampleType=1 to the columns"):
        read(SAMPLES, "EventRate,MeanLoss")
    assert "several tables" in read(SAMPLES, "MeanLoss").notes[0]
    assert read(SAMPLES, "EventRate,MeanLoss,SampleType=1").rows == [[0.5, 100], [0.1, 900]]
    assert PH_XOL(None, read(SAMPLES, "sampletype=2").as_range(), 0, 1000, 1) == pytest.approx(140)
    with pytest.raises(UsageError, match="holds 1 and 2"):
        read(SAMPLES, "SampleType=3")


VALUATIONS = """Nr,Jahr,Zq,Incurred
K1,2021,2021-12-31,3
K1,2021,2022-12-31,5
K2,2021,2022-12-31,1
K3,2022,2022-12-31,4
"""


def test_picking_columns_does_not_hide_valuations(read):
    with pytest.raises(UsageError, match=r'same "Nr".*loss_run.*add Nr=\*,Zq=\*'):
        read(VALUATIONS, "Jahr,Incurred")
    assert read(VALUATIONS, "Incurred").hidden
    assert len(read(VALUATIONS, "Jahr,Incurred,Nr=*,Zq=*").rows) == 4
    assert read(VALUATIONS, "Jahr,Incurred,Zq=2022-12-31").rows == [[2021, 5], [2021, 1], [2022, 4]]


@pytest.mark.parametrize(
    ("text", "words"), [("Ccy,Loss\nUSD,1\nJPY,900\n", "one currency"), ("Q,Loss\nP50,1\nP99,9\n", "curve")]
)
def test_picking_a_column_does_not_hide_currencies_or_a_curve(read, text, words):
    assert words in read(text).hidden.fault


def test_a_triangle_keeps_its_ages_as_headers(read):
    found = read("Large claims\nRef,Year,12,24\nA,2021,3,5\nB,2022,4,\n", None)
    assert [row[-1] for row in PH_CLAIMS(found.as_range())[1:]] == [5, 4]


def test_claim_numbers_keep_their_digits(read):
    text = "Claim no,Zq\n21.1,12345678901234567\n21.10,12345678901234568\n7,1\n"
    assert [row[0] for row in read(text, None).as_range()[1:]] == ["21.1", "21.10", 7]
    assert read(text, "Zq").rows[:2] != [[12345678901234568.0]] * 2


def test_rates_left_behind_get_a_note(read):
    assert "equally likely" in read("Rate,Loss\n0.5,100\n0.1,900\n").notes[0]


def test_a_whole_listing_is_priced_whatever_its_dates_mean(read):
    assert PH_MEAN(read("Date,Loss\n02/01/2020,100\n03/04/2020,300\n", None).as_range(), 1) == 200


def test_per_cent_is_applied_once(read):
    curve = read("EP (%),Loss\n1%,100\n0.5%,200\n", None).as_range()
    assert PH_SURVIVAL(curve, 100) == pytest.approx(0.01)


@pytest.mark.parametrize("second", ["B,Total,9\n", "B,Total,95\n"])
def test_a_stale_subtotal_is_refused_wherever_its_label_stands(read, second):
    with pytest.raises(UsageError, match="not the sum"):
        read(f"Line,Claim,Loss\nA,a,1\nA,b,2\nA,Total,3\nB,c,40\nB,d,50\n{second}C,e,7\n")
