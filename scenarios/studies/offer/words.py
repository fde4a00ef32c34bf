"""An offer in words."""

import pandas as pd

from scenarios.report.figures import figure, span
from scenarios.report.phrases import NO_RESULT, Description, amount, percent
from scenarios.report.promises import with_promises
from scenarios.studies.offer.result import Offer

_TRIALS = {"promised": "Promised", "objective": "Real", "profit": "Mean profit", "tail_profit": "Tail profit"}


def describe_offer(result: Offer) -> Description:
    case, settings = result.case, result.settings
    heading = (
        f"{case.name}: {span(case)}, beta {settings['beta']:g}, tail {settings['tail']:g}, "
        f"radius {result.radius:g}, network {settings['network']}"
    )
    market = result.market.set_axis(["Offer, MW", f"Mean price, {case.currency}/MWh", "Low tail", "High tail"], axis=1)
    tables = {"Offer": market.map(amount)}
    answer = (
        f"Offer {figure(case.step_hours * result.market['offer'].sum())} MWh, for an objective of "
        f"{figure(result.objective)} {case.currency}. On the {settings['days']:,} past days, it would have earned "
        f"{figure(result.profit)} on average, and {figure(result.tail_profit)} "
        f"on the worst {100 * settings['tail']:g} %."
    )
    notes = ["Profit leaves out what heat earns, so it may be negative."]
    if settings["synthetic"]:
        notes.append("The prices are synthetic, shaped like DK1 in 2017; give your own with --prices.")
    if len(result.power.columns) < len(case.units):
        notes.append("The producer is the heat side of the case: power loads, the grid and other units are left out.")
    if settings["network"] == "variable-flow":
        notes.append(
            f"The pipe simulator confirms this schedule. The relaxation, which is no schedule, bounds the objective at "
            f"{figure(result.bound)}: a gap of {percent(result.gap)} % of the cost."
            if result.certified
            else f"The relaxation bounds the objective at {figure(result.bound)}."
        )
    elif case.pipework and settings["network"] == "none":
        notes.append("The case's pipes are left out; --network adds them.")
    if len(result.validation):
        scores = result.validation.map(amount).rename(index="{:g}".format, columns={"objective": "Left-out objective"})
        tables["Choice of the radius"] = scores.rename_axis("Radius")
    if len(result.assessment):
        tables |= _assessment(result)
        notes.append("Each trial offers from the days before an origin, and meets those after it. ± is 95 %, by trial.")
    described = Description(heading, answer if result.certified else NO_RESULT, tables, notes)
    return with_promises(described, result.promises)


def _assessment(result: Offer) -> dict[str, pd.DataFrame]:
    def trials(table: pd.DataFrame) -> pd.DataFrame:
        return (
            table[list(_TRIALS)].map(amount).rename(columns=_TRIALS).assign(**{"Holds, %": table["holds"].map(percent)})
        )

    found = result.assessment
    by_radius = trials(found).assign(
        **{"Gain on radius 0": found["gain"].map(amount), "±": found["gain_margin"].map(amount)}
    )
    tables = {
        "Unseen days": by_radius.reset_index("radius").rename(columns={"radius": "Radius"}).rename_axis("Samples"),
        "Risk against profit": trials(result.frontier).rename(index="{:g}".format).rename_axis("Beta"),
    }
    if len(result.network_value):
        titles = ["Objective", "Against no storage", "Heat drained, MWh", "Short or surplus, MWh"]
        tables["Value of the pipes"] = (
            result.network_value.map(amount).set_axis(titles, axis=1).rename_axis("Heat model")
        )
    return tables
