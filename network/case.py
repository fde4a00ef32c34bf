"""A case: units, loads, networks and the settings of the markets."""

import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from datetime import timedelta
from functools import cached_property
from itertools import compress
from typing import TYPE_CHECKING, Annotated, Any, Self, TypeVar

from pydantic import AfterValidator, InstanceOf

from network import variants
from network.consistency import check_firms, check_fuels, check_names, check_tanks, common_length
from network.demand_errors import headroom
from network.entry import CARRIERS, Carrier, Entry, Located
from network.errors import CaseError, MarketWarning, suggest
from network.firms import Firm
from network.fuels import Charge, Fuel, charges
from network.grid import Branch, Bus, Line, NetworkEntry, graph_of, islands
from network.horizon import Horizon, part_of, start_in_utc, step_length
from network.limits import MAX_UNIT_PERIODS, check_entry_count
from network.loads import HeatLoad, Load
from network.pipes import HeatNetwork, Node, Pipe
from network.reserves import ReserveNeeds, ReserveRequirement
from network.schema import Record, Timed, Values, tidy_name
from network.settings import Settings
from network.timed import cut
from network.topology import checked_places
from network.uncertainty import Assumption, Chance, WindError
from network.units import Coupling, FlexibleLoad, Renewable, Tank, Unit
from network.units.base import Fired
from network.window import Window

if TYPE_CHECKING:
    import networkx as nx

    from network.pipework import Pipework
    from network.wind_errors import WindErrors

Stated = TypeVar("Stated", bound=Assumption)
Kind = TypeVar("Kind", bound=Entry)
State = Mapping[str, Mapping[str, Any]]
"""Fields by the name of a unit, or by the table and name of a part of a network."""
GROUPS: dict[str, type[Entry]] = {
    "units": Unit,
    "loads": Load,
    "network": NetworkEntry,
    "assumptions": Assumption,
    "fuels": Fuel,
    "firms": Firm,
}


