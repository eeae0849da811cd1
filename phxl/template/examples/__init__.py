"""The template: the papers' examples in live cells, one file a sheet."""

from phxl.template.examples import (
    ambiguity,
    capital,
    counts,
    deviations,
    diversification,
    excess_of_loss,
    frequency_severity,
    ilf,
    layers,
    minimum_rate,
    normal,
    principles,
    quota_share,
    run_off,
    start,
    tail_index,
)
from phxl.template.kit import Sheet, styles

_GROUPS = (
    ("Begin here", styles.BLUE, (quota_share, ilf, layers, tail_index)),
    ("Choosing the load", styles.TEAL, (ambiguity, minimum_rate, frequency_severity, principles)),
    ("Measuring the tail", styles.ORANGE, (deviations, counts, normal)),
    ("Reinsurance and capital", styles.GREY, (excess_of_loss, diversification, capital, run_off)),
)


def lay_out() -> list[Sheet]:
    groups: dict[str, list[Sheet]] = {}
    for title, colour, modules in _GROUPS:
        groups[title] = [module.lay_out() for module in modules]
        for sheet in groups[title]:
            sheet.tab_colour = colour
    return [start.lay_out(groups), *(sheet for group in groups.values() for sheet in group)]
