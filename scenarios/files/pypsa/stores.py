"""Storage units and stores as batteries and tanks."""

import numpy as np

from scenarios.files.pypsa.draft import Draft, Keys
from scenarios.files.pypsa.model import Array, Component, Refused, constant
from scenarios.files.pypsa.plants import dispatch_range, is_plain


def add_storage_unit(draft: Draft, unit: Component) -> None:
    energy = np.full(unit.periods, unit.capacity * unit.number("max_hours") if unit.number("max_hours") else 0.0)
    keys = {
        "capacity": _finite_energy(draft, unit, energy)[0],
        "charge_max": -constant(draft.finite(unit, unit.times_capacity("p_min_pu")), "p_min_pu"),
        "discharge_max": constant(draft.finite(unit, unit.times_capacity("p_max_pu")), "p_max_pu"),
        "marginal_cost": unit.values("marginal_cost"),
    }
    if keys["charge_max"] and not unit.number("efficiency_store"):
        raise Refused(
            "efficiency_store is 0, so it can only waste what it takes; if it never charges, set p_min_pu to 0"
        )
    # A reservoir that never charges often has an efficiency_store of 0.
    for way, attribute in (("charge", "efficiency_store"), ("discharge", "efficiency_dispatch")):
        keys[f"{way}_efficiency"] = unit.number(attribute) if keys[f"{way}_max"] else 1.0
    initial = None if unit.flag("cyclic_state_of_charge") else unit.number("state_of_charge_initial")
    _add(draft, unit, unit.text("bus"), keys, initial)


def add_store(draft: Draft, store: Component) -> None:
    """One that stands at a bus of power or heat, and so can fill or empty in one snapshot."""
    keys, initial = _levels(draft, store)
    most = keys["capacity"] / draft.step
    _add(draft, store, store.text("bus"), keys | {"charge_max": most, "discharge_max": most}, initial)


def add_store_behind_links(draft: Draft, store: Component, links: list[Component]) -> None:
    inside = store.text("bus")
    (outside,) = set(links[0].ports.values()) - {inside}
    if draft.roles[outside] not in ("power", "heat"):
        raise Refused(f'its links lead to the bus "{outside}", which is neither power nor heat')
    for link in links:
        least, most = dispatch_range(link)
        if not is_plain(link) or (least > 0).any() or (most < 0).any() or (len(links) == 2 and least.any()):
            raise Refused(f"{link.label} has commitment, ramps, a quadratic cost or a p_min_pu, which a store cannot")
    flows = _both_ways(draft, links[0], inside) if len(links) == 1 else _each_way(draft, store, links)
    levels, initial = _levels(draft, store)
    _add(draft, store, outside, levels | flows, initial)


def _both_ways(draft: Draft, link: Component, inside: str) -> Keys:
    if link.number("efficiency") != 1 or link.values("marginal_cost").any():
        raise Refused(f"{link.label} runs both ways with a loss or a cost; write a charger and a discharger")
    back, ahead = (abs(_limit(draft, link, limit)) for limit in dispatch_range(link))
    charge, discharge = (ahead, back) if link.text("bus1") == inside else (back, ahead)
    return {"charge_max": charge, "discharge_max": discharge}


def _each_way(draft: Draft, store: Component, links: list[Component]) -> Keys:
    charger, discharger = sorted(links, key=lambda link: link.text("bus0") == store.text("bus"))
    kept, delivered = (
        link.number("efficiency") if dispatch_range(link)[1].any() else 1.0 for link in (charger, discharger)
    )
    if kept <= 0 or delivered <= 0:
        raise Refused("its links need efficiencies above 0")
    cost = discharger.values("marginal_cost") / delivered
    if charger.values("marginal_cost").any():
        if not store.flag("e_cyclic") or store.values("standing_loss").any():
            raise Refused(f"{charger.label} has a marginal_cost, but only what a store delivers can have one")
        # All that goes in comes out again, so the cost can be counted there.
        cost = cost + charger.number("marginal_cost") / kept / delivered
    return {
        "charge_max": _limit(draft, charger, dispatch_range(charger)[1]),
        "discharge_max": _limit(draft, discharger, dispatch_range(discharger)[1]) * delivered,
        "charge_efficiency": kept,
        "discharge_efficiency": delivered,
        "marginal_cost": cost,
    }


