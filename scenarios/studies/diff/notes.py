"""What helps to read a difference, without putting it in doubt."""

from collections.abc import Iterator

from market.designs.sequential import BASELINE
from network import Case
from network.entry import CARRIERS
from scenarios.report.figures import SHOWN, figure
from scenarios.report.phrases import label_of
from scenarios.report.study import Result
from scenarios.studies.compare.result import Comparison
from scenarios.studies.diff.caveats import Caveat, possible_change
from scenarios.studies.diff.inputs import options_of, same_span
from scenarios.studies.diff.totals import Totals

Pairs = dict[str, tuple[Totals, Totals]]
_MOVED = 0.05
"""The share by which the mean power price may move before an unchanged forecast is worth a word."""


def on_inputs(a: Result, b: Result, certified: Pairs) -> Iterator[str]:
    first, second = a.case, b.case
    hours = [case.horizon.periods * case.step_hours for case in (first, second)]
    if hours[0] != hours[1]:
        for design, pair in list(certified.items())[:1]:
            hourly = [figure(side.figures["cost"] / length) for side, length in zip(pair, hours, strict=True)]
            yield (
                f"An hour of {label_of(design)} costs {hourly[0]} {first.currency} in A "
                f"and {hourly[1]} {second.currency} in B."
            )
    if not same_span(first, second):
        return
    for carrier in CARRIERS:
        if abs(more := first.step_hours * (sum(second.demand(carrier)) - sum(first.demand(carrier)))) >= SHOWN:
            yield f"Demand for {carrier} changes by {figure(more)} MWh. Costs and gains leave out what that is worth."
    if BASELINE not in certified:
        return
    yield from _on_co2_price(first, second, certified)
    before, after = (side.figures.get("power_price", 0.0) for side in certified[BASELINE])
    stated = first.forecasts() == second.forecasts() and None not in first.forecasts().values()
    rolled_on = any(getattr(side, "settings", {}).get("forecast") == "yesterday" for side in (a, b))
    if stated and not rolled_on and abs(after - before) > max(SHOWN, _MOVED * abs(before)):
        yield (
            f"The mean power price moves from {figure(before)} to {figure(after)}, but the heat operator expects the "
            "same in both. --without price_forecast on both runs lets the forecast follow."
        )


def _on_co2_price(a: Case, b: Case, certified: Pairs) -> Iterator[str]:
    """A higher price raises the social cost of the same CO2, which can hide what the change does."""
    before, after = (case.horizon.spread(case.co2_price) for case in (a, b))
    if before == after or a.currency != b.currency:
        return
    text = "The CO2 price counts as a cost to society, so each side's social cost values CO2 at its own price."
    if len(set(before)) == len(set(after)) == 1:
        changes = []
        for design, (first, second) in certified.items():
            revalued = first.figures["social_cost"] + (after[0] - before[0]) * first.figures["emissions"]
            changes.append(f"{figure(second.figures['social_cost'] - revalued)} {b.currency} in {label_of(design)}")
        text += f" With both at B's price, it changes by {'; '.join(changes)}."
    yield text


def on_outcomes(a: Result, b: Result, certified: Pairs, caveats: list[Caveat]) -> Iterator[str]:
    said, currency = {(caveat.design, caveat.kind) for caveat in caveats}, b.case.currency
    for name, kind, what, unit in (("cost", "ties", "cost", currency), ("emissions", "co2_ties", "CO2", "t")):
        spans = []
        for design, (first, second) in certified.items():
            if name in first.ranges | second.ranges and (design, kind) not in said:
                low, high = possible_change(first, second, name)
                if high - low >= 2 * SHOWN:
                    spans.append(f"{figure(low)} to {figure(high)} {unit} in {label_of(design)}")
        if spans and (name != "cost" or a.case.currency == currency):
            yield f"Among the equally valid outcomes found, {what} changes by {'; '.join(spans)}."
    if (widest := max((first.gap + second.gap for first, second in certified.values()), default=0.0)) >= SHOWN:
        yield f"The solver's gaps leave up to {figure(widest)} {currency} open."
    if BASELINE not in certified:
        return
    sides = {"A": a, "B": b}
    if unsearched := [name for name, side in sides.items() if not isinstance(side, Comparison) or side.quick]:
        yield f"Dearer ties were not searched for in {' and '.join(unsearched)}; compare does that, unless --quick."
    relaxed = all(options_of(side).get("commitment") == "relaxed" for side in (a, b))
    if relaxed and not all("rounded_cost" in side.figures for side in certified[BASELINE]):
        yield "Commitment is relaxed, and not both runs checked what that moves; compare does, and roll with --rounded."
    for at, name in enumerate(sides):
        for design, pair in certified.items():
            if pair[at].regret >= SHOWN:
                yield (
                    f"In {name}, {label_of(design)} holds only for its commitment: by changing that, a unit would gain "
                    f"up to {figure(pair[at].regret)} {sides[name].case.currency}."
                )
        if short := [label_of(design) for design, pair in certified.items() if pair[at].figures["penalty"] >= SHOWN]:
            yield f"{name} has shortage or surplus in {', '.join(short)}, so shortage_price shapes prices and gains."
