"""CO2 and social cost, in words and as rows of tables."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import permutations

import pandas as pd

from market.designs.sequential import BASELINE
from market.results.emissions import counts_co2, uncounted_units
from market.results.statistics import margin_of
from network import Case
from scenarios.report.checks import saves, savings_of
from scenarios.report.figures import SHOWN, figure
from scenarios.report.phrases import label_of, listing, mid_sentence, subject_of

TIED = {"emissions": "CO2", "social_cost": "social cost"}
"""The figures that have a range over ties, and their names."""
_MUCH_OF_THE_CHANGE = 0.1
_COAL = 1.0
"""About the tonnes of CO2 in a MWh of power from coal."""


def fuel_rows(case: Case, table: pd.DataFrame) -> dict[str, "pd.Series[float]"]:
    """Rows for an overview, from a summary with a row for each design."""
    rows = {}
    if "transfers" in table and (table["transfers"].abs() >= SHOWN).any():
        rows[f"Taxes less subsidies, {case.currency}"] = table["transfers"]
        rows[f"Social cost, {case.currency}"] = table["social_cost"]
    if "emissions" in table and (counts_co2(case) or (table["emissions"].abs() >= SHOWN).any()):
        rows["CO2, t"] = table["emissions"]
    if "uncounted_output" in table:
        rows["Net output whose CO2 is not counted, MWh"] = table["uncounted_output"]
    return rows


@dataclass(frozen=True, eq=False)
class FuelFigures:
    """CO2 and social cost of designs that are all certified."""

    case: Case
    table: pd.DataFrame
    """A summary with a row for each design."""
    open_costs: Mapping[str, float] = field(default_factory=dict)
    """What their gaps leave open."""
    samples: pd.DataFrame | None = None
    """If `table` holds means: a row for each sample, and columns by figure and design."""

    def sentences(self) -> list[str]:
        """For the answer."""
        if "emissions" not in self.table:
            return []
        co2 = [self._co2(), self._but_ties("emissions"), self._uncounted_change()]
        return [*co2, self._social(), self._but_ties("social_cost"), self._ranking(), self._unchecked_ties()]

    def caveats(self) -> set[str]:
        """The kinds of those that `sentences` has."""
        if "emissions" not in self.table:
            return set()
        said = {key: self._but_ties(key) for key in TIED}
        said |= {"uncounted_output": self._uncounted_change(), "ranking": self._ranking()}
        return {kind for kind, sentence in said.items() if sentence}

    def notes(self) -> list[str]:
        """What has no fuel, and the ties that the answer leaves out."""
        notes = uncounted_note(self.case)
        for key, name in TIED.items():
            if self.tie_widths(key) and not self._but_ties(key):
                notes.append(f"Ties change the {name}{' a little' if key == 'emissions' else ''}: {self._spans(key)}.")
        return notes

    def unit(self, key: str) -> str:
        return "t" if key == "emissions" else self.case.currency

    def tie_widths(self, key: str) -> dict[str, float]:
        """For the designs in which ties move the figure."""
        if f"{key}_low" not in self.table:
            return {}
        widths = self.table[f"{key}_high"] - self.table[f"{key}_low"]
        return dict(widths[widths > (1e-6 * self.table[key].abs()).clip(lower=2 * SHOWN)])

    def ranking_differs(self) -> bool:
        """Whether some design is cheaper than another for the agents, but dearer for society."""
        if "social_cost" not in self.table:
            return False
        costs = self.table["cost"]
        for a, b in permutations(self.table.index, 2):
            unsure = max(self._noise, self.open_costs.get(a, 0.0), self.open_costs.get(b, 0.0))
            cheaper = costs[b] - costs[a] - self._margin("cost", a, b)
            dearer = self._social_end(a, "low") - self._social_end(b, "high") - self._margin("social_cost", a, b)
            if min(cheaper, dearer) > unsure:
                return True
        return False

    @property
    def _noise(self) -> float:
        return max(SHOWN, 1e-6 * abs(float(self.table["cost"][BASELINE])))

    def _social_end(self, design: str, end: str) -> float:
        tied = design in self.tie_widths("social_cost")
        return float(self.table[f"social_cost_{end}" if tied else "social_cost"][design])

    def _margin(self, key: str, a: str, b: str) -> float:
        """Half the 95 % interval of a difference, paired by sample."""
        if self.samples is None or len(self.samples) < 2:
            return 0.0
        return margin_of((self.samples[key, a] - self.samples[key, b]).to_numpy())

    def _interval(self, key: str, design: str, change: float) -> str:
        if (margin := self._margin(key, BASELINE, design)) < SHOWN:
            return ""
        doubt = ", so the samples leave the sign open" if margin >= abs(change) else ""
        return f" (± {figure(margin)} {self.unit(key)}{doubt})"

    def _co2(self) -> str:
        tonnes = dict(self.table["emissions"])
        if max(map(abs, tonnes.values())) < SHOWN and not self.tie_widths("emissions"):
            return ""
        parts: list[str] = []
        for design, less in savings_of(tonnes).items():
            share = f" ({100 * abs(less) / tonnes[BASELINE]:.1f} %)" if tonnes[BASELINE] >= SHOWN else ""
            change = f"{figure(abs(less))} t{share} {'less' if less > 0 else 'more'}"
            change = (change if abs(less) >= SHOWN else "as much") + self._interval("emissions", design, less)
            parts.append(f"{_named(design)} {'' if parts else 'emits '}{change}")
        return f"Of CO2, {listing(parts)}."

    def _social(self) -> str:
        social, transfers = dict(self.table["social_cost"]), self.table["transfers"]
        if transfers.max() - transfers.min() < self._noise:
            return ""
        parts = (
            f"{_named(design)} {saves(money, social[BASELINE], self.case.currency)}"
            + self._interval("social_cost", design, money)
            for design, money in savings_of(social).items()
        )
        return f"In social cost, which leaves out taxes and subsidies, {listing(parts)}."

    def _ranking(self) -> str:
        if not self.ranking_differs():
            return ""
        ranking = ", ".join(map(label_of, self.table["social_cost"].sort_values(kind="stable").index))
        return f"The ranking by social cost differs; from the cheapest it is {ranking}."

    def _spans(self, key: str) -> str:
        low, high = self.table[f"{key}_low"], self.table[f"{key}_high"]
        spans = "; ".join(
            f"{figure(low[name])} to {figure(high[name])} {self.unit(key)} in {label_of(name)}"
            for name in self.tie_widths(key)
        )
        return f"equally valid outcomes {'emit' if key == 'emissions' else 'come to'} {spans}"

    def _but_ties(self, key: str) -> str:
        """Where ties can move a change that the answer states by more than a tenth."""
        if not (widths := self.tie_widths(key)) or (key == "social_cost" and not self._social()):
            return ""
        for design, less in savings_of(dict(self.table[key])).items():
            if widths.get(design, 0.0) + widths.get(BASELINE, 0.0) > _MUCH_OF_THE_CHANGE * abs(less):
                return f"But ties change the {TIED[key]}: {self._spans(key)}."
        return ""

    def _unchecked_ties(self) -> str:
        stated = {"emissions": self._co2(), "social_cost": self._social()}
        if not (names := [TIED[key] for key in TIED if stated[key] and f"{key}_low" not in self.table]):
            return ""
        return f"Ties were not checked, and equally valid outcomes may differ in {' and '.join(names)}."

    def _uncounted_change(self) -> str:
        if "uncounted_output" not in self.table:
            return ""
        tonnes, parts = savings_of(dict(self.table["emissions"])), []
        for design, less in savings_of(dict(self.table["uncounted_output"])).items():
            if uncounted_matters(less, tonnes[design]):
                parts.append(f"{figure(abs(less))} MWh {'less' if less > 0 else 'more'} with {_named(design)}")
        if not parts:
            return ""
        return f"No CO2 is counted for the net output of {_uncounted_names(self.case)}, which is {listing(parts)}."


def _named(design: str) -> str:
    return mid_sentence(subject_of(design, ()))


def uncounted_note(case: Case) -> list[str]:
    return [f"CO2 leaves out what has no fuel: {_uncounted_names(case)}."] if uncounted_units(case) else []


def _uncounted_names(case: Case) -> str:
    names = [unit.name for unit in uncounted_units(case)]
    more = f" and {len(names) - 4:,} more" if len(names) > 4 else ""
    return f"{', '.join(names[:4])}{more}"


def uncounted_matters(energy: float, tonnes: float) -> bool:
    """Whether a change in what has no fuel could move a change in CO2 by more than a tenth, if it burnt coal."""
    return _COAL * abs(energy) > max(SHOWN, _MUCH_OF_THE_CHANGE * abs(tonnes))
