"""The study of a producer's offer under uncertain power prices."""

import math
from functools import partial
from typing import Any, Literal

import numpy as np
import pandas as pd

from market.designs.clearing import Designs
from market.designs.integrated import INTEGRATED
from market.game.options import TIME_LIMIT, Commitment, Options, check_choice
from market.offering.assessment import WalkForward, best_radius, cross_validated, offer_promises, radii_for
from market.offering.producer import Bid, HeatModel, best_bid, fixed_flow_bid, producer_case, variable_flow_bid
from market.offering.risk import Stance, tail_mean
from market.programs.program import Vector
from market.programs.threads import with_one_blas_thread
from market.realtime.pipes import UNCONFIRMED, confirms
from market.results.plant_notes import plant_notes
from market.results.settlement import Labels
from market.results.tables import period_index, stored_heat
from market.water.search import given_flows
from network import Case, CaseError
from network.pipes import SIDES
from network.schema import check_whole
from scenarios.files.cases.case_file import Source
from scenarios.files.cases.sources import clearable
from scenarios.files.series.history import past_days
from scenarios.report.promises import broken_promises, promise_table
from scenarios.studies.common import save_and_warn
from scenarios.studies.offer.result import Offer
from scenarios.studies.samples import synthetic_prices
from scenarios.work.provenance import Provenance, digest


@with_one_blas_thread
def offer(
    case: Case | Source,
    prices: Any = None,
    *,
    beta: float = 0.5,
    tail: float = 0.05,
    radius: float | Literal["auto"] = 0.0,
    whole_day: bool = False,
    price_min: float | None = None,
    price_max: float | None = None,
    network: HeatModel = "none",
    samples: int | None = None,
    seed: int = 0,
    assess: bool = False,
    commitment: Commitment = "binary",
    time_limit: float = TIME_LIMIT,
) -> Offer:
    """Schedule the heat side of a case to sell power at unknown prices, given past days of them in money per MWh.

    `prices` is a table or file with a row for each day, a pandas series, or the keys of a series file; by default a
    synthetic year from `seed`. Its last `samples` days count. `beta` weighs the mean profit of the worst `tail` share
    against that of all, period by period or for the `whole_day`. `radius` is the Wasserstein ball's, in money per
    MWh, or "auto" to cross-validate it. `network` is "none", "fixed-flow" or "variable-flow". `assess` adds trials
    on unseen days, the risk-profit frontier and the value of the pipes.
    """
    loaded, options = clearable(case), Options(commitment=commitment, time_limit=time_limit)
    check_choice("network", network, HeatModel)
    check_whole("seed", seed, 0)
    bounds = {"price_min": price_min, "price_max": price_max}
    stance = Stance(beta=beta, tail=tail, radius=0 if radius == "auto" else radius, whole_day=whole_day, **bounds)
    history = synthetic_prices(loaded.horizon, seed) if prices is None else past_days(prices, loaded, "prices")
    past, own, validation = _last(history, samples), producer_case(loaded, network), pd.DataFrame()
    bidder = partial(_bid, Designs(own, options))
    if radius == "auto":
        scores = cross_validated(bidder, past, stance, radii_for(past, stance))
        stance, validation = stance.replace(radius=best_radius(scores)), scores.rename_axis("radius").to_frame()
    bid = (variable_flow_bid if network == "variable-flow" else fixed_flow_bid)(own, past, stance, options)

    tables = _schedule(bid, past, stance)
    tables["promises"] = promise_table(offer_promises(bidder, bid, past, stance))
    if assess:
        trials = WalkForward(bidder, history, stance)
        tables |= {"assessment": trials.by_radius(), "frontier": trials.frontier()}
        tables["network_value"] = _network_value(
            loaded, past, stance, options, bid if network == "variable-flow" else None
        )
    settings = {
        **dict(stance),
        "network": network,
        "commitment": commitment,
        "days": len(past),
        "synthetic": prices is None,
    }
    cost, daily, faults = bid.game.total_cost(bid.x), bid.profits(past).sum(axis=1), _faults(bid)
    result = Offer(
        case=loaded,
        provenance=Provenance(
            digest("offer", loaded, settings, history.tolist(), assess), seed if prices is None else None
        ),
        settings=settings,
        certified=not faults,
        warnings=faults + _caveats(bid, past) + broken_promises(tables["promises"]),
        objective=bid.objective,
        bound=max(bid.bound, bid.objective),
        gap=max(0.0, bid.bound - bid.objective) / max(1.0, abs(cost)),
        cost=cost,
        profit=float(daily.mean()),
        tail_profit=float(tail_mean(daily, stance.tail)),
        radius=stance.radius,
        validation=validation,
        **tables,
    )
    return save_and_warn(result)


