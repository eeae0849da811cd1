"""A risk profile: each band with its curve, loss ratio, deductible and share."""

from phxl.template.kit import Calc, Chart, Input, Report, Sheet, rules
from phxl.template.kit.forms import AMOUNT, AMOUNT_2, DECIMAL_2, PERCENT_1, TEXT, WHOLE, WORD
from phxl.template.kit.formulas import first_row, if_number, verdict, when_ready
from phxl.template.rating import sizes, synthetic
from phxl.template.rating.shared import NO_CLAIMS, NO_PROFILE, from_profile

_CURVE_HINT = "mbbefd, the name of a table on the Curves sheet, or a risk such as lognormal(mean=50k, cv=4)."
_C, _LOSS_RATIO = rules.between(0.1, 10), rules.between(0, 5)


def _with_profile(condition: str) -> str:
    return f"IF({NO_PROFILE},FALSE,{condition})"


_FAULTS = (
    (
        "COUNTA(exposure_overflow)>0",
        f"Fix: there are entries below the last row. The profile holds {sizes.BANDS} bands",
    ),
    (
        _with_profile("OR(N(exposure_loss_ratio)<=0,N(exposure_c)<=0)"),
        "Fix: the loss ratio and c must be numbers above 0",
    ),
    (
        'COUNTIF(exposure_states,"Fix*")>0',
        "Fix: a band needs a sum and a premium above 0, and its other entries must be numbers, not negative",
        f'". See row "&{first_row("Fix*", "exposure_states")}',
    ),
    (
        _with_profile("MAX(exposure_loss_ratio,exposure_own_loss_ratios)>5"),
        "Fix: a loss ratio is over 500%. Give it as a share, such as 60%",
    ),
    (
        'COUNTIF(exposure_shares,">1")+COUNTIF(exposure_shares,0)+COUNTIF(exposure_own_c,0)>0',
        "Fix: a band's share must be above 0% and at most 100%, and its own c above 0",
    ),
    ('COUNTIF(bands_limits,"<=0")>0', "Fix: a band's deductible is not below its sum insured"),
    (
        "SUMPRODUCT(--ISERROR(bands_counts))>0",
        "Fix: a band's curve cannot be read, or stops short of its deductible plus its limit",
        '". On Bands, Explain the error of band "&SUMPRODUCT(MAX(ISERROR(bands_counts)*bands_numbers))',
    ),
    (
        "AND(ISNUMBER(claims_policy_limit),MAX(bands_largest)>claims_policy_limit)",
        "Fix: a band's largest loss is above the Claims sheet's policy limit, so the views do not compare",
    ),
)


def lay_out(curve: Chart) -> Sheet:
    summary = "A risk profile, rated with exposure curves or increased limit factors"
    sheet = Sheet("Exposure", "Exposure", summary, 11, {7: 240})
    with sheet.beside_chart(span=6, rows=16) as slot:
        _inputs_and_results(sheet)
    _profile(sheet)
    sheet.charts[slot] = curve
    return sheet


def _inputs_and_results(sheet: Sheet) -> None:
    sheet.heading("For each band that gives none of its own")
    hint = "Without claim expenses. The Claims sheet adds them, if they are covered."
    sheet.input("Expected loss ratio", "exposure_loss_ratio", 0.6, PERCENT_1, _LOSS_RATIO, hint)
    sheet.input("Curve", "exposure_curve", "mbbefd", WORD, rules.TEXT, _CURVE_HINT, span=3)
    sheet.input("For mbbefd, its c", "exposure_c", 4, DECIMAL_2, _C, "1.5, 2, 3, 4 or 5, or a value between.")
    sheet.note(
        "c = 1.5, 2, 3 and 4 are the Swiss Re curves, from personal lines to large industrial risks, and 5 "
        "is the Lloyd's curve. mbbefd and a first-loss scale stretch to the sum insured, or to the maximum "
        "probable loss if you give that, and the deductible comes off it. With an ILF table or a risk, the "
        "sum is the policy's limit, which lies above the deductible. Give sums for 100%, and the renewal "
        "year's premium for the share that is kept after coinsurance and any surplus treaty."
    )
    sheet.heading("Results")
    sheet.value("Bands", "exposure_entries", '=COUNTIF(exposure_states,"?*")', WHOLE)
    sheet.value(
        "Losses a year, of any size", "exposure_frequency", from_profile("SUM(bands_counts)"), AMOUNT_2
    )
    above = if_number("exposure_frequency", "exposure_frequency*PH_SURVIVAL(mixed_risk,claims_threshold)")
    sheet.result("Of which above the claims threshold", "exposure_large_frequency", above, AMOUNT_2)
    sheet.value(
        "The same from the claims, to compare", "", f'=IF({NO_CLAIMS},"n/a",years_frequency)', AMOUNT_2
    )


def _profile(sheet: Sheet) -> None:
    sheet.heading("Risk profile")
    sheet.checklist("exposure_status", *_FAULTS)
    left_over = "COUNTIFS(exposure_sums,{},exposure_premiums,{})>0".format(*synthetic.PROFILE[-1])
    warning = "Synthetic bands are in this profile. Clear them before you paste your own."
    sheet.line(verdict((left_over, warning), otherwise=""), "warning", "exposure_synthetic")
    state = verdict(
        ("COUNTA([sum]:[curve])=0", ""),
        ('COUNTIF([sum]:[premium],">0")<2', "Fix"),
        ('COUNTIF([c]:[share],">=0")<COUNTA([c]:[share])', "Fix"),
    )
    sums, premiums = zip(*synthetic.PROFILE, strict=True)
    table = sheet.table(
        Input("sum", "Average sum insured, or limit", sums, AMOUNT, rules.POSITIVE, name="exposure_sums"),
        Input("premium", "Premium", premiums, AMOUNT, rules.POSITIVE, name="exposure_premiums"),
        Input("c", "Its own c (optional)", (), DECIMAL_2, _C, name="exposure_own_c"),
        Input(
            "ratio",
            "Its own loss ratio (optional)",
            (),
            PERCENT_1,
            _LOSS_RATIO,
            name="exposure_own_loss_ratios",
        ),
        Input(
            "deductible", "Deductible (optional)", (), AMOUNT, rules.NOT_NEGATIVE, name="exposure_deductibles"
        ),
        Input("share", "Share kept (optional)", (), PERCENT_1, rules.FRACTION, name="exposure_shares"),
        Input(
            "curve",
            "Its own curve (optional)",
            (),
            TEXT,
            rules.TEXT,
            name="exposure_own_curves",
            hint=_CURVE_HINT,
        ),
        Report("state", "Status", state, WORD, name="exposure_states"),
        Calc(
            "ratio_used",
            "Loss ratio used",
            when_ready("[state]", "IF(ISNUMBER([ratio]),[ratio],exposure_loss_ratio)"),
            PERCENT_1,
        ),
        Calc(
            "loss",
            "Expected loss",
            when_ready("[state]", "[premium]*[ratio_used]"),
            AMOUNT,
            name="exposure_losses",
        ),
        Calc("count", "Losses a year", "=[@bands_counts]", AMOUNT_2),
        size=sizes.BANDS,
        in_use="state",
    )
    sheet.names["exposure_profile"] = table["sum"].to(table["premium"])
    sheet.names["exposure_overflow"] = sheet.area(sheet.row, 1, 1, 2)
