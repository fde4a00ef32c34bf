"""A difference in sentences and tables."""

from typing import Any

import pandas as pd

from market.designs.sequential import BASELINE
from scenarios.report.figures import SHOWN, figure
from scenarios.report.phrases import Description, amount, label_of, largest_rows, without_zero_rows
from scenarios.studies.diff.result import Diff
from scenarios.studies.diff.totals import CONSUMERS, NETWORKS, OPERATORS, REST, STATE, UNITS

INPUTS, CHANGES, GAINS, PRICES = "Inputs that differ", "What changes", "Who gains and loses", "Prices by place"
_BRIEF_INPUTS, _BRIEF_UNITS = 10, 6
_TITLES = {
    "social_cost": "Social cost, {money}",
    "emissions": "CO2, t",
    "uncounted_output": "Net output whose CO2 is not counted, MWh",
    "transfers": "Taxes less subsidies, {money}",
    "penalty": "Shortage and surplus, {money}",
    "saving": "Saving against sequential, {money}",
    "curtailment": "Curtailment, MWh",
    "unserved_power": "Unserved power, MWh",
    "unserved_heat": "Unserved heat, MWh",
    "rounded_cost": "Cost with whole commitment, {money}",
    "horizon_loss": "Loss to the horizon, {money}",
    "power_price": "Mean power price, {money}/MWh",
    "heat_price": "Mean heat price, {money}/MWh",
}
_OF_INPUTS = {
    "currency": "The currencies differ, so money is not compared.",
    "span": "The spans differ, so the totals are not like for like.",
    "commitment": "Commitment differs, which moves costs by itself.",
    "study": "Only one side is cleared a day at a time.",
}
_OF_COST = {
    "gap": "within the solver's gap",
    "ties": "within known ties",
    "penalty": "mostly the shortage penalty",
    "stores": "not counting what is left in store",
}
_OF_CO2 = {"co2_ties": "within known ties", "uncounted": "not counting what has no fuel", "stores": _OF_COST["stores"]}
_PARTIES = {
    NETWORKS: "Networks' rent",
    OPERATORS: "Operators, from posted prices",
    STATE: "The state",
    REST: "Unassigned",
}


def describe_diff(result: Diff) -> Description:
    a, b = result.sides["a"], result.sides["b"]
    tables, brief = {}, []
    if len(result.inputs):
        tables[INPUTS] = inputs = _inputs(result)
        more = pd.DataFrame("", pd.Index([f"and {len(inputs) - _BRIEF_INPUTS:,} more"], name="Input"), inputs.columns)
        brief.append(inputs if len(inputs) <= _BRIEF_INPUTS + 1 else pd.concat([inputs[:_BRIEF_INPUTS], more]))
    both_sides = {_heading(design): _both_sides(result, design) for design in result.designs}
    if BASELINE in result.designs:
        tables[CHANGES] = _changes(result)
        brief.append(tables[CHANGES])
    else:
        brief += both_sides.values()
    if len(result.gains):
        tables[GAINS] = _gain_table(result, len(result.gains))
        brief.append(_gain_table(result, _BRIEF_UNITS))
    tables |= both_sides
    if result.prices.reset_index().duplicated(["design", "carrier"]).any():
        tables[PRICES] = _prices(result)
    heading = f"From A, {a['source']}, to B, {b['source']}"
    if a["span"] == b["span"]:
        heading += f": {a['span']}"
    return Description(heading, _answer(result), tables, result.notes, brief)


def gains_by_party(gains: pd.DataFrame, most_units: int) -> pd.DataFrame:
    """The changes, with a column for each design. Units with small changes are added up."""
    parts = []
    for group, part in _by_design(gains).fillna(0.0).groupby("group", sort=False):
        part = part.set_axis([party_label(str(group), party) for party in part.index.get_level_values("party")])
        sizes = part.abs().max(axis=1)
        if group == UNITS:
            moved = sizes >= SHOWN
            parts.append(largest_rows(part[moved], sizes[moved], most_units))
        else:
            parts.append(part[sizes >= SHOWN])
    return pd.concat(parts)


