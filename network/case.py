"""A case: units, loads and the settings of the markets."""

import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Annotated, Any, Self

from pydantic import AfterValidator, InstanceOf

from network.entry import SYSTEM, Carrier, Entry
from network.errors import CaseError, MarketWarning, suggest
from network.horizon import Horizon, Moment, Timezone, part_of, start_in_utc
from network.limits import MAX_UNIT_PERIODS, check_entry_count
from network.loads import Load
from network.schema import Count, Positive, Record, Series, Text, Values, about, tidy_name
from network.units import Coupling, Unit

HEAT_OPERATOR = "heat_operator"
POWER_OPERATOR = "power_operator"
INTEGRATED_OPERATOR = "integrated_operator"


class Settings(Record):
    """The keys at the top of a case file."""

    name: Annotated[Text, about("Names the case in results.", absent="the file's name")] = "case"
    currency: Annotated[Text, about("Label for money; nothing is converted.")] = "EUR"
    step_hours: Annotated[Positive, about("Length of a period, at most 8,784.", "h")] = 1.0
    shortage_price: Annotated[
        Positive, about("Cost of unserved demand and of surplus. It bounds every price.", "money/MWh")
    ] = 3000.0
    price_forecast: Annotated[
        Series | None,
        about(
            "The power price that the heat operator expects.",
            "money/MWh",
            absent="the integrated market's prices",
            series=True,
        ),
    ] = None
    start: Annotated[
        Moment | None,
        about("When the first period begins, in `timezone`.", absent="where the series files begin"),
    ] = None
    periods: Annotated[Count | None, about("Number of periods.", absent="the series' length, else 1")] = None
    timezone: Annotated[Timezone, about("The clock of `start` and of results, as an IANA name.")] = "UTC"

    def _check(self) -> None:
        if self.step_hours > 8784:
            raise CaseError(f"{self.step_hours:g} hours is longer than a year", field="step_hours")
        if self.start is not None:
            start_in_utc(self.start, self.timezone)


class Case(Settings):
    """A system and its markets' settings, frozen and checked. `replace` makes changed copies."""

    units: Annotated[Sequence[InstanceOf[Unit]], AfterValidator(tuple)] = ()
    loads: Annotated[Sequence[InstanceOf[Load]], AfterValidator(tuple)] = ()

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
        """A copy with some settings, or the `units` or `loads`, changed. Series keep their values."""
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
        return (*self.loads, *self.units)

    def places(self, carrier: Carrier) -> tuple[str, ...]:
        """The power buses, or the heat nodes."""
        return (SYSTEM,)

    def _regrouped(self, change: Callable[[Entry], Entry]) -> dict[str, Any]:
        return {group: [change(entry) for entry in getattr(self, group)] for group in ("units", "loads")}

    def window(self, first: int, periods: int) -> Self:
        """A copy that covers `periods` periods from position `first`, counted from 0. The initial state is kept."""

        def cut(record: Record, entry: str) -> dict[str, Any]:
            values = {}
            for field, series in record.series():
                try:
                    values[field] = part_of(series, first, periods) if isinstance(series, tuple) else series
                except CaseError as error:
                    raise error.within(entry=entry, field=field) from None
            return values

        changes = self._regrouped(lambda entry: entry.replace(**part) if (part := cut(entry, entry.entry)) else entry)
        changes |= {"periods": periods, **cut(self, "")}
        if first and self.start is not None:
            changes["start"] = self.horizon.time(first)
        return Record.replace(self, **changes)

    def demand(self, carrier: Carrier) -> list[float]:
        """Total demand in each period, MW."""
        horizon = self.horizon
        loads = sorted(horizon.spread(load.demand) for load in self.loads if load.carrier == carrier)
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

    def all_series(self) -> Iterator[tuple[str, str, Values]]:
        """Every series with its entry and field."""
        for entry in self.entries:
            yield from ((entry.entry, field, values) for field, values in entry.series())
        yield from (("", field, values) for field, values in self.series())

    def doubts(self) -> list[str]:
        """Data that is valid but probably not meant."""
        return [f"{unit.entry}: {doubt}" for unit in self.units for doubt in unit.doubts(self.step_hours)]

    def check_clearable(self) -> None:
        """Raise if the case is too large to clear in one piece."""
        size = len(self.units) * self.horizon.periods
        if size > MAX_UNIT_PERIODS:
            raise CaseError(
                f"{len(self.units):,} units over {self.periods:,} periods are {size:,} unit-periods; "
                f"the limit for one clearing is {MAX_UNIT_PERIODS:,}",
                field="periods",
            )

    def _check(self) -> None:
        super()._check()
        entries = len(self.units) + len(self.loads)
        if entries == 0:
            raise CaseError("the case has no units and no loads")
        check_entry_count(entries)
        self._check_names()
        # Derived, so it stays out of `given` and follows the series through `replace`.
        self.__dict__["periods"] = self._common_length()
        if self.start is not None and self.horizon.periods * self.step_hours > 50 * 8784:
            raise CaseError("a case with a start may cover at most 50 years", field="periods")
        for unit in self.units:
            try:
                unit.check_step(self.step_hours)
            except CaseError as error:
                raise error.within(entry=unit.entry) from None

    def _check_names(self) -> None:
        seen: dict[tuple[str, str], Entry] = {}
        for entry in (*self.units, *self.loads):
            key = (entry.table if isinstance(entry, Load) else "unit", entry.name)
            if key in seen:
                cause = f"duplicate name; an earlier {seen[key].table} has it too"
                raise CaseError(cause, entry=entry.entry, field="name")
            seen[key] = entry
        for unit in self.units:
            if unit.name in (HEAT_OPERATOR, POWER_OPERATOR, INTEGRATED_OPERATOR):
                raise CaseError("results use this name for an operator", entry=unit.entry, field="name")

    def _common_length(self) -> int:
        length, source = self.periods, f"periods is {self.periods}"
        for entry, field, values in self.all_series():
            if not isinstance(values, tuple):
                continue
            if length is None:
                length, source = len(values), f"{field} of {entry} has {len(values)}"
            elif len(values) != length:
                cause = f"series of unequal length: this one has {len(values)} values, but {source}"
                raise CaseError(cause, entry=entry, field=field)
        return length or 1
