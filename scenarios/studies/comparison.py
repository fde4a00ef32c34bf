"""The study that clears one case in each design."""

import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from market import CostRange, Outcome
from market.designs.clearing import Cleared, Designs
from market.game.options import RANGE_TIME, TIME_LIMIT, Commitment, Method, Options, designs_with
from market.programs.solver import Deadline
from market.ranges.extremes import dearer_tie, extremes
from market.realtime.balancing import RealTime, balance
from market.results.statistics import margin_of
from market.results.tables import QUANTITIES
from market.robust.design import Hedging
from network import Case, MarketWarning
from network.entry import CARRIERS
from network.errors import SolverError
from scenarios.files.cases.case_file import Source
from scenarios.studies.common import chosen_units, concluded, uncertain
from scenarios.work.provenance import Provenance, digest


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """One case's outcome in each design. `comparison["sequential"]` is that design's `Outcome`."""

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

    def __getitem__(self, design: str) -> Outcome:
        return self.designs[design]

    @property
    def certified(self) -> bool:
        return not self.failures and all(outcome.certified for outcome in self.designs.values())

    @property
    def warnings(self) -> list[str]:
        found = [f"{design}: {text}" for design, outcome in self.designs.items() for text in outcome.warnings]
        return found + [f"{design}: no solution: {cause}" for design, cause in self.failures.items()]

    def expected_saving(self, design: str) -> tuple[float, float] | None:
        """The mean saving against the sequential design on unseen days, and half its 95 % interval, in money."""
        if not {"sequential", design} <= set(self.real_time):
            return None
        saved = np.subtract(self.real_time["sequential"].cost, self.real_time[design].cost)
        return float(saved.mean()), margin_of(saved)

    def saving(self, design: str) -> float | None:
        """What `design` saves against the sequential one, in money; None unless both are certified."""
        base, outcome = self["sequential"], self[design]
        if not (base.certified and outcome.certified):
            return None
        saved = base.cost - outcome.cost
        return saved if abs(saved) > base.certificate.tolerance else 0.0

    @property
    def recovered_share(self) -> float | None:
        """Self-scheduling's saving as a share of integration's. It is negative if self-scheduling costs more.

        None if no unit self-schedules, integration saves nothing, or an outcome is not certified.
        """
        return self._share("self_scheduling") if "self_scheduling" in self.designs else None

    @property
    def summary(self) -> pd.DataFrame:
        """A row for each design. Energy is in MWh, `recovered_share` is a fraction, and the rest is money."""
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
    def accounts(self) -> pd.DataFrame:
        """Every outcome's `accounts`, by design and unit."""
        return self._by_design(lambda outcome: outcome.accounts)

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
        saved, possible = self.saving(design), self.saving("integrated")
        return saved / possible if saved is not None and possible else None

    def __repr__(self) -> str:
        return self.summary.T.to_string()

    def _repr_html_(self) -> str:
        return self.summary.to_html(float_format="{:,.2f}".format)


def compare(
    case: Case | Source,
    self_schedule: Iterable[str] | None = None,
    *,
    method: Method = "iterative",
    commitment: Commitment = "relaxed",
    time_limit: float = TIME_LIMIT,
    ranges: bool = False,
    range_time: float = RANGE_TIME,
    wind_error: float | None = None,
) -> Comparison:
    """Clear a case, a built-in name or a path in the sequential, integrated and self-scheduling designs.

    `self_schedule` names the units that schedule themselves; by default they are those that the case marks.
    With none, that design is left out. `time_limit` is in seconds, for each search. With `ranges`, up to
    `range_time` seconds in all go into each design's cheapest and dearest outcome.

    With wind errors, the case's or a `wind_error` as a share of the forecast, "drcc" is a fourth design, and all
    meet the same unseen days in real time. The case's `[chance]` and `[balancing]` say how.
    """
    loaded = uncertain(case, wind_error)
    options = Options(method, commitment, time_limit, range_time=range_time)
    units = chosen_units(loaded, self_schedule, case)
    designs = Designs(loaded, options)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", MarketWarning)
        cleared = {str(design): designs.clear(design, units) for design in designs_with(units)}
    found = _ranges(cleared, options) if ranges else {}
    ties = {}
    for design, item in cleared.items():
        dearest = found[design].high if design in found else dearer_tie(item, options)
        if dearest is not None and dearest > item.outcome.cost:
            ties[design] = dearest
    provenance = Provenance(digest("compare", loaded, units, options, ranges))
    outcomes, failures, real_time = {design: item.outcome for design, item in cleared.items()}, {}, {}
    if loaded.wind_errors is not None:
        try:
            outcomes["drcc"] = Hedging(designs).clear().cleared.outcome
        except SolverError as error:
            failures["drcc"] = str(error)
        game = designs.game("integrated")
        real_time = {design: balance(game, outcome) for design, outcome in outcomes.items() if outcome.certified}
    return concluded(Comparison(loaded, outcomes, found, ties, provenance, real_time, failures))


def _ranges(cleared: dict[str, Cleared], options: Options) -> dict[str, CostRange]:
    """Each design that needs a search gets an equal share of the time that is left."""
    deadline, found = Deadline(min(options.range_time, options.time_limit)), {}
    certified = {design: item for design, item in cleared.items() if item.outcome.certified}
    for design, item in certified.items():
        searches = sum(name not in found and name != "integrated" for name in certified)
        found[design] = extremes(item, options, deadline.left / max(1, searches))
    return found
