"""Generators and loads at buses of power or heat."""

import re

import numpy as np

from scenarios.files.pypsa.draft import Draft, Keys
from scenarios.files.pypsa.fuels import Fuels
from scenarios.files.pypsa.model import Array, Component, Refused
from scenarios.files.pypsa.plants import add_plant, is_plain, output_range

_WEATHER = {
    ("power", "wind"): r"wind",
    ("power", "solar"): r"solar|photovoltaic|(?<![a-z])pv(?![a-z])",
    ("heat", "solar_heat"): r"solar",
    ("heat", "waste_heat"): r"(waste|excess|surplus)[ _-]?heat",
}


def add_load(draft: Draft, load: Component) -> None:
    """Where it is negative, it is an infeed that must be taken."""
    bus, demand = load.text("bus"), -load.number("sign") * load.values("p_set")
    place, infeed = draft.place(bus), np.maximum(-demand, 0)
    if (demand > 0).any() or not infeed.any():
        draft.add(f"{draft.roles[bus]}_load", load, {**place, "demand": np.maximum(demand, 0)})
    if infeed.any() and draft.roles[bus] == "heat":
        draft.add("waste_heat", load, {**place, "available": infeed, "must_run": True}, "infeed")
    elif infeed.any():
        limits = {"power_min": infeed.max(), "power_max": infeed.max(), "availability": infeed / infeed.max()}
        draft.add("generator", load, {**place, **limits, "marginal_cost": 0, "must_run": True}, "infeed")


def add_generator(draft: Draft, fuels: Fuels, generator: Component) -> None:
    bus, sign = generator.text("bus"), generator.number("sign")
    if not sign:
        raise Refused("sign is 0")
    role, rate = draft.roles[bus], np.full(generator.periods, sign)
    least, most = output_range(draft, generator, rate)
    cost = generator.values("marginal_cost") / sign
    if least.any() or most.any():
        draft.note_cost(cost)
    if (least < 0).any():
        _add_buyer(draft, generator, least, most, cost)
        return
    fuel = fuels.of_generator(generator)
    weather = _weather_table(generator, role)
    if weather and most.any() and not least.any() and not fuel and is_plain(generator):
        costs = {"marginal_cost": cost} if cost.any() else {}
        draft.add(weather, generator, {**draft.place(bus), "available": most, **costs})
    elif role == "power":
        add_plant(draft, generator, "generator", rate, {**draft.place(bus), "marginal_cost": cost, **fuel}, sign)
    else:
        add_plant(draft, generator, "boiler", rate, {**draft.place(bus), "marginal_cost": cost, **fuel})


def _weather_table(generator: Component, role: str) -> str | None:
    label = generator.text("carrier") or generator.name
    for (carrier, table), pattern in _WEATHER.items():
        if carrier == role and re.search(pattern, label, re.IGNORECASE):
            return table
    return None


def _add_buyer(draft: Draft, generator: Component, least: Array, most: Array, price: Array) -> None:
    """A generator that can draw from its bus."""
    if not is_plain(generator):
        raise Refused("draws from its bus, which cannot go with commitment, ramps or quadratic costs")
    if (most < 0).any() or (least > 0).any():
        raise Refused("can draw from its bus, but cannot stand still; write the fixed part as a load")
    bus = generator.text("bus")
    carrier = draft.model.find("carriers", generator.text("carrier"))
    if carrier and carrier.number("co2_emissions"):
        draft.remarks.lose("the CO2 of what both buys and sells", generator.label)
    if draft.roles[bus] == "power":
        draft.add("trade", generator, {"bus": bus, "price": price, "import_max": most, "export_max": -least})
        return
    if most.any():
        draft.add("waste_heat", generator, {"node": bus, "available": most, "marginal_cost": price})
    keys: Keys = {"carrier": "heat", "node": bus, "demand": -least, "value": price}
    if (price > 0).any():
        # PyPSA counts what is served as a gain, and a case what is not as a cost.
        offset = float(-least @ price) * draft.step
        draft.remarks.caveats.append(
            f"{generator.label} is a flexible_load, whose unserved demand counts as a cost; "
            f"that adds a constant {offset:,.2f} to PyPSA's objective"
        )
    elif price.any():
        # With a negative value, all the heat that a cooler does not take would count as a gain.
        keys |= {"value": 0, "heat_tax": -price}
        draft.remarks.caveats.append(f"{generator.label}: its cost is a heat_tax, which social cost leaves out")
    draft.add("flexible_load", generator, keys, "intake" if most.any() else "")
