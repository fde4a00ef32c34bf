"""A secure dispatch in words."""

import pandas as pd

from market.realtime.promises import EXPECTED_COST
from scenarios.report.figures import figure, span
from scenarios.report.phrases import NO_RESULT, Description, amount, percent
from scenarios.report.promises import with_promises
from scenarios.studies.secure.result import SecureDispatch


def describe_secure(result: SecureDispatch) -> Description:
    case, settings, replay = result.case, result.settings, result.replay
    covered = f"{len(result.outages)} outages at budget {settings['budget']:g}" if settings["outages"] else "no outages"
    heading = f"{case.name}: {span(case)}, {covered}, {'with' if settings['dne'] else 'no'} do-not-exceed bands"
    parts = {name.replace("_", " ").capitalize(): money for name, money in result.cost_parts.items()}
    tables = {
        "Objective": pd.Series({**parts, "Total": result.cost}).map(amount).to_frame(case.currency),
        "Unseen days": _replayed(replay, case.currency),
    }
    if len(result.budget_curve):
        curve = result.budget_curve.rename(index="budget {:g}".format)
        tables["Unseen days, by budget"] = _replayed(curve, case.currency)
    if len(result.validation):
        titles = {"promised": f"Promised, {case.currency}", "held_out": f"On held-out samples, {case.currency}"}
        tried = result.validation.map(amount).rename(index="{:g}".format, columns=titles)
        tables["Choice of the radius"] = tried.rename_axis("Radius, MW")
    if len(result.outages):
        dearest = result.outages.nlargest(5, "mean_cost")
        columns = {"Probability, %": dearest["probability"].map(percent), "Mean cost": dearest["mean_cost"].map(amount)}
        tables["Dearest outages, for one period"] = pd.DataFrame(columns).rename_axis("Outage")
    answer = f"The objective is {figure(result.cost)} {case.currency}, within {percent(result.gap)} % of the best."
    if len(result.validation):
        answer += f" The samples chose a radius of {settings['radius']:g} MW."
    days = f"{settings['days']:,} synthetic days" if settings["days"] else "the forecast"
    notes = [
        f"The replay is on {days}, in time order. Each outage lasts one period, at its nominal probability.",
        "Objectives of different variants measure different things; compare their expected costs."
        if len(replay) > 1
        else "--outages and --dne add security, and --variants compares the paper's three.",
    ]
    underrated = len(result.promises) and not result.promises["kept"][EXPECTED_COST]
    if underrated and settings["days"] and result.validation.empty:
        notes.append("Few samples can make the bands too narrow; try --radius auto, or more samples in [security].")
    described = Description(heading, answer if result.certified else NO_RESULT, tables, notes)
    return with_promises(described, result.promises)


def _replayed(replay: pd.DataFrame, currency: str) -> pd.DataFrame:
    rows = {
        f"Objective, {currency}": replay["objective"].map(amount),
        f"Expected cost, {currency}": replay["expected_cost"].map(amount),
        "  ± (95 %)": replay["cost_margin"].map(amount),
        "Wind and sun used, %": replay["renewable_use"].map(percent),
        "Load served, %": replay["load_served"].map(lambda share: f"{100 * share:.3f}"),
        "Reserves, up and down, MWh": replay["reserves"].map(amount),
    }
    return pd.DataFrame(rows).T
