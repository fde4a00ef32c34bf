"""Fuels: buses that only supply links, and the carriers of generators that emit."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from network.schema import tidy_name
from network.units.base import MOST_EFFICIENCY
from scenarios.files.pypsa.atmosphere import Atmosphere
from scenarios.files.pypsa.buses import FUEL_WORDS, strangers_at_a_store
from scenarios.files.pypsa.draft import Draft, Keys, flows_per_input
from scenarios.files.pypsa.model import Array, Component, Refused, varies
from scenarios.files.pypsa.plants import dispatch_range, is_plain
from scenarios.files.pypsa.remarks import some
from scenarios.files.pypsa.screening import is_free

_CHOICE = "if it is power or heat, say so with --power or --heat"
_SURELY_PER_CENT = 20


class Supply(NamedTuple):
    price: Array
    co2: Array
    ample: bool
    """Whether it covers all that the links can draw."""


class Burnt(NamedTuple):
    name: str
    price: Array
    """With that of its CO2."""


class Fuels:
    def __init__(self, draft: Draft, atmosphere: Atmosphere | None, chosen: Collection[str]) -> None:
        """`chosen` are the buses and carriers that the user calls fuels."""
        self._draft, self._atmosphere, self._chosen = draft, atmosphere, set(map(tidy_name, chosen))
        self.of_links: dict[Component, Burnt] = {}
        self._of_carriers: dict[str, str] = {}
        self._keys: dict[str, Keys] = {}

    def add_bus(self, bus: Component, at: dict[str, list[Component]]) -> None:
        components = at[bus.name]
        links = [component for component in components if component.table == "links"]
        sources = [component for component in components if component.table in ("generators", "stores")]
        what = f'with the carrier "{bus.text("carrier")}" it can only be a fuel'
        loads = {load: -load.number("sign") * load.values("p_set") for load in components if load.table == "loads"}
        drawn, rates = sum(loads.values(), np.zeros(bus.periods)), {}
        for link in links:
            ends = [self._draft.finite(link, limit) for limit in dispatch_range(link)]
            flows = [flow for port, flow in flows_per_input(link).items() if link.text(port) == bus.name]
            rates[link] = sum(flows, np.zeros(bus.periods))
            fed = np.multiply(ends, rates[link])
            if (fed > 0).any() and (strangers := strangers_at_a_store(bus.name, at)):
                names = some([stranger.label for stranger in strangers])
                raise Refused(f"would be the inside of a battery or tank, but has {names}; remove that, or, {_CHOICE}")
            if (fed > 0).any():
                raise Refused(f"{what}, but {link.label} feeds it; {_CHOICE}")
            drawn -= fed.min(axis=0)
        for other in components:
            if other in loads and (loads[other] < 0).any():
                raise Refused(f"{what}, but {other.label} feeds it; {_CHOICE}")
            # A bus with a load that nothing marks as a fuel is more likely a market under another name.
            if other in loads and not self._is_marked(bus):
                raise Refused(f"{what}, but it has {other.label}; {_CHOICE}, and if it is a fuel, with --fuel")
            if other not in links and other not in sources and other not in loads:
                raise Refused(f"{what}, but it has {other.label}; {_CHOICE}")
        supply = self._cheapest(bus, sources, drawn, f"{what}, but no generator or store supplies it; {_CHOICE}")
        if loads:
            self._leave_out_loads(bus, loads, supply)
        if not links:
            self._draft.remarks.leave_out("fuels that no link burns", bus.label)
        # Links that emit at different rates burn different fuels.
        kinds: dict[bytes, Burnt] = {}
        for link, rate in rates.items():
            co2, price = supply.co2, supply.price
            if self._atmosphere and link in self._atmosphere.emitted and rate.all():
                co2 = self._atmosphere.emitted[link] / -rate
                price = price + co2 * self._atmosphere.price
            if (kind := co2.tobytes()) not in kinds:
                keys = {"price": supply.price, **({"co2": co2} if co2.any() else {})}
                kinds[kind] = Burnt(self._add(bus, keys, link.name if kinds else ""), price)
            self.of_links[link] = kinds[kind]

    def check_emissions(self, link: Component) -> None:
        if self._atmosphere and np.any(self._atmosphere.emitted.get(link, 0)) and link not in self.of_links:
            raise Refused("emits CO2, but burns no fuel")

    def of_generator(self, generator: Component) -> Keys:
        """Its fuel is free, since its marginal cost covers it. So only fuel use and CO2 are added."""
        carrier = self._draft.model.find("carriers", generator.text("carrier"))
        if carrier is None or not (co2 := carrier.number("co2_emissions")):
            return {}
        if carrier.name not in self._of_carriers:
            self._of_carriers[carrier.name] = self._add(carrier, {"price": 0, "co2": co2})
        return self.burning(generator, self._of_carriers[carrier.name], generator.number("efficiency"))

    def burning(self, plant: Component, fuel: str, efficiency: float) -> Keys:
        """A plant that gives more than any fire can, as the heat link of an extraction CHP, gets a fuel of its own."""
        if efficiency <= MOST_EFFICIENCY:
            return {"fuel": fuel, "efficiency": efficiency}
        if efficiency >= _SURELY_PER_CENT:
            raise Refused(f"efficiency is {efficiency:g}; give a share such as 0.9, not per cent")
        self._draft.remarks.caveats.append(
            f"{plant.label} has an efficiency of {efficiency:.3g}, which no burning reaches. Its fuel is "
            f"stated for each MWh of output, so cost and CO2 are PyPSA's, and fuel use is {efficiency:.3g} times that"
        )
        keys = {key: value / efficiency for key, value in self._keys[fuel].items()}
        return {"fuel": self._add(plant, keys, f"{fuel} by output"), "efficiency": 1.0}

    def _is_marked(self, bus: Component) -> bool:
        carrier = bus.text("carrier")
        return bool(self._chosen & {bus.name, carrier} or FUEL_WORDS.search(carrier))

    def _add(self, source: Component, keys: Keys, part: str = "") -> str:
        name = self._draft.add("fuel", source, keys, part)
        self._keys[name] = keys
        return name

    def _leave_out_loads(self, bus: Component, loads: dict[Component, Array], supply: Supply) -> None:
        energy = sum(loads.values(), np.zeros(bus.periods)) * self._draft.step
        tonnes = f" and {energy @ supply.co2:,.6g} t of CO2" if supply.co2.any() else ""
        self._draft.remarks.caveats.append(
            f"{some([load.label for load in loads])}: left out, as {bus.label} is a fuel ({_CHOICE}); "
            f"the case lacks a constant cost of {energy @ supply.price:,.2f}{tonnes}"
        )

    def _cheapest(self, bus: Component, sources: list[Component], drawn: Array, if_none: str) -> Supply:
        empty = [source for source in sources if source.table == "stores" and not self._stock(source)]
        supplies = {source: self._supply(bus, source, drawn) for source in sources if source not in empty}
        if not supplies:
            raise Refused(if_none)
        lowest = np.min([supply.price for supply in supplies.values()], axis=0)
        best = next((key for key, it in supplies.items() if it.ample and (it.price == lowest).all()), None)
        if best is None:
            raise Refused(
                f"a fuel has one price and no limit, but its links and loads can draw {drawn.max():,.6g} MW, "
                "and no source that is always the cheapest covers that"
            )
        for other in sources:
            if other is best:
                continue
            if other.table == "stores":
                idle = other in empty and not varies(lowest) and lowest[0] >= 0
                idle = idle and not other.values("marginal_cost").any() and not other.values("e_min_pu").any()
            else:
                idle = not dispatch_range(other)[0].any()
            if not idle:
                raise Refused(f"a fuel cannot be stored or sold, as {other.label} would")
            self._draft.remarks.leave_out("what would stand idle at a bus of fuel", other.label)
        return supplies[best]

    def _supply(self, bus: Component, source: Component, drawn: Array) -> Supply:
        carrier = self._draft.model.find("carriers", source.text("carrier") or bus.text("carrier"))
        co2 = np.full(bus.periods, carrier.number("co2_emissions") if carrier else 0.0)
        price = source.values("marginal_cost")
        if source.table == "stores":
            if source.values("standing_loss").any() or source.number("e_initial") > self._room(source):
                raise Refused(f"{source.label} cannot keep its fuel")
            return Supply(price, co2, self._stock(source) >= drawn.sum() * self._draft.step)
        least, most = dispatch_range(source)
        sign, efficiency = source.number("sign"), source.values("efficiency")
        if sign <= 0 or (least > 0).any() or (efficiency <= 0).any() or not is_plain(source):
            raise Refused(f"a fuel has only a price, but {source.label} has further limits or costs")
        if is_free(source, self._draft.model) and source.number("p_nom_max") == np.inf:
            most = np.where(np.isnan(source.values("p_set")) & (source.values("p_max_pu") > 0), np.inf, most)
        return Supply(price / sign, co2 / efficiency / sign, bool((sign * most >= drawn * (1 - 1e-9)).all()))

    def _room(self, store: Component) -> float:
        return float(store.times_capacity("e_max_pu").min())

    def _stock(self, store: Component) -> float:
        """What it can give over all snapshots, MWh."""
        if store.flag("e_cyclic"):
            return 0.0
        endless = is_free(store, self._draft.model) and store.number("e_nom_max") == np.inf
        if endless and (store.values("e_min_pu") < 0).all():
            return np.inf
        return store.number("e_initial") - float(store.times_capacity("e_min_pu").max())
