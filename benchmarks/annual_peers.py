"""The annual total of a per-claim layer, priced with gemact and with aggregate.

Each follows its package's documentation, on 2^16 nodes or 2^20. Claims are Poisson in number, and in size
"exponential" with a mean, or "pareto" with alpha and lambda. Neither package is imported until it is used.
"""

import logging
import math
import warnings

import numpy as np


def _log2_nodes(count: float) -> int:
    """Thousands of claims need more nodes, for the step to stay below a typical claim."""
    return 16 if count < 10_000 else 20


def gemact_price(
    count: float, claim: tuple, attachment: float, limit: float, r: float, span: float, tilt: bool = False
) -> float:
    """`span` is the largest total that the grid holds. gemact has no distortions, so this sums S^r itself."""
    from gemact import lossmodel
    from twiggy import emitters

    emitters.clear()
    family, *parameters = claim
    if family == "exponential":
        severity = lossmodel.Severity(dist="exponential", par={"theta": 1 / parameters[0]})
    else:
        alpha, scale = parameters
        severity = lossmodel.Severity(
            dist="genpareto", par={"c": 1 / alpha, "scale": scale / alpha, "loc": 0}
        )
    nodes = 2 ** _log2_nodes(count)
    step = span / nodes
    model = lossmodel.LossModel(
        frequency=lossmodel.Frequency(dist="poisson", par={"mu": count}),
        severity=severity,
        policystructure=lossmodel.PolicyStructure(layers=lossmodel.Layer(cover=limit, deductible=attachment)),
        aggr_loss_dist_method="fft",
        n_aggr_dist_nodes=nodes,
        sev_discr_method="localmoments",
        n_sev_discr_nodes=nodes if limit == math.inf else round(limit / step) + 1,
        sev_discr_step=step,
        tilt=tilt,
        tilt_value=20 / nodes if tilt else 0,
    )
    total = model.dist[0]
    return float(np.clip(1 - total.cumprobs[:-1], 0, 1) ** r @ np.diff(total.nodes))


def aggregate_price(
    count: float, claim: tuple, attachment: float, limit: float, r: float, span: float | None = None
) -> float:
    """With no `span`, aggregate chooses its own grid. It applies the distortion itself."""
    from aggregate import Aggregate, Distortion

    logging.disable(logging.WARNING)
    family, *parameters = claim
    if family == "exponential":
        severity = {"sev_name": "expon", "sev_scale": parameters[0]}
    else:
        severity = {"sev_name": "lomax", "sev_a": parameters[0], "sev_scale": parameters[1]}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        total = Aggregate(
            "layer",
            exp_en=count,
            exp_attachment=attachment,
            exp_limit=limit,
            sev_conditional=False,
            freq_name="poisson",
            **severity,
        )
        log2 = _log2_nodes(count)
        total.update(log2=log2, bs=span / 2**log2 if span else 0, padding=1)
        total.apply_distortion(Distortion("ph", r))
    return float(total.density_df["exag"].iloc[-1])


HARD_CASES = {
    "r = 0.589": (10, ("exponential", 1e6), 1e6, 1e6, 0.589, 32e6),
    "r = 0.3": (10, ("exponential", 1e6), 1e6, 1e6, 0.3, 64e6),
    "r = 0.1": (10, ("exponential", 1e6), 1e6, 1e6, 0.1, 128e6),
    "Remote layer, r = 0.5": (10, ("exponential", 1e6), 40e6, 1e6, 0.5, 8e6),
    "100,000 claims, r = 0.5": (1e5, ("exponential", 1e3), 0, math.inf, 0.5, 2.0**27),
    "Unlimited Pareto, alpha = 2, r = 0.6": (3, ("pareto", 2, 1e3), 0, math.inf, 0.6, 2.0**23),
    "Infinite price: alpha = 2, r = 0.4": (3, ("pareto", 2, 1e3), 0, math.inf, 0.4, 2.0**23),
}
"""The arguments of either function."""


def phxl_cells(count: float, claim: tuple, attachment: float, limit: float, r: float, *_: float) -> tuple:
    """The same case as arguments of PH_XOL."""
    family, *parameters = claim
    names = ["mean"] if family == "exponential" else ["alpha", "lambda"]
    listed = ", ".join(f"{name}={value!r}" for name, value in zip(names, parameters, strict=True))
    return f"poisson(mean={count!r})", f"{family}({listed})", attachment, limit, r
