"""A purchase of reserves in words."""

import pandas as pd

from scenarios.report.figures import figure, span
from scenarios.report.phrases import NO_RESULT, Description, amount, percent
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
        if result.certified:
            notes.append("Each period's pipes are in steady state, which the pipe simulator confirms.")
    heading = f"{case.name}: {span(case)}, {settings['risk']} risk, epsilon {settings['epsilon']:g}"
    return Description(heading, answer if result.certified else NO_RESULT, tables, notes)
