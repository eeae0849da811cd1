"""Every cure that a message offers is followed here, and must lead to the right number."""

import math

import pytest

from phxl import CellError
from phxl.functions import PH_ALLOCATE, PH_FIT, PH_ILF, PH_LAYER, PH_MEAN, PH_XOL
from tests.expectations import close, column

X = [100, 200, 400]
# The curve halves its chance between each two losses.
ON_CURVE = (100 * 0.1 + 200 * 0.05) / 2 / math.log(2)
HALVING = [0.1, 0.05, 0.025]
RATES = [0.5, 0.2, 0.1]
CLAIMS = [300, 500, 1000, 1000]
UNIFORM = "uniform(low=0, high=200)"


def table(**columns):
    return headed([name.replace("_", " ") for name in columns], *columns.values())


def headed(names, *columns):
    return [names, *map(list, zip(*columns, strict=True))]


def mean(cells):
    return PH_MEAN(cells, 1)


def layer(cells):
    return PH_LAYER(cells, 100, 300, 1)


def yearly(cells, frequency=None):
    return PH_XOL(frequency, cells, 100, "unlimited", 1)


def ten_years(cells):
    return yearly(cells, "years(n=10)")


def fitted(cells, *terms):
    text = PH_FIT(cells, "exponential", *terms)
    return text if isinstance(text, CellError) else mean(text)


def shares(cells, *weights):
    found = PH_ALLOCATE(cells, 1, *weights)
    return found if isinstance(found, CellError) else [share for share in found[0] if share != ""]


def cure(words, fault, mended, right):
    """`fault` and `mended` are each a function and its arguments."""
    return pytest.param(words, fault, mended, right, id=words)


CHANCES = (mean, table(Loss=X, Probability=[0.5, 0.3, 0.2]))
SAMPLE = (mean, table(Loss=X))
CURVE = (layer, table(Loss=X, EP=HALVING))
EVENTS = (yearly, table(Loss=X, Rate=RATES))
YEARS = table(Year=[1, 1, 7], Loss=X)
PARTS = (shares, table(Wind=[2, 6], Quake=[8, 2]))
GROUPS = (fitted, table(From=[0, 1000], To=[1000, None], Count=[6, 2]))
GROUPS_MEAN = 1000 / math.log(4)
BETA = table(Loss=[100], Rate=[0.4], SD=[200 / 12**0.5], Exposure=[200])
STEPS = table(Loss=[*X, 1000], Exceedance=[0.6, 0.3, 0.1, 0])

