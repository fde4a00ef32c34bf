"""A case's keys in PyPSA's terms, for faults that only the case's own checks find."""

import re

from network import CaseError
from scenarios.files.pypsa.model import Component

_PLANT = {
    **dict.fromkeys(("power_max", "heat_max", "available", "import_max", "limit"), "p_nom * p_max_pu"),
    **dict.fromkeys(("power_min", "heat_min"), "p_nom * p_min_pu"),
    **dict.fromkeys(("export_max", "demand", "limit_back"), "-p_nom * p_min_pu"),
    **dict.fromkeys(("heat_cost", "price", "value", "heat_tax"), "marginal_cost"),
    "availability": "p_max_pu",
    "cop": "efficiency",
    "loss": "1 - efficiency",
    "power_per_heat": "ratio of efficiencies",
    "startup_cost": "start_up_cost",
    "shutdown_cost": "shut_down_cost",
    "no_load_cost": "stand_by_cost",
    "min_up": "min_up_time",
    "min_down": "min_down_time",
    "initial_on": "up_time_before",
    "initial_hours": "up_time_before or down_time_before",
    "initial_power": "p_init",
    "ramp_up": "p_nom * ramp_limit_up",
    "ramp_down": "p_nom * ramp_limit_down",
    "startup_ramp": "p_nom * ramp_limit_start_up",
    "shutdown_ramp": "p_nom * ramp_limit_shut_down",
    "quadratic_cost": "marginal_cost_quadratic",
}
_BRANCH = {"limit": "s_nom * s_max_pu", "reactance": "x"}
_TERMS = {
    "generators": _PLANT,
    "links": _PLANT,
    "lines": _BRANCH,
    "transformers": _BRANCH,
    "loads": dict.fromkeys(("demand", "available", "power_min", "power_max"), "p_set"),
    "buses": {"price": "marginal_cost of supply", "co2": "co2_emissions"},
    "carriers": {"co2": "co2_emissions"},
    "stores": {
        "capacity": "e_nom * e_max_pu",
        "level_min": "e_nom * e_min_pu",
        "final_level": "last e_nom * e_min_pu",
        "initial_level": "e_initial",
        "charge_max": "charging p_nom",
        "discharge_max": "discharging p_nom",
        "charge_efficiency": "charging link's efficiency",
        "discharge_efficiency": "discharging link's efficiency",
        "marginal_cost": "links' marginal_cost",
    },
    "storage_units": {
        "capacity": "p_nom * max_hours",
        "initial_level": "state_of_charge_initial",
        "charge_max": "-p_nom * p_min_pu",
        "discharge_max": "p_nom * p_max_pu",
        "charge_efficiency": "efficiency_store",
        "discharge_efficiency": "efficiency_dispatch",
    },
}


def in_pypsas_terms(error: CaseError, table: str, source: Component) -> str:
    terms = _TERMS.get(source.table, {})
    # A key of one word may be plain English in a sentence.
    cause = re.sub(r"\b(\w+_\w+|capacity)\b", lambda key: terms.get(key[0], key[0]), error.cause)
    return f"as a {table}, its {terms.get(error.field, error.field)} {cause}"
