"""The result of a sweep, and its statistics."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from market.designs.self_scheduling import SELF_SCHEDULING
from market.designs.sequential import BASELINE
from market.ranges.market_power import MarketPower
from market.results.statistics import student
from network import Case, Unit
from scenarios.files.cases.case_data import Data
from scenarios.report.designs import market_power_in
from scenarios.report.records import TIE_KEYS, digest_warnings, figures, further_keys, saving
from scenarios.work.provenance import Provenance

TIE_COLUMNS = {key: "_tie_".join(key.rsplit("_", 1)) for key in TIE_KEYS}
"""In a sweep's tables, a plain `_low` or `_high` is always a confidence limit."""


@dataclass(frozen=True, eq=False, repr=False)
class Sweep:
    """Every design at each level and sample of a sweep. `runs` is the tidy table, and `summary` its statistics."""

    case: Case
    over: str
    settings: Data
    """How it was cleared, and where its samples came from."""
    records: list[Data]
    """The runs as in result.json, with the forecast or price error of each."""
    provenance: Provenance

    @property
    def certified(self) -> bool:
        return bool(self.runs["certified"].all())

    @property
    def warnings(self) -> list[str]:
        return digest_warnings(((f"run {run['run']}", run["designs"]) for run in self.records), "runs")

    @cached_property
    def runs(self) -> pd.DataFrame:
        """A row for each run and design. `rmse` is in money per MWh, energy in MWh, and the rest is money."""
        shown = further_keys(record for run in self.records for record in run["designs"].values())
        rows = [
            {
                **{key: run[key] for key in ("run", "level", "sample")},
                "design": design,
                "rmse": record["rmse"],
                "saving": saving(run["designs"][BASELINE], record),
                **figures(record, shown),
            }
            for run in self.records
            for design, record in run["designs"].items()
        ]
        table = pd.DataFrame(rows).astype({"rmse": float}).rename(columns=TIE_COLUMNS)
        first = ["run", "level", "sample", "design", "cost", "certified", "saving", "rmse"]
        return table[[*first, *table.columns.drop(first)]]

    @cached_property
    def summary(self) -> pd.DataFrame:
        """Means by level and design, with 95 % confidence intervals from `_low` to `_high`.

        `_tie_low` and `_tie_high` are the means of the least and the most among equally valid outcomes.
        Only the `counted` runs enter: those in which every design is certified, so that designs share their samples.
        """
        runs = self.runs
        counted = runs.groupby("run")["certified"].transform("all")
        groups = runs[["cost", "saving", "rmse"]].where(counted).groupby([runs["level"], runs["design"]], sort=False)
        mean, count = groups.mean(), groups["cost"].count()
        table = pd.DataFrame({"runs": groups.size(), "counted": count})
        reach = pd.Series(student(np.asarray(count, dtype=float)), count.index)
        for figure in ("cost", "saving"):
            margin = reach * groups[figure].sem()
            table[figure] = mean[figure]
            table[f"{figure}_low"], table[f"{figure}_high"] = mean[figure] - margin, mean[figure] + margin
        table["rmse"] = mean["rmse"]
        if "emissions" in runs:
            burnt = runs.filter(regex="^(social_cost|transfers|emissions|uncounted_output)").where(counted)
            table = table.join(burnt.groupby([runs["level"], runs["design"]], sort=False).mean())
        if "rounded_cost" in runs:
            whole = runs["rounded_cost"].where(counted).groupby([runs["level"], runs["design"]], sort=False)
            table["rounded_cost"] = whole.mean().where(whole.count() == count)
        if "expected_cost" in runs:
            own = runs.filter(like="expected_").assign(wind=runs["expected_cost_high"] - runs["expected_cost"])
            groups = own.where(counted).groupby([runs["level"], runs["design"]], sort=False)
            mean = groups.mean()
            # All samples meet the same wind days, so more samples do not shrink that part of the interval.
            margin = (mean["wind"] ** 2 + (reach * groups["expected_cost"].sem()).fillna(0) ** 2) ** 0.5
            mean["expected_cost_low"], mean["expected_cost_high"] = (
                mean["expected_cost"] + sign * margin for sign in (-1, 1)
            )
            table = table.join(mean.drop(columns="wind"))
        return table

    @cached_property
    def market_power(self) -> dict[tuple[Any, str], MarketPower]:
        """The mark-ups and who pays them, by level and design, as means over the runs that count."""
        grouped = defaultdict(list)
        for run in self.records:
            if all(record["certified"] for record in run["designs"].values()):
                for design, record in run["designs"].items():
                    grouped[run["level"], design].append(record)
        found = {key: market_power_in(records, [1] * len(records), summed=False) for key, records in grouped.items()}
        return {key: power for key, power in found.items() if power}

    @property
    def profit(self) -> pd.DataFrame:
        """Profit in money at the prices paid, with a row for each run and design and a column for each unit."""
        rows = [record.get("profit", {}) for run in self.records for record in run["designs"].values()]
        index = pd.MultiIndex.from_frame(self.runs[["run", "level", "sample", "design", "certified"]])
        return pd.DataFrame(rows, index, dtype=float).rename_axis(columns="unit")

    @cached_property
    def gains(self) -> pd.DataFrame:
        """Of a sweep over participants: what a unit gains by self-scheduling while the `others` do.

        `saving` is what the system saves by that step. Both are money, and NaN unless both outcomes are certified.
        """
        rows = [
            (unit, " + ".join(others) or "none", *_step(self.case.holdings(unit), self._sets[others], record))
            for units, record in self._sets.items()
            for unit in units
            if (others := tuple(name for name in units if name != unit)) in self._sets
        ]
        columns = ["unit", "others", "profit_dispatched", "profit_self_scheduling", "gain", "saving"]
        return pd.DataFrame(rows, columns=columns).sort_values("unit", kind="stable").set_index(columns[:2])

    @property
    def stable(self) -> list[tuple[str, ...]]:
        """Of a sweep over participants: the sets that no unit gains by joining or leaving, among those tried."""
        by_members = {frozenset(units): record for units, record in self._sets.items()}
        candidates = frozenset().union(*by_members)

        def content(units: frozenset[str], unit: str) -> bool:
            other = by_members.get(units ^ {unit})
            return other is not None and _step(self.case.holdings(unit), by_members[units], other)[2] <= 0

        return [units for units in self._sets if all(content(frozenset(units), unit) for unit in candidates)]

    @cached_property
    def _sets(self) -> dict[tuple[str, ...], Data]:
        runs = self.records if self.over == "participants" else []
        return {
            tuple(run["self_schedulers"]): run["designs"].get(SELF_SCHEDULING.name, run["designs"][BASELINE])
            for run in runs
        }

    def __repr__(self) -> str:
        return self.summary.to_string(float_format="{:,.2f}".format)

    def _repr_html_(self) -> str:
        return self.summary.to_html(float_format="{:,.2f}".format)


def _step(holdings: list[Unit], before: Data, after: Data) -> tuple[float, float, float, float]:
    """A unit's profit with that of its tanks before and after, its gain, and the system's saving."""
    if not (before["certified"] and after["certified"]):
        return np.nan, np.nan, np.nan, np.nan
    was, now = (sum(record["profit"][unit.name] for unit in holdings) for record in (before, after))
    noise = 1e-7 * max(1.0, abs(before["cost"]))
    return was, now, now - was if abs(now - was) > noise else 0.0, saving(before, after)
