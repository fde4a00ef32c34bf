"""The result of a comparison."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from market import CostRange, Outcome
from market.designs.design import key_of
from market.designs.integrated import BENCHMARK
from market.designs.self_scheduling import SELF_SCHEDULING
from market.designs.sequential import BASELINE
from market.ranges.market_power import MarketPower
from market.realtime.balancing import RealTime
from market.results.excess import ExcessCost, excess_cost
from market.results.statistics import margin_of
from market.results.tables import QUANTITIES
from network import Case
from network.entry import CARRIERS
from scenarios.report.records import further_keys
from scenarios.report.views import excess_view, outcomes
from scenarios.work.clearing import fuel_figures
from scenarios.work.provenance import Provenance


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """One case's outcome in each design. `comparison[name]` is that design's `Outcome`."""

    case: Case
    designs: dict[str, Outcome]
    ranges: dict[str, CostRange] = field(default_factory=dict)
    """The cheapest and dearest outcome of each certified design, if they were asked for."""
    ties: dict[str, float] = field(default_factory=dict)
    """The cost of an equally valid, dearer outcome, for each design in which one was found."""
    provenance: Provenance = field(default_factory=Provenance)
    real_time: dict[str, RealTime] = field(default_factory=dict)
    """Each certified design on the same unseen wind days, if the case has wind errors."""
    failures: dict[str, str] = field(default_factory=dict)
    """Why a design has no outcome at all."""
    quick: bool = False
    """Whether the searches and checks were skipped."""
    rounded_costs: dict[str, float] = field(default_factory=dict)
    """With relaxed commitment, each design's cost once the heat side's commitment is whole, where that is certified."""
    lost_opportunity: pd.DataFrame = field(default_factory=pd.DataFrame)
    """Money by unit and certified design: what it would gain with its own best schedule at that design's prices."""
    promises: pd.DataFrame = field(default_factory=pd.DataFrame)
    """With uncertain heat demand, how often the integrated schedule's tanks fail, beside what was `promised`."""
    emission_ranges: dict[str, tuple[float, float]] = field(default_factory=dict)
    """The least and the most CO2 that were found among each design's equally valid outcomes, in tonnes."""
    market_power: dict[str, MarketPower] = field(default_factory=dict)
    """The mark-ups and who pays them, for each certified design in which firms have any."""
    commitment_regret: dict[str, dict[str, float]] = field(default_factory=dict)
    """For each design that holds only for its commitment: what each price taker would gain by changing its own."""
    rounded_penalties: dict[str, float] = field(default_factory=dict)
    """The part of each of the `rounded_costs` that is shortage and surplus."""
    social_cost_ranges: dict[str, tuple[float, float]] = field(default_factory=dict)
    """As `emission_ranges`, in money, if anything is taxed or subsidised."""

    @cached_property
    def excess(self) -> dict[str, ExcessCost]:
        """Each certified design's cost above the integrated one, by cause and period."""
        benchmark = self[BENCHMARK]
        if not benchmark.certified or benchmark.period_costs is None:
            return {}
        others = {name: outcome for name, outcome in self.designs.items() if name != BENCHMARK and outcome.certified}
        return {name: excess_cost(outcome, benchmark) for name, outcome in others.items()}

    def __getitem__(self, design: str) -> Outcome:
        return self.designs[design if design in self.designs else key_of(str(design))]

    @property
    def certified(self) -> bool:
        return not self.failures and all(outcome.certified for outcome in self.designs.values())

    @property
    def warnings(self) -> list[str]:
        found = [f"{design}: {text}" for design, outcome in self.designs.items() for text in outcome.warnings]
        return found + [f"{design}: no solution: {cause}" for design, cause in self.failures.items()]

    def expected_saving(self, design: str) -> tuple[float, float] | None:
        """The mean saving against the sequential design on unseen days, and half its 95 % interval, in money."""
        if not {BASELINE, design} <= set(self.real_time):
            return None
        saved = np.subtract(self.real_time[BASELINE].cost, self.real_time[design].cost)
        return float(saved.mean()), margin_of(saved)

    def saving(self, design: str) -> float | None:
        """What `design` saves against the sequential one, in money; None unless both are certified."""
        base, outcome = self[BASELINE], self[design]
        if not (base.certified and outcome.certified):
            return None
        saved = base.cost - outcome.cost
        return saved if abs(saved) > base.certificate.tolerance else 0.0

    @property
    def recovered_share(self) -> float | None:
        """Self-scheduling's saving as a share of integration's. It is negative if self-scheduling costs more.

        None if no unit self-schedules, integration saves nothing, or an outcome is not certified.
        """
        return self._share(SELF_SCHEDULING.name) if SELF_SCHEDULING.name in self.designs else None

    @property
    def summary(self) -> pd.DataFrame:
        """A row for each design. Energy is in MWh, CO2 in t, `recovered_share` is a fraction, and the rest is money."""
        burnt = {design: fuel_figures(outcome) for design, outcome in self.designs.items()}
        for design, (low, high) in self.emission_ranges.items():
            burnt[design] |= {"emissions_low": low, "emissions_high": high}
        for design, (low, high) in self.social_cost_ranges.items():
            burnt[design] |= {"social_cost_low": low, "social_cost_high": high}
        shown = further_keys(burnt.values())
        rows = {
            design: {
                "cost": outcome.cost,
                "certified": outcome.certified,
                "saving": self.saving(design),
                "recovered_share": self._share(design),
                **{f"{part}_cost": money for part, money in outcome.cost_parts.items()},
                "curtailment": outcome.curtailment,
                **{f"unserved_{carrier}": energy for carrier, energy in outcome.unserved.items()},
                "payment": outcome.payment.sum(),
                "profit": outcome.profit.sum(),
                **({"rounded_cost": self.rounded_costs[design]} if design in self.rounded_costs else {}),
                **{key: burnt[design].get(key, np.nan) for key in shown},
                **self._range_columns(design),
                **(self.real_time[design].figures() if design in self.real_time else {}),
            }
            for design, outcome in self.designs.items()
        }
        table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("design")
        return table.astype({"saving": float, "recovered_share": float})

    @property
    def profit(self) -> pd.DataFrame:
        """Profit in money, with a row for each unit and a column for each design."""
        return pd.DataFrame({design: outcome.profit for design, outcome in self.designs.items()})

    @property
    def fuel_use(self) -> pd.DataFrame:
        """MWh, with a row for each fuel and a column for each design."""
        return pd.DataFrame({design: outcome.fuel_use for design, outcome in self.designs.items()})

    @property
    def accounts(self) -> pd.DataFrame:
        """Every outcome's `accounts`, by design and unit, with `lost_opportunity` and `make_whole`."""
        return self._by_design(
            lambda outcome: outcome.accounts.assign(
                lost_opportunity=self.lost_opportunity.get(outcome.design, np.nan), make_whole=outcome.make_whole
            )
        )

    @property
    def dispatch(self) -> pd.DataFrame:
        """Power and heat in MW, and commitment, by design, period and unit."""
        return self._by_design(lambda o: pd.DataFrame({name: o.dispatch[name].stack() for name in QUANTITIES}))

    @property
    def prices(self) -> pd.DataFrame:
        """Prices in money per MWh, with a row for each period and columns by design, carrier and place."""
        tables = {(design, c): outcome.prices[c] for design, outcome in self.designs.items() for c in CARRIERS}
        return pd.concat(tables, axis=1, names=["design", "carrier", "place"])

    def _range_columns(self, design: str) -> dict[str, float]:
        found = self.ranges.get(design)
        return {"cost_low": found.low, "cost_high": found.high, "range_proven": found.proven} if found else {}

    def _by_design(self, table: Callable[[Outcome], pd.DataFrame]) -> pd.DataFrame:
        return pd.concat({design: table(outcome) for design, outcome in self.designs.items()}, names=["design"])

    def _share(self, design: str) -> float | None:
        saved, possible = self.saving(design), self.saving(BENCHMARK)
        return saved / possible if saved is not None and possible else None

    def __repr__(self) -> str:
        return self.summary.T.to_string()

    def _repr_html_(self) -> str:
        return self.summary.to_html(float_format="{:,.2f}".format)


@outcomes.register
def _outcomes(comparison: Comparison) -> list[Outcome]:
    return list(comparison.designs.values())


@excess_view.register
def _excess(comparison: Comparison) -> Mapping[str, ExcessCost]:
    return comparison.excess
