"""The bus to which the links of a sector-coupled network send their CO2, through a port of their own."""

import re
from dataclasses import dataclass, field

import numpy as np

from scenarios.files.pypsa.attributes import CAPACITIES
from scenarios.files.pypsa.model import Array, Component, Model, Refused
from scenarios.files.pypsa.remarks import Remarks
from scenarios.files.pypsa.screening import is_free

_NAMES = re.compile(r"co2|co2[ _-]?(atmosphere|emissions?)|atmosphere", re.IGNORECASE)


@dataclass
class Atmosphere:
    price: Array
    """Of a tonne."""
    emitted: dict[Component, Array] = field(default_factory=dict)
    """By link, the tonnes for each MWh at its bus0."""


def detach_atmosphere(model: Model, remarks: Remarks) -> Atmosphere | None:
    """Changes `model`: the bus, its store and the links' ports at it go."""
    placed = model.every(*CAPACITIES, "loads")
    used = {bus for component in placed for bus in component.ports.values()}
    buses = [bus for bus in model.every("buses") if bus.name in used and _is_atmosphere(bus)]
    if not buses:
        return None
    bus, *others = buses
    for other in others:
        remarks.refuse(other, f"is a second bus for CO2, beside {bus.label}")
    atmosphere = Atmosphere(np.zeros(bus.periods))
    components = [component for component in placed if bus.name in component.ports.values()]
    stores = [component for component in components if component.table == "stores"]
    for component in components:
        if component not in stores:
            with remarks.about(component):
                atmosphere.emitted[component] = _detach(component, bus)
    with remarks.about(bus):
        if len(stores) != 1:
            raise Refused("stands for the atmosphere, and so needs exactly one store")
        _check_room(stores[0], atmosphere, model)
        # PyPSA pays a store's marginal cost back for what goes in.
        atmosphere.price = -stores[0].values("marginal_cost")
        del model.tables["stores"][stores[0].name], model.tables["buses"][bus.name]
    remarks.raise_refusals()
    for carrier in model.every("carriers"):
        if carrier.static.pop("co2_emissions", 0) and not _NAMES.fullmatch(carrier.name):
            remarks.lose(f"co2_emissions, as CO2 is what links send to {bus.label}", carrier.label)
    return atmosphere


def _is_atmosphere(bus: Component) -> bool:
    carrier = bus.text("carrier")
    return bool(_NAMES.fullmatch(bus.name if carrier == "AC" else carrier))


def _detach(link: Component, bus: Component) -> Array:
    ports = [port for port, name in link.ports.items() if name == bus.name]
    if link.table != "links" or {"bus0", "bus1"} & set(ports):
        raise Refused(f"is at {bus.label}, where only a store and a link's bus2 or later can be")
    emitted = np.zeros(link.periods)
    for port in ports:
        emitted += link.values(port.replace("bus", "efficiency"))
        del link.static[port]
    if (emitted < 0).any() or (emitted.any() and (link.values("p_min_pu") < 0).any()):
        raise Refused(f"takes CO2 from {bus.label}, which no unit does")
    return emitted


def _check_room(store: Component, atmosphere: Atmosphere, model: Model) -> None:
    initial = store.number("e_initial")
    if store.flag("e_cyclic") or store.values("standing_loss").any():
        raise Refused(f"{store.label} must keep its CO2, but is cyclic or has a standing_loss")
    if (store.times_capacity("e_min_pu") > initial).any():
        raise Refused(f"{store.label} has an e_min_pu that forces emissions")
    if is_free(store, model) and store.number("e_nom_max") == np.inf:
        return
    hours = model.weights.get("stores", np.ones(store.periods))
    most = np.zeros(store.periods)
    for link, rate in atmosphere.emitted.items():
        most += hours * rate * np.where(rate > 0, link.times_capacity("p_max_pu"), 0)
    if (initial + most.cumsum() > store.times_capacity("e_max_pu")).any():
        raise Refused(f"{store.label} may fill up, but a case has no cap on CO2; set its e_nom to inf")
