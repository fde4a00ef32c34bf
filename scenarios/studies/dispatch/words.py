"""A dispatch under wind errors in words."""

import pandas as pd

from market.results.emissions import counts_co2
from scenarios.report.emissions import uncounted_note
from scenarios.report.figures import figure, span
from scenarios.report.phrases import NO_RESULT, Description, amount, percent
from scenarios.report.promises import violation_table, with_promises
from scenarios.studies.dispatch.result import RobustDispatch


def describe_dispatch(result: RobustDispatch) -> Description:
    case, settings = result.case, result.settings
    hedged = settings["risk"] != "none"
    memory = f", memory {settings['memory']}" if settings["memory"] else ""
    how = f"{settings['risk']} risk, epsilon {result.epsilon:g}, {settings['policy']} policy{memory}"
    tables, notes = {"Schedule": _schedule(result)}, uncounted_note(case)
    answer = f"The schedule costs {figure(result.cost)} {case.currency}"
    answer += (
        f", {figure(result.cost - result.deterministic_cost)} more than one that ignores wind errors."
        if hedged
        else "."
    )
    if result.days_with_any is not None:
        tables["Unseen days"] = violation_table(result.replay)
        worst = max(result.violations.values(), default=0.0)
        answer += (
            f" On {settings['days']:,} unseen days, the weakest limit breaks on {percent(worst)} %, "
            f"and some limit on {percent(result.days_with_any)} %."
        )
        if settings["errors"] != "given":
            notes.append(f"Unseen days are synthetic: {settings['errors']} errors with the case's moments.")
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
    if result.gap:
        answer += f" Another commitment may cost up to {100 * result.gap:.2g} % less."
    described = Description(heading, answer if result.certified else NO_RESULT, tables, notes)
    return with_promises(described, result.promises)


_RATES = {"worst_rate": "Weakest limit, %", "days_with_any": "Days with any, %"}


def _schedule(result: RobustDispatch) -> pd.DataFrame:
    accounts, hours = result.outcome.accounts, result.case.step_hours
    columns = {"Power, MWh": accounts["power"], "Heat, MWh": accounts["heat"]}
    if counts_co2(result.case):
        columns["CO2, t"] = accounts["emissions"]
    if len(result.reserves):
        columns["Reserve each way, MWh"] = hours * result.reserves.sum().reindex(accounts.index)
    return pd.DataFrame(columns).map(amount).rename_axis("Unit")
