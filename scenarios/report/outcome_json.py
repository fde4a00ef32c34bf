"""An outcome as JSON data, and back."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import pandas as pd

from agents.model import POWER_FORECAST
from market import Certificate, Dispatch, Outcome, Prices
from market.designs.design import traits_of
from market.realtime.wind import at_expected_wind
from market.results.emissions import emitted
from market.results.reserves import HeldReserves
from market.results.tables import (
    QUANTITIES,
    STORAGE,
    ByCarrier,
    BySide,
    Storage,
    carriers_to_data,
    columns_to_data,
    dispatch_to_data,
    period_index,
    stored_heat,
    tables_to_data,
)
from market.results.trace import Round, Trace
from network import Case
from network.entry import CARRIERS
from network.pipes import SIDES
from scenarios.files.cases.case_data import Data
from scenarios.work.clearing import forecast_to_data, fuel_figures


def outcome_to_data(outcome: Outcome) -> Data:
    units, make_whole = dispatch_to_data(outcome.dispatch), outcome.make_whole
    for name, unit in units.items():
        unit["profit"] = float(outcome.profit[name])
        unit["make_whole"] = float(make_whole[name])
        if outcome.period_costs is not None:
            unit["cost"] = outcome.period_costs[name].tolist()
        unit["cost_parts"] = outcome.unit_costs.loc[name].to_dict()
    for name, tonnes in dict(emitted(outcome.case, outcome.fuel_burnt)).items():
        units[name] |= {"fuel_use": float(outcome.fuel_burnt[name].sum()), "emissions": tonnes}
    return {
        "cost": outcome.cost,
        "certified": outcome.certified,
        "gap": outcome.gap,
        **fuel_figures(outcome),
        "warnings": outcome.warnings,
        "commitment": outcome.commitment,
        "method": outcome.method,
        "self_schedulers": list(outcome.self_schedulers),
        "cost_parts": outcome.cost_parts.to_dict(),
        "payment": outcome.payment.to_dict(),
        "curtailment": outcome.curtailment,
        "unserved": outcome.unserved.to_dict(),
        "regret": outcome.regret,
        "certificate": {key: value for key, value in asdict(outcome.certificate).items() if key != "regret"},
        "prices": carriers_to_data(outcome.prices),
        **forecast_to_data(outcome),
        "congestion_rent": outcome.congestion_rent.to_dict(),
        "flows": carriers_to_data(outcome.flows),
        "temperatures": tables_to_data(outcome.temperatures, SIDES),
        "pipes": columns_to_data(stored_heat(outcome.case, outcome.temperatures)) if outcome.case.pipework else {},
        "storage": tables_to_data(outcome.storage, STORAGE),
        "shortage": carriers_to_data(outcome.shortage),
        "surplus": carriers_to_data(outcome.surplus),
        **({"reserves": outcome.reserves.to_data()} if outcome.reserves else {}),
        "prices_used": list(outcome.prices_used),
        "posted_prices": {carrier: columns_to_data(table) for carrier, table in outcome.posted_prices.items()},
        "operator_margin": outcome.operator_margin,
        "reported": {name: columns_to_data(table) for name, table in outcome.reported.items()},
        "units": units,
        "notes": list(outcome.notes),
        "trace": [
            {
                "step": item.step,
                "gap": item.gap,
                "cost": item.cost,
                "prices": carriers_to_data(item.prices),
                "units": dispatch_to_data(item.dispatch),
            }
            for item in outcome.trace.rounds
        ],
    }


def outcome_from_data(case: Case, design: str, data: Data) -> Outcome:
    case = at_expected_wind(case) if traits_of(design).hedges and case.wind_errors else case
    periods, units = period_index(case), pd.Index(list(data["units"]), name="unit")

    def carriers(tables: Data) -> list[pd.DataFrame]:
        return [pd.DataFrame(tables[carrier], periods, dtype=float) for carrier in CARRIERS]

    def optional(key: str, parts: Sequence[str]) -> list[pd.DataFrame]:
        return [pd.DataFrame(data[key][part] if key in data else {}, periods, dtype=float) for part in parts]

    def named(key: str) -> dict[str, pd.DataFrame]:
        return {name: pd.DataFrame(columns, periods, dtype=float) for name, columns in data.get(key, {}).items()}

    def dispatch(schedules: Data) -> Dispatch:
        columns = ({name: schedules[name][quantity] for name in units} for quantity in QUANTITIES)
        return Dispatch(*(pd.DataFrame(table, periods, units, dtype=float) for table in columns))

    rounds = tuple(
        Round(
            item["step"],
            item["gap"],
            item["cost"],
            Prices(*carriers(item["prices"])),
            dispatch(item["units"]),
        )
        for item in data["trace"]
    )
    certificate: dict[str, Any] = {**data["certificate"], "bounded": tuple(data["certificate"]["bounded"])}
    parts = [part for part in data["cost_parts"] if part not in ("shortage", "surplus", "reserve_shortage")]
    forecast = data.get("bus_forecasts") or data["price_forecast"]
    costs = {name: unit["cost"] for name, unit in data["units"].items() if "cost" in unit}
    return Outcome(
        case=case.with_forecast(forecast) if forecast and None in case.forecasts().values() else case,
        design=design,
        commitment=data["commitment"],
        dispatch=dispatch(data["units"]),
        prices=Prices(*carriers(data["prices"])),
        shortage=ByCarrier(*carriers(data["shortage"])),
        surplus=ByCarrier(*carriers(data["surplus"])),
        unit_costs=pd.DataFrame([data["units"][name]["cost_parts"] for name in units], units, parts, dtype=float),
        certificate=Certificate(regret=data["regret"], **certificate),
        flows=ByCarrier(*optional("flows", CARRIERS)),
        temperatures=BySide(*optional("temperatures", SIDES)),
        storage=Storage(*optional("storage", STORAGE)),
        self_schedulers=tuple(data["self_schedulers"]),
        method=data["method"],
        trace=Trace(rounds),
        notes=tuple(data["notes"]),
        reserves=HeldReserves.from_data(data["reserves"], periods) if "reserves" in data else None,
        period_costs=pd.DataFrame(costs, periods, units, dtype=float) if len(costs) == len(units) else None,
        prices_used=tuple(data.get("prices_used", [POWER_FORECAST] if forecast else [])),
        posted_prices=named("posted_prices"),
        reported=named("reported"),
    )
