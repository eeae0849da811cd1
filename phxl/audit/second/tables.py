"""Checks of the functions that give a table or a fit."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from phxl.audit.second import covers, fits, loss_runs, years
from phxl.audit.second.approx import Approx, CannotConfirm
from phxl.audit.second.areas import EXPECTATION, weigh
from phxl.audit.second.checks import ANNUAL, EXACT, accuracy_of, implied_r
from phxl.audit.second.layers import Check, Claim, G, price
from phxl.cells.scenarios import Scenarios
from phxl.engine.annual.terms.reinstatements import Rates
from phxl.engine.catastrophe.year_table import YearTable
from phxl.engine.numerics import Floats
from phxl.engine.risks.base import Risk
from phxl.engine.risks.discrete import Events
from phxl.headless.workbook.book import Rows


def _allocation(result: Rows, scenarios: Scenarios, g: G, weights: Floats | None) -> Iterator[Claim]:
    losses, chances = scenarios.data, scenarios.weights(weights)
    losses, chances = losses[chances > 0], chances[chances > 0] / chances.sum()
    order = np.argsort(-losses.sum(axis=1))
    losses, chances = losses[order], chances[order]
    # Worst first. Totals that agree but for rounding are one outcome, and share its distorted chance.
    sizes = np.abs(losses).sum(axis=1)
    starts = np.flatnonzero(
        np.append(True, -np.diff(losses.sum(axis=1)) > 4e-16 * losses.shape[1] * sizes[1:])
    )
    tied = np.add.reduceat(chances, starts)
    distorted = np.diff(weigh(g, np.log(np.minimum(np.cumsum(tied), 1))), prepend=0.0)
    means = np.add.reduceat(losses * chances[:, None], starts) / tied[:, None]
    shares = [value for value in result[0] if isinstance(value, float)]
    for share, column in zip(shares, means.T, strict=True):
        yield Claim(
            share,
            Approx(float(distorted @ column), 1e-11 * float(distorted @ np.abs(column))),
            EXACT,
            method=EXPECTATION,
        )


@dataclass(frozen=True)
class _Layer:
    """One row of a tower."""

    risk: Risk
    attachment: float
    limit: float
    is_annual: bool
    frequency: Risk | None
    aad: float
    rates: Rates

    def _annual(self, check: Callable[..., Check], amount: float, aal: float, rates: Rates) -> Check:
        return check(self.frequency, self.risk, self.attachment, self.limit, amount, self.aad, aal, rates)

    def premium(self, r: float) -> Check:
        if not self.is_annual:
            return price(self.risk, self.attachment, self.limit, r)
        return self._annual(covers.excess_of_loss, r, math.inf, self.rates)

    def expected_loss(self) -> Check:
        if not self.is_annual:
            return self.premium(1.0)
        return self._annual(
            covers.excess_of_loss, 1.0, covers.annual_limit(self.limit, math.inf, self.rates), None
        )

    def implied_r(self, claimed: float, quote: float) -> Check:
        if not self.is_annual:
            return implied_r(claimed, self.risk, quote, self.attachment, self.limit)
        return self._annual(partial(covers.implied_r, claimed), quote, math.inf, self.rates)

    def multiple(self, quote: float) -> Check:
        return Approx(quote) / (yield from self.premium(1.0))


def _tower(
    result: Rows,
    risk: Risk,
    attachments: Floats,
    limits: Floats,
    quotes: Floats,
    frequency: Risk | None,
    reinstatements: list[Rates] | None,
    aads: Floats | None,
) -> Iterator[Claim]:
    rates = reinstatements or [None]
    rates = rates * (attachments.size // len(rates))
    deductibles = np.broadcast_to(0.0 if aads is None else np.nan_to_num(aads), attachments.size).tolist()
    used = np.flatnonzero(~np.isnan(attachments)).tolist()
    is_annual = (
        frequency is not None
        or isinstance(risk, Events | YearTable)
        or getattr(risk, "basis", None) == "occurrence"
    )
    accuracy = ANNUAL if is_annual else accuracy_of(risk)
    quoted, best_r = [], None
    for i in used:
        row, quote = dict(zip(result[0], result[i + 1], strict=True)), float(quotes[i])
        layer = _Layer(
            risk, float(attachments[i]), float(limits[i]), is_annual, frequency, deductibles[i], rates[i]
        )
        if isinstance(expected := row["Expected loss"], float):
            yield Claim(expected, layer.expected_loss(), accuracy, "an expected loss")
            # No r moves the price of a layer that no loss reaches, so its quote says nothing about r.
            if expected > 0 and not math.isnan(quote):
                quoted.append((layer, quote))
        if isinstance(multiple := row["Multiple"], float):
            yield Claim(multiple, layer.multiple(quote), accuracy, "a multiple")
        if isinstance(r := row["Implied r"], float):
            yield Claim(r, layer.implied_r(r, quote), 10 * accuracy, "an implied r", 1.0)
        if isinstance(best_r := row["Fitted r"], float) and isinstance(
            fitted := row["Fitted premium"], float
        ):
            yield Claim(fitted, layer.premium(best_r), accuracy, "a fitted premium")
    if isinstance(best_r, float) and 0 < best_r < 1:
        yield Claim(best_r, _best_r(quoted, best_r, accuracy), ANNUAL * 10, "the fitted r", 1.0)


def _best_r(quoted: list[tuple[_Layer, float]], r: float, accuracy: float) -> Check:
    """One Gauss-Newton step from the claimed r, on the logarithms of price over quote."""
    # A grid's error would swamp a slope that was taken over a short step.
    step = r * (1e-2 if accuracy > EXACT else 1e-3)
    pull = weight = Approx(0.0)
    for layer, quote in quoted:
        logs = []
        for trial in (r - step, r, r + step):
            found = (yield from layer.premium(trial)) / quote
            if not 0 < found.value < math.inf:
                raise CannotConfirm("a layer has no finite price near the fitted r")
            logs.append(Approx(math.log(found.value), found.error / found.value))
        slope = (logs[2] - logs[0]) / (2 * step)
        slope.error += abs(slope.value) * (step / r) ** 2
        pull, weight = pull + logs[1] * slope, weight + slope * slope
    return Approx(r, 1e-5) - pull / weight


TABLES: dict[str, Callable[..., Iterator[Claim]]] = {
    "PH_ALLOCATE": _allocation,
    "PH_CLAIMS": loss_runs.claims,
    "PH_FIT": fits.fit,
    "PH_FIT_TABLE": fits.fit_table,
    "PH_GROSS_NET": years.gross_net,
    "PH_TOWER": _tower,
    "PH_TRIANGLE": loss_runs.triangle,
}