CURES = [
    cure("fill it in", (mean, table(Loss=X, Probability=[None] * 3)), CHANCES, 190),
    cure("if the outcomes are equally likely", (mean, table(Loss=X, Rate=[""] * 3)), SAMPLE, 700 / 3),
    cure('"Loss" is blank: fill it in', (yearly, table(Loss=[None] * 3, Rate=RATES)), EVENTS, 50),
    cure("or clear the row", (yearly, table(Loss=[*X, 900], Rate=[*RATES, None])), EVENTS, 50),
    cure("include the column of losses", (yearly, table(EventID=[7, 8, 9], Rate=RATES)), EVENTS, 50),
    cure('head that column "loss"', (yearly, table(Wind=X, Zip=[7, 3, 9], Rate=RATES)),
         (yearly, table(Loss=X, Zip=[7, 3, 9], Rate=RATES)), 50),
    cure("include their headings", (yearly, table(ID=[7, 8, 9], Loss=X, Rate=RATES)[1:]),
         (yearly, table(id=[7, 8, 9], loss=X, rate=RATES)), 50),
    cure("keep the one that you mean", (yearly, table(Gross=X, Net=[1, 2, 3], Rate=RATES)), EVENTS, 50),
    cure('the other "count"', (mean, table(x=X, y=[5, 3, 2])), (mean, table(loss=X, count=[5, 3, 2])), 190),
    cure('"probability (%)"', (mean, table(x=X, y=[50, 30, 20])),
         (mean, headed(["loss", "probability (%)"], X, [50, 30, 20])), 190),
    cure('add "(%)" to its heading', (layer, table(Loss=X, EP=[10, 5, 2.5])),
         (layer, headed(["Loss", "EP (%)"], X, [10, 5, 2.5])), ON_CURVE),
    cure('for the first, head the column "EP"',
         (layer, headed(["Loss", "EP (%)"], X, HALVING)), CURVE, ON_CURVE),
    cure("divide it by 100", (layer, headed(["Loss", "EP (%)"], X, [1, 0.5, 0.25])),
         (layer, table(Loss=X, EP=[0.01, 0.005, 0.0025])), ON_CURVE / 10),
    cure('curve, head the column "EP"', (layer, table(Loss=X, Probability=HALVING)), CURVE, ON_CURVE),
    cure("a loss of 0 too", (mean, table(Loss=X, Probability=HALVING)),
         (mean, table(Loss=[0, *X], Probability=[0.825, *HALVING])), 30),
    cure('head the column "EP"; if', (layer, table(Loss=X, Exceedance=HALVING)), CURVE, ON_CURVE),
    cure("only outcomes, add the largest", (mean, STEPS[:-1]), (mean, STEPS), 280),
    cure("give 1 minus each", (layer, table(Loss=X, Cumulative=[0.9, 0.95, 0.975])), CURVE, ON_CURVE),
    cure("check the heading", (mean, table(Loss=X, Cumulative=[0.5, 0.3, 0.2])), CHANCES, 190),
    cure("the chance of exceeding each loss",
         (layer, table(Loss=X, Percentile=[90, 95, 97.5])), CURVE, ON_CURVE),
    cure('if these are chances, head them "EP"',
         (layer, table(Loss=X, Return_period=HALVING)), CURVE, ON_CURVE),
    cure("1 - EXP(-rate)", (layer, table(Loss=X, Exceedance_rate=[-math.log1p(-p) for p in HALVING])),
         (layer, table(Loss=X, OEP=HALVING)), ON_CURVE),
    cure("belong to different curves", (layer, table(AEP_loss=X, OEP=HALVING)),
         (layer, table(OEP_loss=X, OEP=HALVING)), ON_CURVE),
    cure("select the rows of 1", (layer, table(EPType=[2] * 3, Loss=X, ReturnPeriod=[10, 20, 40])),
         (layer, table(EPType=[1] * 3, Loss=X, ReturnPeriod=[10, 20, 40])), ON_CURVE),
    cure("select the rows of OEP", (layer, table(Type=["TCE-OEP"] * 3, Loss=X, EP=HALVING)),
         (layer, table(Type=["OEP"] * 3, Loss=X, EP=HALVING)), ON_CURVE),
    cure("keep the rows of one", (yearly, table(SampleType=[1, 1, 1, 2], Loss=[*X, 99], Rate=[*RATES, 0.5])),
         (yearly, table(SampleType=[1, 1, 1], Loss=X, Rate=RATES)), 50),
    cure("select the rows of -1", (ten_years, table(SampleId=[-2] * 3, Period=[1, 1, 7], Loss=X)),
         (ten_years, table(SampleId=[-1] * 3, Period=[1, 1, 7], Loss=X)), 40),
    cure("leave out the one that is not meant", (layer, table(Loss=X, Rate=HALVING, RP=[10, 20, 40])),
         (layer, table(Loss=X, RP=[10, 20, 40])), ON_CURVE),
    cure("give each event one row",
         (yearly, table(Event=[1, 2, 3, 3], Loss=[100, 200, 150, 250], Rate=[*RATES, 0.1])),
         (yearly, table(Event=[1, 2, 3], Loss=X, Rate=RATES)), 50),
    cure('add a column headed "exposure"', (yearly, [row[:3] for row in BETA]), (yearly, BETA), 10),
    cure('if so head it "sd"',
         (yearly, [["Loss", "Rate", "Spread", "Exposure"], BETA[1]]), (yearly, BETA), 10),
    cure("keep one, or the independent",
         (yearly, table(Loss=[100], Rate=[0.4], GrossSD=[57], NetSD=[9], TIV=[200])),
         (yearly, BETA), 10),
    cure('add columns headed "rate" and', (mean, table(Loss=[100, 100], SD=[57, 57])), (yearly, BETA), 10),
    cure("years(n=", (mean, YEARS), (PH_XOL, "years(n=10)", YEARS, 0, "unlimited", 1), 70),
    cure("price the mean losses",
         (ten_years, table(Year=[1, 1, 7], Loss=X, SDLoss=[5, 5, 5])), (ten_years, YEARS), 40),
    cure("years(n=10, samples=2)", (ten_years, table(Period=[1, 1, 7], SampleId=[1, 2, 2], Loss=X)),
         (yearly, table(Period=[1, 1, 7], SampleId=[1, 2, 2], Loss=X), "years(n=10, samples=2)"), 20),
    cure("may say how likely each row is", (mean, table(Loss=X, Gewicht=[5, 3, 2])),
         (mean, table(Loss=X, count=[5, 3, 2])), 190),
    cure("leave the counts out", (mean, table(Total_loss=X, Count=[5, 3, 2])), SAMPLE, 700 / 3),
    cure('give only "size" and "count"', (mean, table(Incurred=X, Count=[5, 3, 2])),
         (mean, table(size=X, count=[5, 3, 2])), 190),
    cure('head this column "loss"', (mean, table(Line=["a", "b"], x=[0.4, 0.6])),
         (mean, table(Line=["a", "b"], loss=[0.4, 0.6])), 0.5),
    cure("with PH_FIT", (mean, table(Band=["Up to 1k", "Over 1k"], Count=[6, 2])),
         (fitted, table(Band=["Up to 1k", "Over 1k"], Count=[6, 2])), GROUPS_MEAN),
    cure("if it is a total", (mean, table(Claim=["a", "b", "c", "Total"], Loss=[*X, 900])), SAMPLE, 700 / 3),
    cure("give it another label", (mean, table(Case=["Low", "Average", "High"], Loss=X)),
         (mean, table(Case=["Low", "Middle", "High"], Loss=X)), 700 / 3),
    cure("label it Total", (mean, table(Claim=["a", "b", "c", None], Loss=[*X, 700])),
         (mean, table(Claim=["a", "b", "c", "Total"], Loss=[*X, 700])), 700 / 3),
    cure("select the rows that they sum up", (mean, [["AAL", 233], ["Std dev", 152]]), SAMPLE, 700 / 3),
    cure("from its headings on", (yearly, [["Analysis", 12], *EVENTS[1]]), EVENTS, 50),
    cure('head the numbers beside them "rate"', (yearly, [[UNIFORM, 0.1], [UNIFORM, 0.3]]),
         (yearly, [[None, "rate"], [UNIFORM, 0.1], [UNIFORM, 0.3]]), 10),
    cure('or "expected loss"', (yearly, table(Risk=[UNIFORM], Premium=[40])),
         (yearly, table(Risk=[UNIFORM], expected_loss=[40])), 10),
    cure("give its risk text", (yearly, table(Risk=[UNIFORM, None], Rate=[0.1, 0.3])),
         (yearly, table(Risk=[UNIFORM, UNIFORM], Rate=[0.1, 0.3])), 10),
    cure('include them, headed "limit"', (PH_ILF, table(Row=[1, 2], ILF=[1, 1.4]), 20, 10, 1),
         (PH_ILF, table(Row=[1, 2], ILF=[1, 1.4], limit=[10, 20]), 20, 10, 1), 1.4),
    cure("that column as policy_limit", (fitted, table(Loss=CLAIMS, Limit=[1000] * 4)),
         (fitted, table(Loss=CLAIMS), None, table(Limit=[1000] * 4)), 1400),
    cure("that column as threshold", (fitted, table(Loss=CLAIMS, Deductible=[0, 0, 400, 400])),
         (fitted, table(Loss=CLAIMS), table(Deductible=[0, 0, 400, 400])), 500),
    cure("own amount as its policy_limit", (fitted, table(Loss=CLAIMS, Censored=[0, 0, 1, 1])),
         (fitted, column(*CLAIMS), None, column(None, None, 1000, 1000)), 1400),
    cure("look like flags", (fitted, column(*CLAIMS), None, column(0, 0, 1, 1)),
         (fitted, column(*CLAIMS), None, column(None, None, 1000, 1000)), 1400),
    cure("or 0 if it has none", (fitted, column(*CLAIMS), column(None, None, 400, 400)),
         (fitted, column(*CLAIMS), column(0, 0, 400, 400)), 500),
    cure("give one row for each claim", (fitted, table(Loss=CLAIMS[:3], Count=[1, 1, 2])),
         (fitted, column(*CLAIMS)), 700),
    cure("head grouped claims", (fitted, GROUPS[1][1:]), GROUPS, GROUPS_MEAN),
    cure("in one band only",
         (fitted, table(From=[0, 0], To=[1000, None], Count=[6, 8])), GROUPS, GROUPS_MEAN),
    cure("which is not a band of size", (fitted, table(Band=["0 - 1k", "Large"], Count=[6, 2])),
         (fitted, table(Band=["0 - 1k", "over 1k"], Count=[6, 2])), GROUPS_MEAN),
    cure("if it is their total", (shares, table(Wind=[2, 6], Quake=[8, 2], Total=[12, 8])), PARTS, [4, 5]),
    cure('head it "weight"', (shares, table(Wind=[2, 6], Quake=[8, 2], Rate=[0.3, 0.1])),
         (shares, table(Wind=[2, 6], Quake=[8, 2], weight=[0.3, 0.1])), [3, 6.5]),
    cure("give only one set", (shares, table(Wind=[2, 6], Probability=[0.75, 0.25]), column(1, 1)),
         (shares, table(Wind=[2, 6], Probability=[0.75, 0.25])), [3]),
    cure("add up each year's losses", (shares, table(Year=[1, 1, 2], Wind=[2, 0, 6], Quake=[0, 8, 2])),
         (shares, table(Year=[1, 2], Wind=[2, 6], Quake=[8, 2])), [4, 5]),
    cure("add a row of zeros", (shares, table(Year=[1, 3], Wind=[3, 6])),
         (shares, table(Year=[1, 2, 3], Wind=[3, 0, 6])), [3]),
    cure('head it "scenario"', (shares, table(Lauf=range(6), Wind=[4] * 6)),
         (shares, table(scenario=range(6), Wind=[4] * 6)), [4]),
    cure('add "loss" to its heading', (shares, table(Hail=range(6), Wind=[4] * 6)),
         (shares, table(Hail_loss=range(6), Wind=[4] * 6)), [2.5, 4]),
    cure("to one currency", (mean, table(Loss=[100, 200, 320], Currency=["USD", "USD", "GBP"])),
         SAMPLE, 700 / 3),
    cure("put the data beneath them", (yearly, table(Loss=[None], Rate=[""])), EVENTS, 50),
    cure("mark points of a curve", (layer, table(Case=[f"{n} year storm" for n in (10, 20, 40)], Loss=X)),
         (layer, table(return_period=[10, 20, 40], Loss=X)), ON_CURVE),
    cure("-LN(1 - chance)", (yearly, table(Loss=X, Annual_probability=[-math.expm1(-r) for r in RATES])),
         EVENTS, 50),
    cure("with TRANSPOSE", (shares, [["Year", 1, 2], ["Wind", 2, 6], ["Quake", 8, 2]]), PARTS, [4, 5]),
]  # fmt: skip


@pytest.mark.parametrize(("words", "fault", "mended", "right"), CURES)
def test_a_cure_leads_to_the_right_number(words, fault, mended, right):
    error = fault[0](*fault[1:])
    assert isinstance(error, CellError)
    assert words in error.message
    assert mended[0](*mended[1:]) == close(right, 1e-6)
