"""Where a difference means less than it seems to."""

from collections.abc import Iterator
from typing import NamedTuple

from market.game.certificate import REGRET_TOLERANCE
from scenarios.report.checks import MOVED_BY_ROUNDING
from scenarios.report.emissions import uncounted_matters
from scenarios.report.figures import SHOWN, figure, span
from scenarios.report.phrases import label_of
from scenarios.report.study import Result
from scenarios.studies.diff.inputs import options_of, same_span
from scenarios.studies.diff.stores import gained
from scenarios.studies.diff.totals import Totals

_MOVED_BY_HORIZON = 0.25
_MOST_STORES = 3


class Caveat(NamedTuple):
    kind: str
    text: str
    design: str | None = None
    """None if it holds for all."""


def noise(a: float, b: float) -> float:
    """A change below this is rounding error."""
    return REGRET_TOLERANCE * max(abs(a), abs(b), 1.0)


def of_inputs(a: Result, b: Result) -> Iterator[Caveat]:
    first, second = options_of(a), options_of(b)
    if a.case.currency != b.case.currency:
        text = f"A is in {a.case.currency} and B in {b.case.currency}. Nothing is converted, so no money is compared"
        yield Caveat("currency", text)
    if not same_span(a.case, b.case):
        yield Caveat("span", f"A covers {span(a.case)}, but B {span(b.case)}, so totals differ for that reason too")
    if first.get("commitment") != second.get("commitment"):
        text = f"commitment is {first.get('commitment')} in A and {second.get('commitment')} in B"
        yield Caveat("commitment", f"{text}, which moves costs and prices by itself")
    if first["study"] != second["study"]:
        text = f"A is from {first['study']} and B from {second['study']}; only a roll clears one day at a time"
        yield Caveat("study", text)


def of_design(design: str, a: Totals, b: Totals, currency: str | None) -> Iterator[Caveat]:
    """Without a `currency`, money is not compared."""
    found = _if_uncertified(a, b) or [
        *_of_emissions(a, b),
        *_of_stores(a, b, currency),
        *(_of_cost(a, b, currency) if currency else ()),
    ]
    for kind, text in found:
        yield Caveat(kind, f"{label_of(design)}: {text}", design)


def main_figure(totals: Totals) -> str:
    """What the study minimises or maximises."""
    return "objective" if "objective" in totals.figures else "cost"


def possible_change(a: Totals, b: Totals, name: str) -> tuple[float, float]:
    """The least and the most change in a figure over the equally valid outcomes that are known."""
    first, second = (side.ranges.get(name, (side.figures[name],) * 2) for side in (a, b))
    return second[0] - first[1], second[1] - first[0]


def _if_uncertified(a: Totals, b: Totals) -> list[tuple[str, str]]:
    sides = " and ".join(
        f"{name} ({side.objection})" if side.objection else name
        for name, side in (("A", a), ("B", b))
        if not side.certified
    )
    return [("uncertified", f"NOT CERTIFIED in {sides}, so no change is given")] if sides else []


def _of_emissions(a: Totals, b: Totals) -> Iterator[tuple[str, str]]:
    if "emissions" in a.figures and _ties_hide(a, b, "emissions"):
        yield "co2_ties", _among_ties(a, b, "emissions", "CO2", "t")
    if "uncounted_output" in a.figures:
        energy, tonnes = (b.figures[name] - a.figures[name] for name in ("uncounted_output", "emissions"))
        if uncounted_matters(energy, tonnes):
            text = f"the net output of trades and plants without a fuel changes by {figure(energy)} MWh"
            yield "uncounted", f"{text}, and no CO2 is counted for it"


def _more_stored(a: Totals, b: Totals) -> dict[tuple[str, str], float]:
    """How many MWh more each store gains in B than in A, where that shows."""
    more = {key: gained(b.stocks, key) - gained(a.stocks, key) for key in a.stocks | b.stocks}
    return {key: energy for key, energy in more.items() if abs(energy) >= SHOWN}