class Case(Settings):
    """A system and its markets' settings, frozen and checked. `replace` makes changed copies."""

    units: Annotated[Sequence[InstanceOf[Unit]], AfterValidator(tuple)] = ()
    loads: Annotated[Sequence[InstanceOf[Load]], AfterValidator(tuple)] = ()
    network: Annotated[Sequence[InstanceOf[NetworkEntry]], AfterValidator(tuple)] = ()
    assumptions: Annotated[Sequence[InstanceOf[Assumption]], AfterValidator(tuple)] = ()
    fuels: Annotated[Sequence[InstanceOf[Fuel]], AfterValidator(tuple)] = ()
    firms: Annotated[Sequence[InstanceOf[Firm]], AfterValidator(tuple)] = ()

    @property
    def horizon(self) -> Horizon:
        assert self.periods is not None
        start = None if self.start is None else start_in_utc(self.start, self.timezone)
        return Horizon(self.periods, self.step_hours, start, self.timezone)

    def unit(self, name: str) -> Unit:
        """The unit called `name`."""
        for unit in self.units:
            if unit.name == tidy_name(name):
                return unit
        raise CaseError(f'there is no unit "{name}"; {suggest(name, (unit.name for unit in self.units))}')

    def replace(self, **changes: Any) -> Self:
        """A copy with some settings, or the `units`, `loads` or `network`, changed. Series keep their values."""
        changed = super().replace(**changes)
        moved = self.start and changed.start and self.horizon.start != changed.horizon.start
        if moved and any(
            isinstance(values, tuple) for *_, values in set(self.all_series()) & set(changed.all_series())
        ):
            message = "the start has moved but the series have not; load_case(path, start=...) reads another window"
            warnings.warn(message, MarketWarning, stacklevel=2)
        return changed

    def replace_unit(self, name: str, /, **changes: Any) -> Self:
        """A copy in which some fields of one unit are changed."""
        return self.replace_entry(self.unit(name), **changes)

    def replace_entry(self, old: Entry, /, **changes: Any) -> Self:
        """A copy in which some fields of one of `entries` are changed."""
        return self.replace(**self._regrouped(lambda entry: entry.replace(**changes) if entry is old else entry))

    @property
    def entries(self) -> tuple[Entry, ...]:
        """Everything that has a table in the case file."""
        return (*self.fuels, *self.loads, *self.units, *self.network, *self.firms, *self.assumptions)

    def every(self, kind: type[Kind]) -> list[Kind]:
        """The entries of one kind."""
        return [entry for entry in self.entries if isinstance(entry, kind)]

    def assumed(self, kind: type[Stated]) -> Stated:
        """The case's table of one kind, such as `Chance`, or else its defaults."""
        return next(iter(self.every(kind)), None) or kind()

    def assuming(self, kind: type[Assumption], /, **changes: Any) -> Self:
        """A copy with some keys of such a table changed. A key that is None stays as it is."""
        if not (changes := {key: value for key, value in changes.items() if value is not None}):
            return self
        others = [table for table in self.assumptions if not isinstance(table, kind)]
        return self.replace(assumptions=[*others, self.assumed(kind).replace(**changes)])

    @property
    def wind_errors(self) -> "WindErrors | None":
        """The mean and covariance of the errors of wind and solar plants, if the case states any."""
        return self._wind_errors

    @cached_property
    def _wind_errors(self) -> "WindErrors | None":
        from network.wind_errors import wind_errors

        return wind_errors(self.every(Renewable), self.assumed(WindError), self.horizon)

    @property
    def reserve_needs(self) -> ReserveNeeds | None:
        """The reserves that the power operator must buy, if the case asks for any."""
        tables = [table for table in self.assumptions if isinstance(table, ReserveRequirement) and table.asks_for_any]
        if not tables:
            return None
        errors = self.wind_errors if tables[0].cover_wind_errors else None
        return tables[0].needs(self.horizon, self.shortage_price, self.assumed(Chance), errors)

    def without_reserve_requirement(self) -> Self:
        others = [table for table in self.assumptions if not isinstance(table, ReserveRequirement)]
        return self if len(others) == len(self.assumptions) else self.replace(assumptions=others, periods=self.periods)

    def with_wind_error(self, share: float | None = None, *, samples: Any = None) -> Self:
        """A copy with other errors: those of `samples` in MW, with a row for each day, or else of a stated size.

        Their standard deviation is then `share` times the forecast. Unless the case has its own, the correlations
        are 0.5 between plants and 0.8 from hour to hour.
        """
        own, plants = self.assumed(WindError), self.every(Renewable)
        if not plants:
            raise CaseError("the case has no wind or solar plant", field="wind_error")
        if samples is None and not (isinstance(share, int | float) and 0 <= share <= 1):
            raise CaseError(f"must be a share of the forecast from 0 to 1, not {share!r}", field="wind_error")

        def changed(plant: Renewable) -> Unit:
            if samples is not None or share is None:
                return plant.replace(error_std=None, error_mean=None)
            return plant.replace(error_std=[share * power for power in self.horizon.spread(plant.available)])

        kept = {key: value for key, value in own.given().items() if key.endswith("correlation")}
        keys = {"correlation": 0.5, "autocorrelation": 0.8, **kept} if samples is None else {"samples": samples}
        return self.replace(
            units=[changed(unit) if isinstance(unit, Renewable) else unit for unit in self.units],
            assumptions=[*(table for table in self.assumptions if table is not own), WindError(**keys)],
        )

    def places(self, carrier: Carrier) -> tuple[str, ...]:
        """The power buses, or the heat nodes."""
        return self._places[carrier]

    def place_of(self, entry: Located, carrier: Carrier) -> str:
        """The bus or the node of a unit or a load."""
        return entry.place(carrier) or self.places(carrier)[0]

    def synchronous_areas(self) -> list[dict[str, str]]:
        """For each period and bus, the first of the buses that the lines in service join it to."""
        lines = self.every(Line)
        by_period = [tuple(line.in_service(t) for line in lines) for t in self.horizon.steps]
        areas = {}
        for in_service in set(by_period):
            parts = islands(self.places("power"), list(compress(lines, in_service)))
            areas[in_service] = {bus: part[0] for part in parts for bus in part}
        return [areas[in_service] for in_service in by_period]

    def graph(self, carrier: Carrier = "power") -> "nx.MultiGraph[str]":
        """The grid or the heat network, with an edge for each branch, keyed by its name and holding it as `branch`."""
        return graph_of(self.places(carrier), [branch for branch in self.every(Branch) if branch.carrier == carrier])

    @cached_property
    def _places(self) -> dict[Carrier, tuple[str, ...]]:
        return {carrier: checked_places(carrier, self.units, self.loads, self.network) for carrier in CARRIERS}

    @property
    def pipework(self) -> "Pipework | None":
        """The physics of the case's pipes, if it has any."""
        return self._pipework

    @cached_property
    def _pipework(self) -> "Pipework | None":
        if not any(isinstance(entry, Pipe) for entry in self.network):
            return None
        from network.pipework import Pipework

        return Pipework(self.network, self.every(Located), self.horizon)

    def forecasts(self) -> dict[str, Values | None]:
        """The power price that the heat operator expects at each bus, as far as the case says."""
        own = {bus.name: bus.price_forecast for bus in self.every(Bus) if bus.price_forecast is not None}
        return {bus: own.get(bus, self.price_forecast) for bus in self.places("power")}

    def with_forecast(self, forecast: Any) -> Self:
        """A copy in which the heat operator expects one series everywhere, or those of a mapping by bus."""
        if isinstance(forecast, Mapping) and len(self.places("power")) == 1:
            (forecast,) = forecast.values()
        by_bus = forecast if isinstance(forecast, Mapping) else {}
        changes = {} if by_bus else {"price_forecast": forecast}
        if by_bus or self.every(Bus):
            buses = [Bus(name=bus, price_forecast=by_bus.get(bus)) for bus in self.places("power")]
            changes["network"] = [*buses, *(entry for entry in self.network if not isinstance(entry, Bus))]
        return self.replace(**changes)

    def with_state(self, state: State) -> Self:
        """A copy that begins from the state in which another day ended."""
        listed = self
        if self.pipework and not self.every(Node):
            listed = self.replace(network=[*(Node(name=node) for node in self.places("heat")), *self.network])

        def begun(entry: Entry) -> Entry:
            fields = state.get(entry.name if isinstance(entry, Unit) else entry.entry)
            return entry.replace(**fields) if fields else entry

        return self.replace(**listed._regrouped(begun))

    def with_flows(self, flows: Mapping[str, Any]) -> Self:
        """A copy with other flows of water: a series in kg/s for each pipe."""
        pipework = self.pipework
        first = {pipe.name: pipework.flow(pipe, 0) for pipe in pipework.pipes} if pipework else {}
        return self.replace(**self._regrouped(lambda entry: variants.at_flows(entry, flows, first)))

    def handing_over(self, whole: "Case", end: int) -> Self:
        """A copy that leaves no water in its pipes to arrive too cold when `whole` goes on from period `end`."""
        if self.pipework is None or whole.pipework is None:
            return self
        ambient, later = min(whole.pipework.ambient), whole.pipework.flows_from(end)
        return self.replace(**self._regrouped(lambda entry: variants.handing_over(entry, ambient, later)))

    def with_cyclic_pipes(self) -> Self:
        """A copy whose pipes begin the day as they end it."""
        return self.replace(**self._regrouped(variants.cyclic))

    def without_pipes(self) -> Self:
        """A copy in which the nodes that pipes join are one plain balance, without delay or loss."""
        if not self.pipework:
            return self
        merged = variants.merged_nodes(self.places("heat"), self.pipework.pipes)
        return self.replace(**self._regrouped(lambda entry: variants.unpiped(entry, merged)))

    def without_pipe_storage(self) -> Self:
        """A copy whose pipes keep their delays and losses, but always hold the same heat."""
        if not self.pipework:
            return self
        return self.replace_entry(self.pipework.shared, charge_max=0, discharge_max=0)

    def operated(self, unit: Unit) -> Unit:
        """The unit as it is scheduled: a tank keeps the headroom that its load's uncertainty needs."""
        load = next((load for load in self.loads if isinstance(load, HeatLoad) and load.tank == unit.name), None)
        if load is None:
            return unit
        try:
            up, down = headroom(load, self.horizon)
        except CaseError as error:
            raise error.within(entry=load.entry) from None
        own = {key: self.horizon.spread(getattr(unit, key)) for key in ("headroom_up", "headroom_down")}
        return unit.replace(
            **{key: list(map(max, own[key], needed)) for key, needed in zip(own, (up, down), strict=True)}
        )

    def fuel_of(self, unit: Unit) -> Fuel | None:
        name = unit.fuel if isinstance(unit, Fired) else None
        return next((fuel for fuel in self.fuels if fuel.name == name), None)

    def charges(self, unit: Unit) -> tuple[Charge, ...]:
        """What the unit pays for its fuel and CO2, and in taxes."""
        return charges(unit, self.fuel_of(unit), self.co2_price, self.horizon)

    def pump_bus(self, node: Node) -> str:
        """Where the pump of a node draws its power."""
        buses = self.places("power")
        near = [unit.bus for unit in self.units if unit.node == node.name and unit.bus]
        if (bus := node.pump_bus or next(iter(near or buses[: len(buses) == 1]), "")) not in buses:
            raise CaseError(f"must name a bus; {suggest(bus, buses)}", entry=node.entry, field="pump_bus")
        return bus

    def _regrouped(self, change: Callable[[Entry], Entry | None]) -> dict[str, Any]:
        return {
            group: [new for entry in getattr(self, group) if (new := change(entry)) is not None] for group in GROUPS
        }

    def window(self, first: int, periods: int, state: State | None = None) -> Self:
        """A copy that covers `periods` periods from position `first`, counted from 0.

        It begins from `state`, or else from the case's own initial state.
        """

        def part(values: Values) -> Any:
            return part_of(values, first, periods) if isinstance(values, tuple) else None

        whole = self
        if self.start is None and first * step_length(self.step_hours) % timedelta(days=1):
            # Without a start the copy begins at midnight, which would shift a tariff.
            whole = self.replace(**self._regrouped(lambda entry: variants.priced(entry, self.horizon)))
        changes = {**whole._with_series(part), "periods": periods}
        if first and self.start is not None:
            changes["start"] = self.horizon.time(first)
        if not state:
            return Record.replace(self, **changes)
        # At once, since the units' first state need not fit these periods.
        changes["units"] = [
            unit.replace(**state[unit.name]) if unit.name in state else unit for unit in changes["units"]
        ]
        begun = Record.replace(self, **changes)
        return begun.with_state(state) if self.pipework else begun

    def _with_series(self, change: Callable[[Values], Any]) -> dict[str, Any]:
        """The case's fields with each series replaced by what `change` makes of it, unless that is None."""

        def changed(record: Record, entry: str) -> dict[str, Any]:
            found = {}
            for field, values in record.series():
                try:
                    found[field] = change(values)
                except CaseError as error:
                    raise error.within(entry=entry, field=field) from None
            return {field: values for field, values in found.items() if values is not None}

        groups = self._regrouped(lambda entry: entry.replace(**new) if (new := changed(entry, entry.entry)) else entry)
        return groups | changed(self, "")

    def demand(self, carrier: Carrier, place: str | None = None) -> list[float]:
        """Demand in each period at one place, or at all together, MW."""
        horizon = self.horizon
        here = (
            load for load in self.loads if load.carrier == carrier and place in (None, self.place_of(load, carrier))
        )
        loads = sorted(horizon.spread(load.demand) for load in here)
        return [sum((load[t] for load in loads), 0.0) for t in horizon.steps]

    def self_schedulers(self, names: Iterable[str] | None = None) -> tuple[str, ...]:
        """The units in `names`, checked, or by default those that the case marks as self-scheduling.

        One string is a unit's name if there is such a unit, and otherwise "all", "none", or names between commas.
        """
        able = [unit for unit in self.units if isinstance(unit, Coupling)]
        if names is None:
            return tuple(unit.name for unit in able if unit.self_scheduling)
        if isinstance(names, str):
            meanings = {"all": [unit.name for unit in able], "none": []}
            meanings |= {unit.name: [unit.name] for unit in self.units}
            names = meanings.get(names, [name for name in names.split(",") if name.strip()])
        chosen = [self.unit(name) for name in names]
        for unit in chosen:
            if unit not in able:
                raise CaseError(f"{unit.entry} cannot self-schedule: only a unit in both markets can")
        return tuple(unit.name for unit in able if unit in chosen)

    def holdings(self, name: str) -> list[Unit]:
        """What a unit schedules when it schedules itself: itself and its tanks."""
        return [unit for unit in self.units if unit.name == name or (isinstance(unit, Tank) and unit.owner == name)]

    def all_series(self) -> Iterator[tuple[str, str, Values]]:
        """Every series with its entry and field."""
        for entry in self.entries:
            yield from ((entry.entry, field, values) for field, values in entry.series())
        yield from (("", field, values) for field, values in self.series())

    def doubts(self) -> list[str]:
        """Data that is valid but probably not meant."""
        of_units = [f"{unit.entry}: {doubt}" for unit in self.units for doubt in unit.doubts(self.step_hours)]
        parts: list[Fuel | NetworkEntry] = [*self.network, *self.fuels]
        found = of_units + [f"{part.entry}: {doubt}" for part in parts for doubt in part.doubts()]
        if self.co2_price != 0 and not any(fuel.co2 != 0 for fuel in map(self.fuel_of, self.units) if fuel):
            found.append("co2_price: has no effect, since no unit has a fuel with co2")
        for bid in self.every(FlexibleLoad):
            if (value := max(self.horizon.spread(bid.value))) > self.shortage_price:
                cause = f"{value:g} is above the shortage_price of {self.shortage_price:g}"
                found.append(f"{bid.entry}: value: {cause}, so what it lacks counts as shortage")
        return found

    def check_clearable(self) -> None:
        """Raise if the case is too large to clear in one piece."""
        size = (len(self.units) + len(self.network)) * self.horizon.periods
        if size > MAX_UNIT_PERIODS:
            parts = f" and {len(self.network):,} parts of networks" if self.network else ""
            raise CaseError(
                f"{len(self.units):,} units{parts} over {self.periods:,} periods are {size:,} unit-periods; "
                f"the limit for one clearing is {MAX_UNIT_PERIODS:,}",
                field="periods",
            )

    def _check(self) -> None:
        super()._check()
        entries = len(self.units) + len(self.loads)
        if entries == 0:
            raise CaseError("the case has no units and no loads")
        check_entry_count(entries, len(self.network))
        check_names((*self.units, *self.loads, *self.network, *self.fuels, *self.firms), self.assumptions)
        check_fuels(self.units, self.fuels)
        check_firms(self.units, self.firms)
        if any(isinstance(values, Timed) for *_, values in self.all_series()):
            self._fit_timed_series()
        # Derived, so it stays out of `given` and follows the series through `replace`.
        self.__dict__["periods"] = common_length(self.periods, self.all_series())
        if self.start is not None and self.horizon.periods * self.step_hours > 50 * 8784:
            raise CaseError("a case with a start may cover at most 50 years", field="periods")
        check_tanks(self.units, self.loads, self.places("heat"))
        for unit in self.units:
            try:
                self.operated(unit).check_horizon(self.horizon)
            except CaseError as error:
                raise error.within(entry=unit.entry) from None
        # Both are checked as they are made.
        if self._places and not self.pipework and (shared := self.every(HeatNetwork)):
            raise CaseError("the case has no [[pipe]] for it to apply to", entry=shared[0].table)

    def _fit_timed_series(self) -> None:
        lengths = [len(values) for *_, values in self.all_series() if type(values) is tuple]
        periods = self.periods or (lengths[0] if lengths and self.start else None)
        start = self.start and start_in_utc(self.start, self.timezone)
        window, starts = Window(start, periods, step_length(self.step_hours), self.timezone), []

        def fitted(values: Values) -> tuple[float, ...] | None:
            if not isinstance(values, Timed):
                return None
            begins, means = cut(values, window)
            starts.append(begins)
            if begins != starts[0]:
                raise CaseError(f"begins {window.show(begins)}, but another series {window.show(starts[0])}; set start")
            return tuple(means)

        self.__dict__.update({field: tuple(values) for field, values in self._with_series(fitted).items()})