def _limit(draft: Draft, link: Component, limit: Array) -> float:
    return constant(draft.finite(link, limit), f"the limit of {link.label}")


def _finite_energy(draft: Draft, store: Component, energy: Array) -> Array:
    return draft.finite(store, energy, draft.step * store.periods)


def _levels(draft: Draft, store: Component) -> tuple[Keys, float | None]:
    """Its limits, and its initial level unless it is cyclic. All are raised if it may fall below 0."""
    if store.values("marginal_cost").any():
        raise Refused("has a marginal_cost, which PyPSA also pays back for charging; put it on a discharging link")
    least, most = (_finite_energy(draft, store, store.times_capacity(share)) for share in ("e_min_pu", "e_max_pu"))
    if debt := max(0.0, -least.min()):
        if store.values("standing_loss").any():
            cause = "has a negative e_min_pu, and a standing_loss that would shrink its debt"
            raise Refused(cause, ignore=["standing_loss"])
        draft.remarks.notes.append(f"{store.label} may fall below 0, so its levels are {debt:,.6g} MWh above PyPSA's")
    least, keys = least + debt, {"capacity": constant(most, "e_max_pu") + debt}
    initial = None if store.flag("e_cyclic") else store.number("e_initial") + debt
    if initial is not None and least[-1] > least[0]:
        return keys | {"level_min": constant(least[:-1], "e_min_pu"), "final_level": least[-1]}, initial
    return keys | {"level_min": constant(least, "e_min_pu")}, initial


def _add(draft: Draft, store: Component, bus: str, keys: Keys, initial: float | None) -> None:
    """`initial` is None for a cyclic store."""
    if not any((keys["capacity"], keys["charge_max"], keys["discharge_max"], initial)):
        draft.remarks.leave_out("what has no capacity", store.label)
        return
    loss = store.number("standing_loss")
    if not 0 <= loss < 1:
        raise Refused("standing_loss must be a share from 0 to below 1")
    if initial is None:
        state: Keys = {"cyclic": True}
    else:
        # Left alone, a store in a case must end as full as it began.
        state = {"initial_level": _before_loss(draft, store, initial, keys["capacity"]), "final_level": 0.0}
    carrier = draft.model.find("carriers", store.text("carrier"))
    if initial is not None and carrier and carrier.number("co2_emissions"):
        draft.remarks.lose("the CO2 of what a store holds", store.label)
    usual = {"charge_efficiency": 1, "discharge_efficiency": 1, "marginal_cost": 0, "level_min": 0, "standing_loss": 0}
    keys = {**keys, "standing_loss": loss}
    own = {key: value for key, value in keys.items() if key not in usual or np.any(value != usual[key])}
    table = "battery" if draft.roles[bus] == "power" else "tank"
    draft.add(table, store, draft.place(bus) | own | {key: own.get(key, value) for key, value in state.items()})
    draft.note_cost(keys.get("marginal_cost", 0.0))
    draft.note_yield(keys.get("charge_efficiency", 1) * keys.get("discharge_efficiency", 1))


def _before_loss(draft: Draft, store: Component, initial: float, capacity: float) -> float:
    """PyPSA spares the initial level the standing loss of the first snapshot, and a case does not."""
    if initial > capacity * (1 + 1e-12):
        attribute = "e_initial" if store.table == "stores" else "state_of_charge_initial"
        raise Refused(f"begins with more than it can hold, by {attribute}")
    kept = float((1 - store.number("standing_loss")) ** draft.step)
    if (lost := initial - kept * capacity) > 1e-12 * capacity:
        what = "energy that a full store loses in the first period, but not in PyPSA"
        draft.remarks.lose(what, f"{store.label} ({lost:.3g} MWh)")
        return capacity
    return min(initial / kept, capacity) if initial else 0.0