def _of_stores(a: Totals, b: Totals, currency: str | None) -> Iterator[tuple[str, str]]:
    if not (more := _more_stored(a, b)):
        return
    # One price for both sides, or what both hold alike would count as a change too.
    stocks = a.stocks | b.stocks
    energies = dict.fromkeys((stocks[key].carrier for key in more), 0.0)
    for key, energy in more.items():
        energies[stocks[key].carrier] += energy
    worth = sum(more[key] * stocks[key].price for key in more)
    phrases = []
    for key in sorted(more, key=lambda key: -abs(more[key]))[:_MOST_STORES]:
        first, second = (
            f"from {figure(side.stocks[key].first)} to {figure(side.stocks[key].last)} MWh"
            if key in side.stocks
            else "nowhere"
            for side in (a, b)
        )
        phrases.append(f"{key[1] or 'the heat in the pipes'} goes {first} in A and {second} in B")
    left = (f"{figure(abs(mwh))} MWh {'more' if mwh >= 0 else 'less'} {carrier}" for carrier, mwh in energies.items())
    text = f"B leaves {' and '.join(left)} in store than A"
    text += f" ({'; '.join(phrases)}{'; and others' if len(more) > _MOST_STORES else ''}), which no figure credits"
    if currency:
        change = b.figures["cost"] - a.figures["cost"]
        text += f"; at the last day's mean prices, that is worth {figure(worth)} {currency} to B"
        text += f", so that cost would change by about {figure(change - worth)}, not {figure(change)}"
    yield "stores", text


def _of_cost(a: Totals, b: Totals, currency: str) -> Iterator[tuple[str, str]]:
    def change_in(name: str) -> float:
        return b.figures[name] - a.figures[name]

    name = main_figure(a)
    change, least = change_in(name), max(SHOWN, noise(a.figures[name], b.figures[name]))
    if (gaps := a.gap + b.gap) > least and abs(change) <= gaps:
        yield "gap", f"the change of {figure(change)} {currency} is within the solver's gaps of {figure(gaps)} in all"
    if _ties_hide(a, b, name):
        yield "ties", _among_ties(a, b, name, "cost", currency)
    if "social_cost" in a.figures and _ties_hide(a, b, "social_cost"):
        yield "social_ties", _among_ties(a, b, "social_cost", "social cost", currency)
    if "penalty" in a.figures and abs(penalty := change_in("penalty")) > max(least, abs(change) / 2):
        text = f"the penalty for shortage and surplus changes by {figure(penalty)} {currency}"
        yield "penalty", f"{text}, and all other cost by {figure(change - penalty)}"
    if "rounded_cost" in a.figures and "rounded_cost" in b.figures:
        rounded = change_in("rounded_cost")
        if abs(rounded - change) > MOVED_BY_ROUNDING * abs(change) + least:
            text = f"with the heat side's commitment whole, cost changes by {figure(rounded)} {currency}"
            yield "rounding", f"{text}, not {figure(change)}"
    if "horizon_loss" in a.figures and "horizon_loss" in b.figures:
        lost = change_in("horizon_loss")
        if abs(lost) > _MOVED_BY_HORIZON * abs(change) + least:
            text = f"the lower bound, which sees all days at once, changes by {figure(change - lost)} {currency}"
            cure = "it need not leave as much in store" if _more_stored(a, b) else "try a longer --look-ahead"
            yield "horizon", f"{text}, not {figure(change)}; {cure}"


def _among_ties(a: Totals, b: Totals, name: str, label: str, unit: str) -> str:
    low, high = possible_change(a, b, name)
    return f"among the equally valid outcomes found, {label} changes by {figure(low)} to {figure(high)} {unit}"


def _ties_hide(a: Totals, b: Totals, name: str) -> bool:
    """Whether ties leave the sign of a change open. Two runs that agree in every known tie have none to hide."""
    low, high = possible_change(a, b, name)
    least = max(SHOWN, noise(a.figures[name], b.figures[name]))
    if (a.figures[name], a.ranges.get(name)) == (b.figures[name], b.ranges.get(name)):
        return False
    return high - low > least and low <= least and high >= -least
