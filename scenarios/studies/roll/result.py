"""The result of a roll."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from market.designs.design import traits_of
from market.designs.integrated import BENCHMARK
from market.designs.self_scheduling import SELF_SCHEDULING
from market.designs.sequential import BASELINE
from market.programs.program import Vector
from market.ranges.market_power import MarketPower
from market.results.excess import ExcessCost
from market.results.tables import QUANTITIES, Dispatch, Prices, period_index
from network import Case
from network.entry import CARRIERS
from network.units import Store
from scenarios.files.cases.case_data import Data
from scenarios.report.designs import market_power_in
from scenarios.report.records import digest_warnings, figures, further_keys, saving
from scenarios.report.views import View, excess_view, views
from scenarios.studies.roll.excess import excess_by_day
from scenarios.work.provenance import Provenance


class LowerBound(NamedTuple):
    cost: float | None
    exact: bool = False
    """Whether some schedule reaches it."""
    fault: str = ""
    """Why there is none."""


@dataclass(frozen=True, eq=False, repr=False)
class Roll:
    """Consecutive days in each design. `summary` has the totals, and `daily` each day."""

    case: Case
    """The case over all of the days."""
    settings: Data
    records: list[Data]
    """The days as in result.json, with the state that each ends in."""
    provenance: Provenance
    bound: LowerBound = field(default=LowerBound(None))

    @property
    def lower_bound(self) -> float | None:
        """No schedule of the whole span costs less, in money."""
        return self.bound.cost

    @property
    def horizon_loss(self) -> float | None:
        """What the integrated design costs above the lower bound, in money: the most that seeing further could save."""
        if self.bound.cost is None or not self.summary["certified"][BENCHMARK]:
            return None
        return max(0.0, float(self.summary["cost"][BENCHMARK]) - self.bound.cost)

    @cached_property
    def excess(self) -> dict[str, ExcessCost]:
        """Each certified design's cost above the integrated one, by cause and day, at each day's integrated prices."""
        certified = [design for design in self.designs if self.summary["certified"][design]]
        if BENCHMARK not in certified or "unit_costs" not in self.records[0]["designs"][BENCHMARK]:
            return {}
        return {design: excess_by_day(self.case, self.records, design) for design in certified if design != BENCHMARK}

    @cached_property
    def market_power(self) -> dict[str, MarketPower]:
        """The mark-ups and who pays them. Each day is set beside price taking from the same state."""
        periods = [day["periods"] for day in self.records]
        found = {
            design: market_power_in((day["designs"][design] for day in self.records), periods, summed=True)
            for design in self.designs
        }
        return {design: power for design, power in found.items() if power}

    @property
    def days(self) -> int:
        return len(self.records)

    @property
    def periods(self) -> int:
        return self.case.horizon.periods

    @property
    def designs(self) -> list[str]:
        return list(self.records[0]["designs"])

    @property
    def certified(self) -> bool:
        """Whether every day is, in every design."""
        return bool(self.daily["certified"].all())

    @property
    def warnings(self) -> list[str]:
        labels = ((day["start"] or "")[:10] or f"day {day['day']}" for day in self.records)
        found = digest_warnings(zip(labels, (day["designs"] for day in self.records), strict=True), "days")
        return [*found, f"there is no lower bound: {self.bound.fault}"] if self.bound.fault else found

    @cached_property
    def daily(self) -> pd.DataFrame:
        """A row for each day and design. Energy is in MWh, and the rest is money."""
        firsts = np.cumsum([0, *(day["periods"] for day in self.records[:-1])])
        shown = further_keys(record for day in self.records for record in day["designs"].values())
        rows = [
            {
                "day": day["day"],
                **({"start": self.case.horizon.time(int(first))} if self.case.start else {}),
                "periods": day["periods"],
                "design": design,
                **figures(record, shown),
                "saving": saving(day["designs"][BASELINE], record),
            }
            for first, day in zip(firsts, self.records, strict=True)
            for design, record in day["designs"].items()
        ]
        return pd.DataFrame(rows)

    @cached_property
    def summary(self) -> pd.DataFrame:
        """Totals by design. They are NaN if a day failed, and `saving` is NaN unless all days are certified."""
        groups = self.daily.groupby("design", sort=False)
        added = [name for name in self.daily if name not in ("day", "start", "periods", "design", "certified", "error")]
        table = groups[added].sum(min_count=self.days)
        table.insert(1, "certified", groups["certified"].all())
        table.insert(2, "certified_days", groups["certified"].sum())
        possible = table["saving"][BENCHMARK]
        table["recovered_share"] = table["saving"] / possible if possible > self.noise else np.nan
        if any(traits_of(design).offer for design in self.designs):
            foreseen = table["saving"][SELF_SCHEDULING.name]
            table["surviving_share"] = table["saving"] / foreseen if foreseen > self.noise else np.nan
        return table

    @property
    def noise(self) -> float:
        """The money below which a total is rounding error."""
        return 1e-7 * max(1.0, float(self.daily["cost"].abs().sum()) / len(self.designs))

    @property
    def profit(self) -> pd.DataFrame:
        """Profit over all days in money, with a row for each unit and a column for each design."""
        return self._totals("profit", pd.Index([unit.name for unit in self.case.units], name="unit"))

    @property
    def fuel_use(self) -> pd.DataFrame:
        """MWh over all days, with a row for each fuel and a column for each design."""
        return self._totals("fuel_use", pd.Index([fuel.name for fuel in self.case.fuels], name="fuel"))

    def _totals(self, key: str, names: "pd.Index[str]") -> pd.DataFrame:
        days = {
            design: pd.DataFrame([day["designs"][design].get(key, {}) for day in self.records], columns=names)
            for design in self.designs
        }
        return pd.DataFrame({design: table.sum(skipna=False) for design, table in days.items()}, dtype=float)

    @property
    def prices(self) -> pd.DataFrame:
        """Prices in money per MWh, with a row for each period and columns by design, carrier and place."""
        columns = {
            (design, carrier, place): self._joined(design, "prices", carrier, place)
            for design in self.designs
            for carrier in CARRIERS
            for place in self.case.places(carrier)
        }
        return pd.DataFrame(columns, period_index(self.case)).rename_axis(columns=["design", "carrier", "place"])

    @property
    def dispatch(self) -> pd.DataFrame:
        """Power and heat in MW, and commitment, by design, period and unit."""
        names, periods = [unit.name for unit in self.case.units], period_index(self.case)
        index = pd.MultiIndex.from_product([self.designs, periods, names], names=["design", periods.name, "unit"])

        def stacked(quantity: str) -> Vector:
            series = [self._joined(design, "units", name, quantity) for design in self.designs for name in names]
            return np.reshape(series, (len(self.designs), len(names), len(periods))).transpose(0, 2, 1).ravel()

        return pd.DataFrame({quantity: stacked(quantity) for quantity in QUANTITIES}, index)

    @property
    def levels(self) -> pd.DataFrame:
        """What tanks and batteries hold after each period, MWh, with columns by design and unit."""
        columns = {
            (design, store.name): self._joined(design, "storage", "level", store.name)
            for design in self.designs
            for store in self.case.every(Store)
        }
        names = pd.MultiIndex.from_tuples(list(columns), names=["design", "unit"])
        return pd.DataFrame(columns, period_index(self.case), names, float)

    @property
    def reported(self) -> dict[tuple[str, str], pd.DataFrame]:
        """What the designs report, by design and name, with a row for each period and a column for each agent."""
        series: dict[tuple[str, str], dict[str, Vector]] = {}
        first = 0
        for day in self.records:
            for design, record in day["designs"].items():
                for name, by_agent in record.get("reported", {}).items():
                    for agent, values in by_agent.items():
                        columns = series.setdefault((design, name), {})
                        columns.setdefault(agent, np.full(self.periods, np.nan))[first : first + len(values)] = values
            first += day["periods"]
        return {key: pd.DataFrame(columns, period_index(self.case)) for key, columns in series.items()}

    def _joined(self, design: str, table: str, outer: str, inner: str) -> list[float]:
        """One series through all days, with NaN on those that failed."""
        records = ((day["designs"][design], day["periods"]) for day in self.records)
        parts = (record[table][outer][inner] if table in record else [np.nan] * size for record, size in records)
        return [value for part in parts for value in part]

    def __repr__(self) -> str:
        return self.summary.T.to_string()

    def _repr_html_(self) -> str:
        return self.summary.to_html(float_format="{:,.2f}".format)


@views.register
def _views(roll: Roll) -> list[View]:
    dispatch, prices, profit = roll.dispatch, roll.prices, roll.profit
    shape = len(roll.designs), len(prices), len(profit)
    schedules = [dispatch[quantity].to_numpy().reshape(shape) for quantity in QUANTITIES]
    return [
        View(
            roll.case,
            design,
            Dispatch(*(pd.DataFrame(table[at], prices.index, profit.index) for table in schedules)),
            Prices(*(pd.DataFrame(prices[design][carrier]) for carrier in CARRIERS)),
            profit[design],
            None,
            bool(roll.summary["certified"][design]),
            when_uncertified=f" on {roll.days - roll.summary['certified_days'][design]} of {roll.days} days",
        )
        for at, design in enumerate(roll.designs)
    ]


@excess_view.register
def _excess(roll: Roll) -> Mapping[str, ExcessCost]:
    return roll.excess
