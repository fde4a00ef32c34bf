"""Links, by what they take and give. A link's limit and cost refer to its input, and a unit's to its output."""

import re
from collections import defaultdict

import numpy as np

from scenarios.files.pypsa.attributes import efficiency_at
from scenarios.files.pypsa.buses import IF_NOT_POWER
from scenarios.files.pypsa.draft import Draft, Keys, flows_per_input
from scenarios.files.pypsa.fuels import Fuels
from scenarios.files.pypsa.model import Array, Component, Refused, constant, varies
from scenarios.files.pypsa.plants import add_plant, dispatch_range, is_plain
from scenarios.files.pypsa.remarks import some

_CHP = re.compile(r"(?<![a-z])chp(?![a-z])|cogen|extraction", re.IGNORECASE)


def add_link(draft: Draft, fuels: Fuels, link: Component) -> None:
    try:
        _add_link(draft, fuels, link)
    except Refused as refusal:
        # Two or more buses of the default carrier are often a sign that carriers were forgotten.
        power = [draft.model.tables["buses"][bus] for bus in link.ports.values() if draft.roles[bus] == "power"]
        if len(power) > 1 and any(bus.text("carrier") == "AC" for bus in power):
            raise Refused(f"{refusal} ({IF_NOT_POWER})", ignore=refusal.ignore) from None
        raise


def _add_link(draft: Draft, fuels: Fuels, link: Component) -> None:
    least, most = dispatch_range(link)
    if not least.any() and not most.any() and not link.flag("committable"):
        draft.remarks.leave_out("what has no capacity", link.label)
        return
    # A link that runs only backwards takes at bus1, as heat pumps that are rated by their heat do.
    way = -1.0 if (least < 0).any() and not (most > 0).any() else 1.0
    flows = {link.text(port): way * flow for port, flow in flows_per_input(link).items()}
    if len(flows) < len(flows_per_input(link)):
        raise Refused("has two ports at one bus")
    for port, flow in flows_per_input(link).items():
        if (odd := flow * (1 if (flow > 0).sum() >= (flow < 0).sum() else -1) <= 0).any():
            fault = draft.model.first(efficiency_at(port), flow, odd)
            raise Refused(f"{fault}, but must keep one sign and never be 0; for an outage, set only p_max_pu to 0")
    inputs = sorted((bus for bus, flow in flows.items() if flow[0] < 0), key=draft.roles.__getitem__)
    outputs = sorted((bus for bus, flow in flows.items() if flow[0] > 0), key=draft.roles.__getitem__)
    takes, gives = ([draft.roles[bus] for bus in buses] for buses in (inputs, outputs))
    if takes == gives and takes in (["power"], ["heat"]) and "bus1" in flows_per_input(link):
        _add_transfer(draft, link, takes[0])
    elif (takes, gives) == (["power"], ["heat"]):
        _add_power_to_heat(draft, link, way, flows, inputs[0], outputs[0])
    elif takes == ["fuel"] and gives in (["power"], ["heat"], ["heat", "power"]):
        _add_fired(draft, fuels, link, way, flows, inputs[0], outputs)
    else:
        why = "" if takes and gives else "; its efficiency is negative or 0"
        raise Refused(
            f"turns {' and '.join(takes) or 'nothing'} into {' and '.join(gives) or 'nothing'}, as no unit does{why}"
        )


def _add_transfer(draft: Draft, link: Component, carrier: str) -> None:
    least, most = dispatch_range(link)
    efficiency = link.number("efficiency")
    if efficiency > 1:
        raise Refused(
            f"gives more {carrier} than it takes; if one end is another carrier, give --power, --heat or --fuel"
        )
    if link.values("marginal_cost").any():
        raise Refused(f"has a marginal_cost, which a {carrier}_link cannot have", ignore=["marginal_cost"])
    if not is_plain(link) or (least > 0).any() or (most < 0).any():
        raise Refused(f"has commitment, ramps, a quadratic cost or a least flow, which a {carrier}_link cannot have")
    if efficiency < 1 and least.any():
        raise Refused("has losses and may run backwards, where PyPSA makes them gains; write a link for each way")
    end = "bus" if carrier == "power" else "node"
    keys: Keys = {f"from_{end}": link.text("bus0"), f"to_{end}": link.text("bus1")}
    if not (np.isinf(least).all() and np.isinf(most).all()):
        keys |= {"limit": draft.finite(link, most), "limit_back": -draft.finite(link, least)}
    if efficiency < 1:
        keys["loss"] = 1 - efficiency
    draft.note_yield(efficiency)
    draft.add(f"{carrier}_link", link, keys)


def _add_power_to_heat(draft: Draft, link: Component, way: float, flows: dict[str, Array], bus: str, node: str) -> None:
    cop, rate = flows[node] / -flows[bus], way * flows[node]
    keys: Keys = {"bus": bus, "node": node}
    if (cost := link.values("marginal_cost") / rate).any():
        keys["heat_cost"] = cost
    draft.note_cost(cost)
    draft.note_yield(cop)
    if varies(cop) or cop[0] > 1:
        add_plant(draft, link, "heat_pump", rate, keys | {"cop": cop})
    else:
        add_plant(draft, link, "electric_boiler", rate, keys | {"efficiency": cop[0]})


def _add_fired(
    draft: Draft, fuels: Fuels, link: Component, way: float, flows: dict[str, Array], fuel: str, outputs: list[str]
) -> None:
    made = {draft.roles[bus]: constant(flows[bus], "efficiency") for bus in outputs}
    burnt = -constant(flows[fuel], "efficiency")
    rate = np.full(link.periods, way * made.get("heat", made.get("power", 0)))
    cost = link.values("marginal_cost") / rate
    name, price = fuels.of_links[link]
    draft.note_cost((np.abs(link.values("marginal_cost")) + burnt * np.abs(price)) / min(made.values()))
    keys = {key: bus for bus in outputs[::-1] for key in draft.place(bus)}
    common: Keys = {**keys, **fuels.burning(link, name, sum(made.values()) / burnt)}
    if len(made) == 2:
        table, cost_key = "back_pressure_chp", "heat_cost"
        common["power_per_heat"] = made["power"] / made["heat"]
    else:
        table, cost_key = "generator" if "power" in made else "boiler", "marginal_cost"
    if cost.any():
        common[cost_key] = cost
    add_plant(draft, link, table, rate, common, way * made.get("power", 0))


def note_extraction_plants(draft: Draft) -> None:
    """PyPSA's extraction CHP is a link for power and one for heat, tied by constraints in the user's code."""
    by_fuel: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    suspects = []
    for unit in draft.in_markets("links", "generators"):
        ends = {draft.roles[bus]: bus for bus in unit.ports.values()}
        if len(unit.ports) > 2 or (unit.table == "links" and "fuel" not in ends):
            continue
        if _CHP.search(f"{unit.name} {unit.text('carrier')}"):
            suspects.append(unit.label)
        if "fuel" in ends:
            by_fuel[ends["fuel"]]["power" if "power" in ends else "heat"].append(unit.label)
    for products in by_fuel.values():
        if len(products) == 2:
            suspects += [*products["power"], *products["heat"]]
    if suspects:
        draft.remarks.caveats.insert(
            0,
            f"{some(suspects)}: may be parts of an extraction CHP, whose constraints are not in PyPSA's files. "
            "They are imported as separate plants, which may cost less; if they are one, replace them by a [[chp]]",
        )
