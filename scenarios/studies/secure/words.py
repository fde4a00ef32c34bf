"""A secure dispatch in words."""

import pandas as pd

from scenarios.report.figures import figure, span
from scenarios.report.phrases import NO_RESULT, Description, amount, percent
from scenarios.studies.secure.result import SecureDispatch


def describe_secure(result: SecureDispatch) -> Description:
    case, settings, replay = result.case, result.settings, result.replay
    covered = f"{len(result.outages)} outages at budget {settings['budget']:g}" if settings["outages"] else "no outages"
    heading = f"{case.name}: {span(case)}, {covered}, {'with' if settings['dne'] else 'no'} do-not-exceed bands"
    parts = {name.replace("_", " ").capitalize(): money for name, money in result.cost_parts.items()}
    rows = {
        f"Objective, {case.currency}": replay["objective"].map(amount),
        f"Expected cost, {case.currency}": replay["expected_cost"].map(amount),
        "  ± (95 %)": replay["cost_margin"].map(amount),
        "Wind and sun used, %": replay["renewable_use"].map(percent),
        "Load served, %": replay["load_served"].map(lambda share: f"{100 * share:.3f}"),
        "Reserves, up and down, MWh": replay["reserves"].map(amount),
    }
    tables = {
        "Objective": pd.Series({**parts, "Total": result.cost}).map(amount).to_frame(case.currency),
        "Unseen days": pd.DataFrame(rows).T,
    }
    if len(result.outages):
        dearest = result.outages.nlargest(5, "mean_cost")
        columns = {"Probability, %": dearest["probability"].map(percent), "Mean cost": dearest["mean_cost"].map(amount)}
        tables["Dearest outages, for one period"] = pd.DataFrame(columns).rename_axis("Outage")
    answer = f"The objective is {figure(result.cost)} {case.currency}, within {percent(result.gap)} % of the best."
    days = f"{settings['days']:,} synthetic days" if settings["days"] else "the forecast"
    notes = [
        f"The replay is on {days}, with every outage at its nominal probability, for one period at a time.",
        "Objectives of different variants measure different things; compare their expected costs."
        if len(replay) > 1
        else "--outages and --dne add security, and --variants compares the paper's three.",
    ]
    return Description(heading, answer if result.certified else NO_RESULT, tables, notes)
