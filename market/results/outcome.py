"""The result of clearing one design, and the money that follows from it."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from market.game.certificate import REGRET_TOLERANCE, Certificate
from market.results.emissions import by_fuel, emitted, fuel_burnt
from market.results.opportunity import lost_opportunity
from market.results.reserves import HeldReserves
from market.results.tables import ByCarrier, BySide, Dispatch, Prices, Storage, stored_heat
from market.results.trace import Trace
from network import Case
from network.entry import CARRIERS, Carrier
from network.fuels import TAX
from network.units import Renewable


@dataclass(frozen=True, eq=False, repr=False)
class Outcome:
    """Schedules, prices and their certificate. Unless `certified`, it is only the best point that was found."""

    case: Case
    """The case as cleared. Where a forecast was used, `price_forecast` holds it, or that of each bus."""
    design: str
    commitment: str
    dispatch: Dispatch
    prices: Prices
    shortage: ByCarrier
    """Unserved demand, MW."""
    surplus: ByCarrier
    """Output that nobody takes, MW."""
    unit_costs: pd.DataFrame
    """Each unit's cost by part, in money."""
    certificate: Certificate
    flows: ByCarrier
    """MW on each line and link, positive from its first place to its second."""
    temperatures: BySide
    storage: Storage
    self_schedulers: tuple[str, ...] = ()
    method: str | None = None
    """How the equilibrium was searched for; None in designs that need no search."""
    trace: Trace = field(default_factory=Trace)
    notes: tuple[str, ...] = ()
    """What limits the result, such as a time limit that was met."""
    price_error: tuple[float, ...] | None = None
    """Self-schedulers saw 1 + this times the power price. The certificate uses what they saw; the accounts do not."""
    reserves: HeldReserves | None = None
    """Who holds reserve and at what price, if the case has a requirement."""
    period_costs: pd.DataFrame | None = None
    """Each unit's cost in each period, in money. A result that was saved without it has None."""
    prices_used: tuple[str, ...] = ()
    """The case's keys for the forecasts and posted prices that agents acted on."""
    posted_prices: dict[str, pd.DataFrame] = field(default_factory=dict)
    """By carrier, a column for each unit that is paid a posted price, or the design's own, and not the real one."""
    reported: dict[str, pd.DataFrame] = field(default_factory=dict)
    """What the design reports, such as "markup", with a column for each agent that does."""

    @property
    def certified(self) -> bool:
        return self.certificate.certified

    @property
    def regret(self) -> dict[str, float]:
        """What each agent would gain by deviating, in money."""
        return self.certificate.regret

    @property
    def gap(self) -> float:
        """The share of cost that an operator might gain at most with another binary commitment. Else it is 0."""
        return self.certificate.gap

    @property
    def cost(self) -> float:
        """Total cost in money, at the real power and without any forecast revenue."""
        return float(self.unit_costs.to_numpy().sum()) + self.penalty

    @property
    def penalty(self) -> float:
        """The part of the cost that is shortage and surplus at `shortage_price`, and lacking reserve, in money."""
        imbalance = sum(self._energy(tables[c]) for tables in (self.shortage, self.surplus) for c in CARRIERS)
        return self.case.shortage_price * imbalance + (
            self.reserves.penalty(self.case.step_hours) if self.reserves else 0
        )

    @property
    def transfers(self) -> float:
        """Taxes and tariffs less subsidies, in money. They are part of `cost`."""
        return float(self.unit_costs[TAX].sum()) if TAX in self.unit_costs else 0.0

    @property
    def social_cost(self) -> float:
        """`cost` without the `transfers`. The price of CO2 stays in it."""
        return self.cost - self.transfers

    @cached_property
    def fuel_burnt(self) -> pd.DataFrame:
        """MWh in each period, with a column for each unit that has a `fuel`."""
        return fuel_burnt(self.case, self.dispatch)

    @property
    def fuel_use(self) -> "pd.Series[float]":
        """MWh by fuel."""
        return by_fuel(self.case, self.fuel_burnt)

    @property
    def emissions(self) -> float:
        """Tonnes of CO2 from the units that have a `fuel`."""
        return float(emitted(self.case, self.fuel_burnt).sum())

    @cached_property
    def cost_parts(self) -> "pd.Series[float]":
        """Total cost by part, in money."""
        parts = self.unit_costs.sum().to_dict()
        for part, tables in (("shortage", self.shortage), ("surplus", self.surplus)):
            parts[part] = self.case.shortage_price * sum(self._energy(tables[c]) for c in CARRIERS)
        if self.reserves:
            parts["reserve_shortage"] = self.reserves.penalty(self.case.step_hours)
        return pd.Series(parts, name="cost", dtype=float).rename_axis("part")

    @property
    def unserved(self) -> "pd.Series[float]":
        """Demand that is not met, MWh by carrier."""
        return pd.Series({carrier: self._energy(self.shortage[carrier]) for carrier in CARRIERS}, name="unserved")

    @cached_property
    def curtailed(self) -> pd.DataFrame:
        """Wind and sun that are available but not used, MW by plant and period."""
        names = pd.Index([farm.name for farm in self.case.every(Renewable)], name="unit")
        return pd.DataFrame(self._curtailed(), self.dispatch.power.index, names)

    @property
    def curtailment(self) -> float:
        """All curtailed wind and sun, MWh."""
        return self.case.step_hours * float(self._curtailed().sum())

    @cached_property
    def accounts(self) -> pd.DataFrame:
        """For each unit: energy in MWh, then revenue, cost and profit in money, at the prices that it is paid."""
        hours = self.case.step_hours
        energy = {str(carrier): hours * self.dispatch[carrier].to_numpy().sum(axis=0) for carrier in CARRIERS}
        revenue = {f"{c}_revenue": self._revenue(c) for c in CARRIERS}
        if self.reserves:
            revenue["reserve_revenue"] = self._reserve_revenue()
        costs = {f"{part}_cost": self.unit_costs[part] for part in self.unit_costs}
        table = pd.DataFrame({**energy, **revenue, **costs, "profit": self.profit}, self.profit.index)
        if self.case.fuels:
            burnt = {"fuel_use": self.fuel_burnt.sum(), "emissions": emitted(self.case, self.fuel_burnt)}
            return table.join(pd.DataFrame(burnt).reindex(table.index, fill_value=0.0))
        return table

    @cached_property
    def profit(self) -> "pd.Series[float]":
        """Each unit's profit in money. A loss is negative."""
        money = self._revenue("power") + self._revenue("heat") - self.unit_costs.to_numpy().sum(axis=1)
        return pd.Series(money + self._reserve_revenue(), self.unit_costs.index, name="profit")

    @property
    def make_whole(self) -> "pd.Series[float]":
        """What each unit would have to be paid to fare no worse than by staying out of the markets, in money."""
        idle = pd.Series({unit.name: unit.idle_cost(self.case.horizon, self._periods) for unit in self.case.units})
        return (-self.profit - idle.reindex(self.profit.index).astype(float)).clip(lower=0).rename("make_whole") + 0.0

    @cached_property
    def lost_opportunity(self) -> "pd.Series[float]":
        """What each unit would gain in money with the schedule and commitment that suit it best at these prices."""
        binary = self.commitment == "binary"
        return lost_opportunity(
            self.case, self.prices, self.profit, binary=binary, reserves=self.reserves, posted=self.posted_prices
        )

    @property
    def payment(self) -> "pd.Series[float]":
        """What consumers pay for each carrier, in money: price times demand, unserved demand included."""
        paid = {c: float(np.vdot(self.prices[c].to_numpy(), self._demand(c))) for c in CARRIERS}
        payment = self.case.step_hours * pd.Series(paid, name="payment")
        if self.reserves:
            payment["reserve"] = self.reserves.payment(self.case.step_hours)
        return payment

    @property
    def congestion_rent(self) -> "pd.Series[float]":
        """What each network earns from the differences between its prices, in money. Pipes pay for their losses."""
        rents = {}
        for c in CARRIERS:
            slack = np.vdot(self.prices[c].to_numpy(), self.shortage[c].to_numpy() - self.surplus[c].to_numpy())
            rent = self.payment[c] - self._value(c).sum() - self.case.step_hours * slack
            rents[c] = float(rent) if len(self.case.places(c)) > 1 else 0.0
        return pd.Series(rents, name="congestion_rent")

    @property
    def operator_margin(self) -> float:
        """What operators keep, in money, by buying at posted prices and selling at real ones. A loss is negative."""
        return float(sum((self._value(c) - self._revenue(c)).sum() for c in CARRIERS if c in self.posted_prices))

    @property
    def stored_heat(self) -> "pd.Series[float]":
        """The heat in the pipes after each period, MWh above 0 °C."""
        return stored_heat(self.case, self.temperatures)["stored_heat"]

    @property
    def charging_rate(self) -> "pd.Series[float]":
        """How fast that heat grows in each period, MW: production less demand and losses."""
        return stored_heat(self.case, self.temperatures)["charging_rate"]

    @property
    def warnings(self) -> list[str]:
        """What a reader must know before using the figures."""
        found = []
        if objections := self.certificate.objections():
            more = f"; and {len(objections) - 6} more" if len(objections) > 6 else ""
            found.append(f"NOT CERTIFIED, only the best point found: {'; '.join(objections[:6])}{more}")
        for carrier in CARRIERS:
            found += self._imbalance(self.shortage[carrier], f"{carrier} demand is not met")
            found += self._imbalance(self.surplus[carrier], f"{carrier} is in surplus")
        if self.reserves:
            for way, lacking in self.reserves.shortage.items():
                found += self._imbalance(lacking.to_frame(), f"{way}ward reserve is lacking")
        for name in self.storage.level:
            both = np.minimum(self.storage.charge[[name]].to_numpy(), self.storage.discharge[[name]].to_numpy())
            dumped = self.case.unit(str(name)).carriers[0]
            found += self._imbalance(
                pd.DataFrame(both, self.storage.level.index),
                f"{name} dumps {dumped} by charging and discharging at once",
            )
        return [*found, *self.notes]

    def __repr__(self) -> str:
        status = "certified" if self.certified else "NOT CERTIFIED"
        if self.certified and self.certificate.commitment_fixed:
            status += " for its commitment only"
        if self.certified and self.certificate.allowance and self.gap > REGRET_TOLERANCE:
            status += f" to a gap of {100 * self.gap:.2g} %"
        return f"<Outcome {self.design} of {self.case.name}: {self.cost:,.2f} {self.case.currency}, {status}>"

    @property
    def _periods(self) -> int:
        """Fewer than the case has, if the rest was only looked ahead to."""
        return len(self.dispatch.power)

    def _demand(self, carrier: Carrier) -> Any:
        return np.array([self.case.demand(carrier, str(place)) for place in self.prices[carrier]]).T[: self._periods]

    def _curtailed(self) -> Any:
        farms, used = self.case.every(Renewable), self.dispatch.power
        available = np.reshape(
            [self.case.horizon.spread(farm.available)[: self._periods] for farm in farms], (len(farms), len(used))
        ).T
        return (available - used.to_numpy()[:, [list(used).index(farm.name) for farm in farms]]).clip(0)

    def _revenue(self, carrier: Carrier) -> Any:
        revenue, dispatch = self._value(carrier), self.dispatch[carrier]
        for name, price in self.posted_prices.get(carrier, pd.DataFrame()).items():
            revenue[list(dispatch).index(name)] = self.case.step_hours * float(price @ dispatch[name])
        return revenue

    def _value(self, carrier: Carrier) -> Any:
        """Each unit's output at the real prices."""
        dispatch, prices, case = self.dispatch[carrier], self.prices[carrier], self.case
        places = {unit.name: case.place_of(unit, carrier) for unit in case.units}
        paid = prices.to_numpy()[:, [list(prices).index(places[str(name)]) for name in dispatch]]
        return case.step_hours * (paid * dispatch.to_numpy()).sum(axis=0)

    def _reserve_revenue(self) -> Any:
        if self.reserves is None:
            return 0.0
        return self.reserves.revenue(self.case.step_hours).reindex(self.unit_costs.index, fill_value=0.0).to_numpy()

    def _energy(self, power: pd.DataFrame) -> float:
        return self.case.step_hours * float(power.to_numpy().sum())

    def _imbalance(self, table: pd.DataFrame, fault: str) -> list[str]:
        amounts = table.to_numpy().sum(axis=1)
        if not (periods := np.flatnonzero(amounts > 1e-6)).size:
            return []
        timed = isinstance(table.index, pd.DatetimeIndex)
        listed = [
            f"{t + 1} ({f'{table.index[t]:%Y-%m-%d %H:%M}, ' if timed else ''}{amounts[t]:,.6g} MW)"
            for t in periods[:24]
        ]
        more = f" and {len(periods) - 24} more" if len(periods) > 24 else ""
        where = f"period{'s' if len(periods) > 1 else ''} {', '.join(listed)}{more}"
        places = [str(place) for place in table if table[place].max() > 1e-6] if table.shape[1] > 1 else []
        at = f", at {', '.join(places[:6])}" if places else ""
        if len(places) > 6:
            at += " and more"
        return [f"{fault} in {where}: {self._energy(table):,.6g} MWh in all{at}"]