def party_label(group: str, party: str) -> str:
    if group == CONSUMERS:
        return "Consumers, for reserve" if party == "reserve" else f"{party.capitalize()} consumers"
    return party if group == UNITS else _PARTIES[group]


def _answer(result: Diff) -> str:
    kinds = [caveat.kind for caveat in result.caveats]
    sentences = ["No input differs."] if result.inputs.empty else []
    sentences += [text for kind, text in _OF_INPUTS.items() if kind in kinds]
    sentences += filter(None, (_sentence(result, design) for design in result.designs))
    return " ".join([*sentences, *_winners(result)])


def _sentence(result: Diff, design: str) -> str:
    rows, money = _figures(result, design), result.case.currency
    kinds = [caveat.kind for caveat in result.caveats if caveat.design == design]
    subject = _heading(design)
    if "uncertified" in kinds:
        return f"{subject} is NOT CERTIFIED, so it is not compared."
    main, phrases = "objective" if "objective" in rows else "cost", []
    if pd.notna(rows[main]["change"]):
        phrases.append(f"{main} {_moves(rows[main], money, _doubts_on_cost(rows, kinds))}")
        if "transfers" in rows and abs(rows["transfers"]["change"]) >= SHOWN:
            doubts = [_OF_COST["ties"]] if "social_ties" in kinds else []
            doubts += [_OF_COST["stores"]] if "stores" in kinds else []
            phrases.append(f"social cost {_moves(rows['social_cost'], money, doubts)}")
    if "emissions" in rows:
        phrases.append(f"CO2 {_moves(rows['emissions'], 't', [_OF_CO2[kind] for kind in kinds if kind in _OF_CO2])}")
    return f"{subject}: {', '.join(phrases)}." if phrases else ""


def _doubts_on_cost(rows: dict[Any, dict[Any, Any]], kinds: list[str]) -> list[str]:
    doubts = [_OF_COST[kind] for kind in kinds if kind in _OF_COST]
    if "rounding" in kinds:
        doubts.append(f"but {_signed(rows['rounded_cost']['change'])} with whole commitment")
    if "horizon" in kinds:
        doubts.append(f"but {_signed(rows['cost']['change'] - rows['horizon_loss']['change'])} with all days in view")
    return doubts


def _moves(row: dict[Any, Any], unit: str, doubts: list[str]) -> str:
    change = row["change"]
    if abs(change) < SHOWN:
        text, asides = "stays the same", doubts
    else:
        text = f"{'rises' if change > 0 else 'falls'} by {figure(abs(change))} {unit}"
        asides = [f"{100 * abs(change) / row['a']:,.1f} %", *doubts] if row["a"] >= SHOWN else doubts
    return f"{text} ({', '.join(asides)})" if asides else text


def _winners(result: Diff) -> list[str]:
    if not len(result.gains):
        return []
    gains = gains_by_party(result.gains, len(result.gains))
    moved = [design for design in gains if gains[design].abs().max() >= SHOWN]
    if not moved:
        return []
    design = str(moved[0])
    changes, phrases = gains[design].reset_index(drop=True), []
    for what, own in (("gain", changes), ("loss", -changes)):
        if own.max() >= SHOWN:
            party = gains.index[int(own.argmax())]
            phrases.append(f"the largest {what} is {figure(own.max())} {result.case.currency} ({party})")
    return [f"In {label_of(design)}, {' and '.join(phrases)}."]


def _by_design(table: pd.DataFrame) -> pd.DataFrame:
    """Its changes with a column for each design, in the order that it has."""
    designs = table.index.unique("design")
    return pd.DataFrame(pd.concat({design: table["change"][design] for design in designs}, axis=1, sort=False))


