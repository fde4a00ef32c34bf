"""The study that clears one case in each design."""

import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import pandas as pd

from market import Outcome, integrated, self_scheduling, sequential
from market.integrated import with_forecast
from market.options import TIME_LIMIT, Commitment, Method, check_options
from market.tables import QUANTITIES
from network import Case, CaseError, MarketWarning
from network.entry import CARRIERS
from scenarios.files.case_file import Source
from scenarios.inspection import clearable, file_label


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """One case's outcome in each design. `comparison["sequential"]` is that design's `Outcome`."""

    case: Case
    designs: dict[str, Outcome]

    def __getitem__(self, design: str) -> Outcome:
        return self.designs[design]

    @property
    def certified(self) -> bool:
        return all(outcome.certified for outcome in self.designs.values())

    @property
    def warnings(self) -> list[str]:
        return [f"{design}: {text}" for design, outcome in self.designs.items() for text in outcome.warnings]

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
) -> Comparison:
    """Clear a case, a built-in name or a path in the sequential, integrated and self-scheduling designs.

    `self_schedule` names the units that schedule themselves; by default they are those that the case marks.
    With none, that design is left out. `time_limit` is in seconds, for each search.
    """
    loaded = clearable(case)
    check_options(loaded, time_limit, method=method, commitment=commitment)
    try:
        names = loaded.self_schedulers(self_schedule)
    except CaseError as error:
        raise error.within(field="self_schedule", file=file_label(case)) from None
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", MarketWarning)
        benchmark = integrated(loaded, commitment=commitment, time_limit=time_limit)
        expected = with_forecast(loaded, commitment, time_limit, benchmark)
        designs = {"sequential": sequential(expected, commitment=commitment, time_limit=time_limit)}
        designs["integrated"] = benchmark
        if names:
            designs["self_scheduling"] = self_scheduling(
                expected, names, method=method, commitment=commitment, time_limit=time_limit
            )
    comparison = Comparison(loaded, designs)
    for message in comparison.warnings:
        warnings.warn(message, MarketWarning, stacklevel=2)
    return comparison
