"""A robust dispatch, and a purchase of reserves, in words."""

import pandas as pd

from scenarios.output.figures import figure, span
from scenarios.studies.dispatch import RobustDispatch
from scenarios.studies.reserve import Reserves
from scenarios.wording.phrases import NO_RESULT, Description, amount, percent


def describe_dispatch(result: RobustDispatch) -> Description:
    case, settings = result.case, result.settings
    hedged = settings["risk"] != "none"
    memory = f", memory {settings['memory']}" * bool(settings["memory"])
    how = f"{settings['risk']} risk, epsilon {result.epsilon:g}, {settings['policy']} policy{memory}"
    tables, notes = {"Schedule": _schedule(result)}, []
    answer = f"The schedule costs {figure(result.cost)} {case.currency}"
    answer += (
        f", {figure(result.cost - result.deterministic_cost)} more than one that ignores wind errors."
        if hedged
        else "."
    )
    if result.days_with_any is not None:
        tables["Unseen days"] = _replay(result.replay)
        worst = max(result.violations.values(), default=0.0)
        answer += (
            f" On {settings['days']:,} unseen days, the weakest limit breaks on {percent(worst)} %, "
            f"and some limit on {percent(result.days_with_any)} %."
        )
        drawn = f"Unseen days are synthetic: {settings['errors']} errors with the case's moments."
        notes += [drawn] * (settings["errors"] != "given")
        notes.append(
            "Epsilon bounds each limit in each period, not the day."
            if hedged
            else "Without a policy of its own, running plants share the errors in proportion to their size."
        )
    if settings["target"] is not None:
        notes.append(f"Other days chose this epsilon, as the cheapest to meet {percent(settings['target'])} %.")
    if hedged and settings["policy"] == "published":
        notes.append("The published policy misjudges delayed water. Use it to reproduce the paper, not to operate.")
    if len(result.curve):
        columns = {f"Cost, {case.currency}": result.curve["cost"].map(amount)}
        columns |= {title: result.curve[key].map(percent) for key, title in _RATES.items()}
        tables["Cost against reliability"] = pd.DataFrame(columns).rename(index="{:g}".format).rename_axis("Epsilon")
    heading = f"{case.name}: {span(case)}, {how if hedged else 'wind errors ignored'}"
    return Description(heading, answer if result.certified else NO_RESULT, tables, notes)


_RATES = {"worst_rate": "Weakest limit, %", "days_with_any": "Days with any, %"}


def _schedule(result: RobustDispatch) -> pd.DataFrame:
    accounts, hours = result.outcome.accounts, result.case.step_hours
    columns = {"Power, MWh": accounts["power"], "Heat, MWh": accounts["heat"]}
    if len(result.reserves):
        columns["Reserve each way, MWh"] = hours * result.reserves.sum().reindex(accounts.index)
    return pd.DataFrame(columns).map(amount).rename_axis("Unit")


def _replay(table: pd.DataFrame) -> pd.DataFrame:
    if table.empty:
        return pd.DataFrame()
    columns = {
        "Allowed, %": table["epsilon"].map(percent),
        "Weakest limit, %": table["rate"].map(percent),
        "Days with any, %": table["days"].map(percent),
        "Mean size, MW or K": table["mean_size"].map(amount),
        "Largest": table["largest"].map(amount),
    }
    return pd.DataFrame(columns).rename_axis("Family")


def describe_reserves(result: Reserves) -> Description:
    case, settings = result.case, result.settings
    costs = {
        "Published relaxation (no schedule)": result.relaxed_cost,
        "Tightened bound (no schedule)": result.bound,
        "Exact, at the best flows found": result.cost,
        "Exact, at the relaxation's flows": result.recovered_cost,
    }
    energy = {"Power, MWh": result.power, "Heat, MWh": result.heat, "Reserve each way, MWh": result.reserves}
    units = pd.DataFrame({title: case.step_hours * table.sum() for title, table in energy.items()})
    tables = {"Schedule": units.reindex(result.power.columns).map(amount).rename_axis("Unit")}
    answer = f"Energy and reserves cost {figure(result.cost)} {case.currency}, "
    answer += f"of which reserves {figure(result.reserve_cost)}."
    notes = []
    if case.pipework:
        tables = {
            "Costs": pd.DataFrame({case.currency: {name: amount(cost) for name, cost in costs.items()}}),
            **tables,
        }
        tables["Water"] = result.mass_flows.mean().map(amount).to_frame("Mean flow, kg/s").rename_axis("Pipe")
        answer += (
            f" No flows can save more than {100 * result.gap:.3f} %. "
            f"The published relaxation lies {percent(result.relaxed_gap)} % below."
        )
        notes.append("Each period's pipes are in steady state, which the pipe simulator confirms." * result.certified)
    heading = f"{case.name}: {span(case)}, {settings['risk']} risk, epsilon {settings['epsilon']:g}"
    return Description(heading, answer if result.certified else NO_RESULT, tables, notes)
