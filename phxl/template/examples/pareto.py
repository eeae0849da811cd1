"""The Pareto of the papers, S(t) = p (λ / (λ + t))^α: its inputs, and its layers in plain Excel."""

from phxl.template.kit import Input, Sheet, forms, rules

# Wang 1997, tables 3 and 5.
ATTACHMENTS = (0, 5_000, 10_000, 50_000, 100_000, 500_000, 1_000_000)
PRINTED_NET_PREMIUMS = (77.892, 20.512, 11.098, 1.982, 0.888, 0.132, 0.058)

CLOSED_FORM = (
    "Plain Excel: with k = r × α − 1, the layer from a to b costs "
    "p^r × λ × ((λ / (λ + a))^k − (λ / (λ + b))^k) / k, and p^r × λ × ln((λ + b) / (λ + a)) where k is 0."
)


def inputs(sheet: Sheet, prefix: str, alpha: float, scale: float, prob: float | None = None) -> None:
    if prob is not None:
        sheet.input("Chance of a claim, p", f"{prefix}_prob", prob, forms.PERCENT_1, rules.FRACTION)
    sheet.input("Pareto shape, α", f"{prefix}_alpha", alpha, forms.DECIMAL_2, rules.POSITIVE)
    sheet.input("Pareto scale, λ", f"{prefix}_lambda", scale, forms.AMOUNT, rules.POSITIVE)


def risk(sheet: Sheet, prefix: str) -> None:
    chance = f',"prob",{prefix}_prob' if f"{prefix}_prob" in sheet.names else ""
    formula = f'=PH_RISK("pareto","alpha",{prefix}_alpha,"lambda",{prefix}_lambda{chance})'
    sheet.text("The risk, as phxl reads it", f"{prefix}_risk", formula)


def layer_fields(prefix: str, attachments: tuple[int, ...]) -> tuple[Input, Input]:
    limits = [1_000] * len(attachments)
    return (
        Input(
            "attachment",
            "Attachment",
            attachments,
            forms.AMOUNT,
            rules.NOT_NEGATIVE,
            name=f"{prefix}_attachments",
        ),
        Input("limit", "Limit", limits, forms.AMOUNT, rules.POSITIVE, name=f"{prefix}_limits"),
    )


def plain_price(prefix: str, r: str, attachment: str = "[attachment]", limit: str = "[limit]") -> str:
    """The layer's price given that there is a claim."""
    scale, k = f"{prefix}_lambda", f"({r}*{prefix}_alpha-1)"
    base = f"({scale}+{attachment})"
    growth = f"(1+{limit}/{base})"
    # The power form loses its digits as k nears 0.
    width = f"IF(ABS({k}*LN{growth})<0.0000001,LN{growth},(1-{growth}^(-{k}))/{k})"
    return f"{scale}*({scale}/{base})^{k}*{width}"
