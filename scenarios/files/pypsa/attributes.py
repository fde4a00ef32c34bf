"""PyPSA's attributes: those that are read, those that must keep their defaults, and those without effect."""

import re
from math import inf, nan

Value = str | bool | float

KINDS = {
    "buses": "bus",
    "carriers": "carrier",
    "generators": "generator",
    "loads": "load",
    "links": "link",
    "lines": "line",
    "transformers": "transformer",
    "stores": "store",
    "storage_units": "storage unit",
    "global_constraints": "global constraint",
    "line_types": "line type",
    "transformer_types": "transformer type",
    "shunt_impedances": "shunt impedance",
    "processes": "process",
}
"""Each table, with the word for one of its components."""
CAPACITIES = {
    "generators": "p_nom",
    "links": "p_nom",
    "storage_units": "p_nom",
    "stores": "e_nom",
    "lines": "s_nom",
    "transformers": "s_nom",
}
CAPITAL_COSTS = ("capital_cost", "overnight_cost", "fom_cost")
RAMPS = ("ramp_limit_up", "ramp_limit_down", "ramp_limit_start_up", "ramp_limit_shut_down")
ON_CAPACITIES = ("transmission_volume_expansion", "transmission_expansion_cost", "tech_capacity_expansion")
"""The types of global constraint that limit investment."""
RESULTS = {
    "buses": "marginal_price",
    "generators": "p",
    "links": "p0",
    "loads": "p",
    "stores": "e",
    "storage_units": "state_of_charge",
}
"""The series of a solve that are read, by table."""


def _asset(capacity: str) -> dict[str, Value]:
    sizes: dict[str, Value] = {"_extendable": False, "_max": inf, "_set": nan}
    sizes |= dict.fromkeys(("", "_min", "_opt", "_mod"), 0.0)
    costs = dict.fromkeys(CAPITAL_COSTS, 0.0)
    return {"active": True, "carrier": "", **costs, **{capacity + end: value for end, value in sizes.items()}}


_DISPATCHED: dict[str, Value] = {
    **_asset("p_nom"),
    "committable": False,
    **dict.fromkeys(("efficiency", "p_max_pu", "up_time_before"), 1.0),
    **dict.fromkeys(("p_min_pu", "min_up_time", "min_down_time", "down_time_before"), 0.0),
    **dict.fromkeys(("marginal_cost", "marginal_cost_quadratic"), 0.0),
    **dict.fromkeys(("start_up_cost", "shut_down_cost", "stand_by_cost"), 0.0),
    **dict.fromkeys(RAMPS, nan),
    **dict.fromkeys(("p_set", "p_init"), nan),
}
_BRANCH: dict[str, Value] = {
    **_asset("s_nom"),
    **dict.fromkeys(("bus0", "bus1", "type"), ""),
    **dict.fromkeys(("x", "r", "x_pu_eff"), 0.0),
    **dict.fromkeys(("s_max_pu", "num_parallel"), 1.0),
}
_READ: dict[str, dict[str, Value]] = {
    "buses": {"carrier": "AC", "v_nom": 1.0},
    "carriers": {"co2_emissions": 0.0},
    "loads": {"bus": "", "active": True, "p_set": 0.0, "sign": -1.0},
    "generators": {**_DISPATCHED, "bus": "", "sign": 1.0},
    "links": {**_DISPATCHED, "bus": ""},
    "lines": {**_BRANCH, "length": 0.0},
    "transformers": {
        **_BRANCH,
        "tap_ratio": 1.0,
        **dict.fromkeys(("tap_position", "phase_shift", "phase_shift_min", "phase_shift_max"), 0.0),
    },
    "stores": {
        **_asset("e_nom"),
        "bus": "",
        "e_cyclic": False,
        "e_max_pu": 1.0,
        **dict.fromkeys(("e_min_pu", "e_initial", "standing_loss", "marginal_cost"), 0.0),
    },
    "storage_units": {
        **_asset("p_nom"),
        "bus": "",
        "cyclic_state_of_charge": False,
        "p_min_pu": -1.0,
        **dict.fromkeys(("p_max_pu", "max_hours", "efficiency_store", "efficiency_dispatch"), 1.0),
        **dict.fromkeys(("state_of_charge_initial", "standing_loss", "marginal_cost"), 0.0),
    },
    "global_constraints": {
        "type": "primary_energy",
        "sense": "==",
        "constant": 0.0,
        "mu": 0.0,
        "carrier_attribute": "co2_emissions",
    },
    "line_types": {"x_per_length": 0.0, "r_per_length": 0.0},
    "transformer_types": dict.fromkeys(("s_nom", "vsc", "vscr", "phase_shift", "tap_neutral", "tap_step"), 0.0),
    "shunt_impedances": {"active": True},
    "processes": {"active": True},
}
_STORED: dict[str, Value] = {"sign": 1.0, "p_set": nan, "marginal_cost_quadratic": 0.0, "marginal_cost_storage": 0.0}
UNSUPPORTED: dict[str, dict[str, Value]] = {
    "generators": {"e_sum_min": -inf, "e_sum_max": inf, "maintainable": False},
    "links": {"delay": 0.0, "maintainable": False},
    "lines": {"v_ang_max": inf},
    "transformers": {"v_ang_max": inf},
    "stores": {**_STORED, "e_set": nan},
    "storage_units": {
        **_STORED,
        "inflow": 0.0,
        **dict.fromkeys(("state_of_charge_set", "p_dispatch_set", "p_store_set"), nan),
    },
}
"""These change the dispatch, and a case has nothing like them."""
_WITHOUT_EFFECT = re.compile(
    # Labels and places.
    r"type|carrier|unit|location|country|color|nice_name|x|y|length|terrain_factor|weight"
    # The AC power flow.
    r"|control|generator|sub_network|q_set|v_nom|v_mag_pu.*|v_ang|v_ang_min|[gb]|[xrgb]_pu(_eff)?|tap_side|model"
    # Investment.
    r"|build_year|lifetime|discount_rate|max_growth|max_relative_growth|.*_per_period"
    # Details of what is refused when it is used.
    r"|maintenance.*|cyclic_delay\d*|spill_cost"
    # Results.
    r"|[pq]\d*|e|p_dispatch|p_store|state_of_charge|spill|status|start_up|shut_down|marginal_price|mu_.*"
    r"|.*_piecewise_opt|phase_shift_opt"
)
_LOOKED_UP = ("global_constraints", "line_types", "transformer_types", "shunt_impedances", "processes")


def stem(table: str, attribute: str) -> str:
    """A link's attribute without the number of its port."""
    return re.sub(r"^(bus|efficiency|delay)\d+$", r"\1", attribute) if table == "links" else attribute


def default(table: str, attribute: str) -> Value | None:
    """None for an attribute that is unknown, or without effect."""
    name = stem(table, attribute)
    return _READ[table].get(name, UNSUPPORTED.get(table, {}).get(name))


def matters(table: str, attribute: str) -> bool:
    """Whether it may change the dispatch. An unknown one may."""
    if default(table, attribute) is not None:
        return True
    return table not in _LOOKED_UP and not _WITHOUT_EFFECT.fullmatch(attribute)


def efficiency_at(port: str) -> str:
    """The attribute with a link's efficiency at bus1, bus2 and so on."""
    return "efficiency" if port == "bus1" else port.replace("bus", "efficiency")
