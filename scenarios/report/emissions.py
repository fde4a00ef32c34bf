"""CO2 and social cost, in words and as rows of tables."""

from collections.abc import Mapping
from itertools import combinations

import pandas as pd

from market.designs.sequential import BASELINE
from market.results.emissions import uncounted_units
from network import Case
from scenarios.report.checks import saves, savings_of
from scenarios.report.figures import SHOWN, figure
from scenarios.report.phrases import label_of, mid_sentence, subject_of

_MUCH_OF_THE_CHANGE = 0.1
_COAL = 1.0
"""About the tonnes of CO2 in a MWh of power from coal."""


def fuel_rows(case: Case, table: pd.DataFrame) -> dict[str, "pd.Series[float]"]:
    """Rows for an overview, from a summary with a row for each design."""
    rows = {}
    if "transfers" in table and (table["transfers"].abs() >= SHOWN).any():
        rows[f"Taxes less subsidies, {case.currency}"] = table["transfers"]
        rows[f"Social cost, {case.currency}"] = table["social_cost"]
    if "emissions" in table and (table["emissions"].abs() >= SHOWN).any():
        rows["CO2, t"] = table["emissions"]
    if "uncounted_output" in table:
        rows["Net output whose CO2 is not counted, MWh"] = table["uncounted_output"]
    return rows


def fuel_sentences(case: Case, table: pd.DataFrame, open_costs: Mapping[str, float]) -> list[str]:
    """For the answer, from a summary in which all designs are certified. `open_costs` is what their gaps leave open."""
    if "emissions" not in table:
        return []
    return [_co2(table), _tied_co2(table), _uncounted_change(case, table), _social(table, open_costs, case.currency)]


def fuel_notes(case: Case, table: pd.DataFrame) -> list[str]:
    notes = uncounted_note(case)
    if (spans := _spans(table)) and not _tied_co2(table):
        notes.append(f"Ties change the CO2 a little: equally valid outcomes emit {spans}.")
    return notes


def uncounted_note(case: Case) -> list[str]:
    return [f"CO2 leaves out what has no fuel: {_uncounted_names(case)}."] if uncounted_units(case) else []


def _uncounted_names(case: Case) -> str:
    names = [unit.name for unit in uncounted_units(case)]
    more = f" and {len(names) - 4:,} more" if len(names) > 4 else ""
    return f"{', '.join(names[:4])}{more}"


def uncounted_matters(energy: float, tonnes: float) -> bool:
    """Whether a change in what has no fuel could move a change in CO2 by more than a tenth, if it burnt coal."""
    return _COAL * abs(energy) > max(SHOWN, _MUCH_OF_THE_CHANGE * abs(tonnes))


def _uncounted_change(case: Case, table: pd.DataFrame) -> str:
    if "uncounted_output" not in table:
        return ""
    tonnes, parts = savings_of(dict(table["emissions"])), []
    for design, less in savings_of(dict(table["uncounted_output"])).items():
        if uncounted_matters(less, tonnes[design]):
            way = "less" if less > 0 else "more"
            parts.append(f"{figure(abs(less))} MWh {way} with {mid_sentence(subject_of(design, ()))}")
    if not parts:
        return ""
    return f"No CO2 is counted for the net output of {_uncounted_names(case)}, which is {', and '.join(parts)}."


def ranking_differs(table: pd.DataFrame, open_costs: Mapping[str, float]) -> bool:
    """Whether some design is cheaper than another for the agents, but dearer for society."""
    if "social_cost" not in table:
        return False
    for a, b in combinations(table.index, 2):
        paid, social = (table[key][a] - table[key][b] for key in ("cost", "social_cost"))
        unsure = max(_noise(table), open_costs.get(a, 0.0), open_costs.get(b, 0.0))
        if paid * social < 0 and min(abs(paid), abs(social)) > unsure:
            return True
    return False


def _noise(table: pd.DataFrame) -> float:
    return max(SHOWN, 1e-6 * abs(float(table["cost"][BASELINE])))


def _co2(table: pd.DataFrame) -> str:
    tonnes = dict(table["emissions"])
    if max(map(abs, tonnes.values())) < SHOWN:
        return ""
    parts: list[str] = []
    for design, less in savings_of(tonnes).items():
        share = f" ({100 * abs(less) / tonnes[BASELINE]:.1f} %)" if tonnes[BASELINE] >= SHOWN else ""
        change = f"{figure(abs(less))} t{share} {'less' if less > 0 else 'more'}" if abs(less) >= SHOWN else "as much"
        parts.append(f"{mid_sentence(subject_of(design, ()))} {'' if parts else 'emits '}{change}")
    return f"Of CO2, {', and '.join(parts)}."


def _widths(table: pd.DataFrame) -> Mapping[str, float]:
    if "emissions_low" not in table:
        return {}
    widths = table["emissions_high"] - table["emissions_low"]
    return dict(widths[widths > (1e-6 * table["emissions"].abs()).clip(lower=2 * SHOWN)])


def _spans(table: pd.DataFrame) -> str:
    return "; ".join(
        f"{figure(table['emissions_low'][name])} to {figure(table['emissions_high'][name])} t in {label_of(name)}"
        for name in _widths(table)
    )


def _tied_co2(table: pd.DataFrame) -> str:
    """Where ties can move a change in CO2 by more than a tenth."""
    widths = _widths(table)
    for design, less in savings_of(dict(table["emissions"])).items():
        if widths.get(design, 0.0) + widths.get(BASELINE, 0.0) > _MUCH_OF_THE_CHANGE * abs(less):
            return f"But ties change the CO2: equally valid outcomes emit {_spans(table)}."
    return ""


def _social(table: pd.DataFrame, open_costs: Mapping[str, float], currency: str) -> str:
    social = dict(table["social_cost"])
    if table["transfers"].max() - table["transfers"].min() < _noise(table):
        return ""
    parts = (
        f"{mid_sentence(subject_of(design, ()))} {saves(money, social[BASELINE], currency)}"
        for design, money in savings_of(social).items()
    )
    sentence = f"In social cost, which leaves out taxes and subsidies, {', and '.join(parts)}."
    if not ranking_differs(table, open_costs):
        return sentence
    ranking = ", ".join(map(label_of, sorted(social, key=social.__getitem__)))
    return f"{sentence} So the ranking by social cost differs; from the cheapest it is {ranking}."
