"""A purchase of reserves in words."""

import pandas as pd

from scenarios.report.figures import figure, span
from scenarios.report.phrases import NO_RESULT, Description, amount, percent
from scenarios.report.promises import violation_table, with_promises
from scenarios.studies.reserve.result import Reserves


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
    if case.pipework and settings.get("steady", True):
        tables = {
            "Costs": pd.DataFrame({case.currency: {name: amount(cost) for name, cost in costs.items()}}),
            **tables,
        }
        tables["Water"] = result.mass_flows.mean().map(amount).to_frame("Mean flow, kg/s").rename_axis("Pipe")
        answer += (
            f" No flows can save more than {100 * result.gap:.3f} %. "
            f"The published relaxation lies {percent(result.relaxed_gap)} % below."
        )
        notes.append("Each period's pipes are in steady state, as in the paper.")
    elif case.pipework and result.certified:
        notes.append("The flows are given, so the water has its real delays. The pipe simulator confirms the schedule.")
    if not (case.pipework and settings.get("steady", True)) and result.gap > 1e-7:
        answer += f" Another commitment may cost up to {100 * result.gap:.2g} % less."
    if len(result.replay):
        tables["Unseen days"] = violation_table(result.replay)
        source = "" if settings["errors"] == "given" else f"synthetic ({settings['errors']}) "
        notes.append(
            f"The reserves meet {settings['days']:,} {source}unseen days. Epsilon bounds one limit in one period."
        )
    if len(result.breaches):
        excess = (result.breaches["temperature"] - result.breaches["limit"]).abs()
        worst = result.breaches.loc[excess.nlargest(5).index].map(amount)
        names = [f"{side} at {node} in period {period}" for side, node, period in worst.index]
        tables["Largest breaches in the real pipes"] = worst.set_axis(names).set_axis(["°C", "Limit"], axis=1)
    heading = f"{case.name}: {span(case)}, {settings['risk']} risk, epsilon {settings['epsilon']:g}"
    described = Description(heading, answer if result.certified else NO_RESULT, tables, notes)
    return with_promises(described, result.promises)