def _figures(result: Diff, design: str) -> dict[Any, dict[Any, Any]]:
    return pd.DataFrame(result.figures.xs(design)).to_dict("index")


def _heading(design: str) -> str:
    label = label_of(design)
    return label[0].upper() + label[1:]


def _title(result: Diff, name: str) -> str:
    money = " or ".join(dict.fromkeys(side["currency"] for side in result.sides.values()))
    plain = name.replace("_", " ").capitalize()
    if name in _TITLES:
        return _TITLES[name].format(money=money)
    return f"{plain}, {money}" if name.endswith(("cost", "profit", "objective", "bound")) else plain


def _signed(change: float) -> str:
    return f"+{figure(change)}" if change >= SHOWN else amount(change)


def _inputs(result: Diff) -> pd.DataFrame:
    labels = [f"{entry}: {key}" if key else entry for entry, key in result.inputs.index]
    table = result.inputs.set_axis(labels).set_axis(["A", "B", ""], axis=1).rename_axis("Input")
    return table if table[""].any() else table[["A", "B"]]


def _changes(result: Diff) -> pd.DataFrame:
    columns = {}
    taxed = result.figures.query("figure == 'transfers'")[["a", "b"]].abs().to_numpy().sum() > 0
    for design in result.designs:
        rows = _figures(result, design)
        label = label_of(design) if rows["cost"]["certified"] else f"{label_of(design)}, NOT CERTIFIED"
        cells = {f"Cost in {side.upper()}": amount(rows["cost"][side]) for side in "ab"}
        cells |= {_title(result, name): _signed(row["change"]) for name, row in rows.items()}
        if design in result.fuel_use.index.unique("design"):
            cells |= {f"Fuel {fuel}, MWh": _signed(more) for fuel, more in result.fuel_use["change"][design].items()}
        columns[label] = cells
    table = pd.DataFrame(columns).fillna("-")
    if not taxed:
        table = table.drop(_title(result, "social_cost"), errors="ignore")
    # The costs stay, even if they are 0.
    return pd.concat([table[:3], without_zero_rows(table[3:])]).rename_axis("Change from A to B")


def _both_sides(result: Diff, design: str) -> pd.DataFrame:
    rows = _figures(result, design)

    def cells(name: str, row: dict[Any, Any]) -> list[str]:
        if name.endswith(("gap", "epsilon", "days_with_any")):
            return ["-" if pd.isna(row[key]) else f"{row[key]:.3g}" for key in ("a", "b", "change")]
        return [amount(row["a"]), amount(row["b"]), _signed(row["change"])]

    table = pd.DataFrame({_title(result, name): cells(name, row) for name, row in rows.items()}, ["A", "B", "Change"]).T
    corner = _heading(design) + ("" if rows["cost"]["certified"] else ", NOT CERTIFIED")
    return pd.concat([table[:1], without_zero_rows(table[1:])]).rename_axis(corner)


def _gain_table(result: Diff, most_units: int) -> pd.DataFrame:
    def total(rows: pd.DataFrame, label: str) -> pd.DataFrame:
        return rows["change"].groupby("design", sort=False).sum().to_frame(label).T

    market, state = (result.gains.query(f"group {relation} '{STATE}'") for relation in ("!=", "=="))
    parts = [gains_by_party(market, most_units), total(market, "Together: the fall in cost")]
    if state["change"].abs().max() >= SHOWN:
        parts += [total(state, _PARTIES[STATE]), total(result.gains, "With the state: the fall in social cost")]
    table = pd.concat(parts).map(_signed)
    return table.rename(columns=label_of).rename_axis(f"Gain, {result.case.currency}")


def _prices(result: Diff) -> pd.DataFrame:
    table = _by_design(result.prices)
    table = table.set_axis([f"{carrier} at {place}" for carrier, place in table.index])
    return table.map(_signed).rename(columns=label_of).rename_axis(f"Change in the mean, {result.case.currency}/MWh")