def _bid(designs: Designs, prices: Vector, stance: Stance) -> Bid:
    return best_bid(designs.game(INTEGRATED.name), prices, stance, designs.options)


def _last(history: Vector, samples: int | None) -> Vector:
    if samples is not None:
        check_whole("samples", samples)
        if samples > len(history):
            raise CaseError(f"is {samples}, but the history has only {len(history)} days", field="samples")
    return history[-(samples or len(history)) :]


def _schedule(bid: Bid, past: Vector, stance: Stance) -> dict[str, pd.DataFrame]:
    case, labels = bid.game.case, Labels(bid.game)
    periods, dispatch = period_index(case), labels.dispatch(bid.x)
    prices = {"mean": past.mean(axis=0), "low": tail_mean(past, stance.tail), "high": -tail_mean(-past, stance.tail)}
    tables = {name: dispatch[name].rename_axis(columns=None) for name in ("power", "heat", "on")}
    tables["market"] = pd.DataFrame({"offer": bid.sales / case.step_hours, **prices}, periods)
    if case.pipework:
        temperatures = labels.temperatures(bid.x)
        tables |= {f"{side}_temperatures": temperatures[side] for side in SIDES}
        tables |= {"pipes": stored_heat(case, temperatures), "mass_flows": pd.DataFrame(given_flows(case), periods)}
    return tables


def _faults(bid: Bid) -> list[str]:
    faults = []
    if not bid.optimal:
        faults.append("NOT CERTIFIED: the time limit ended the search for the best commitment")
    if not confirms(bid.game, bid.x):
        faults.append(UNCONFIRMED)
    return faults


def _caveats(bid: Bid, past: Vector) -> list[str]:
    caveats = []
    if (imbalance := bid.game.case.step_hours * bid.game.imbalance(bid.x)) > 1e-3:
        caveats.append(f"{imbalance:,.6g} MWh of heat are short or in surplus, at the shortage price")
    if len(past) == 1:
        caveats.append("a one-day history shows no risk: its tail is its mean")
    return caveats + plant_notes(bid.game, bid.x)


def _network_value(case: Case, past: Vector, stance: Stance, options: Options, varied: Bid | None) -> pd.DataFrame:
    if case.pipework is None:
        return pd.DataFrame()
    piped = producer_case(case, "fixed-flow")
    models = {"no pipes": piped.without_pipes(), "no storage": piped.without_pipe_storage(), "fixed flows": piped}
    if not case.pipework.cyclic:
        models["fixed flows, drained"] = piped.replace_entry(case.pipework.shared, final_stored_heat=0)
    bids: dict[str, Bid | None] = {}
    for name, model in models.items():
        try:
            bids[name] = fixed_flow_bid(model, past, stance, options)
        except CaseError:
            bids[name] = None

    def row(bid: Bid | None) -> list[float]:
        if bid is None:
            return [math.nan] * 3
        charged = stored_heat(bid.game.case, Labels(bid.game).temperatures(bid.x))["charging_rate"].sum()
        return [bid.objective, -case.step_hours * charged, case.step_hours * bid.game.imbalance(bid.x)]

    rows = {name: row(bid) for name, bid in (bids | ({"variable flows": varied} if varied else {})).items()}
    table = pd.DataFrame.from_dict(rows, orient="index", columns=["objective", "drained", "imbalance"])
    table.insert(1, "value", table["objective"] - np.float64(rows["no storage"][0]))
    return table.rename_axis("heat_model")
