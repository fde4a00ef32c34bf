"""A comparison in words."""

from collections import defaultdict

import pandas as pd

from market import CostRange, Outcome
from market.designs.design import traits_of
from market.designs.integrated import BENCHMARK
from market.designs.sequential import BASELINE
from market.game.certificate import REGRET_TOLERANCE
from network import Solar
from network.entry import CARRIERS
from scenarios.report.areas import mean_prices
from scenarios.report.checks import (
    excess_sentence,
    excess_table,
    gap_sentence,
    imbalance_sentence,
    joined_sentences,
    regret_sentence,
    rounded_penalty_sentence,
    rounding_sentence,
    shortage_sentence,
)
from scenarios.report.designs import (
    MARKET_POWER,
    foresight_sentence,
    market_power_notes,
    market_power_sentences,
    market_power_table,
    operator_margin_title,
    reported_table,
)
from scenarios.report.emissions import FuelFigures, fuel_rows
from scenarios.report.figures import figure, span
from scenarios.report.phrases import (
    BRIEF_FROM,
    Description,
    amount,
    brief_profits,
    gap_note,
    label_of,
    listing,
    method_notes,
    overview_table,
    profit_table,
    real_time_note,
    savings,
    without_zero_rows,
)
from scenarios.report.promises import with_promises
from scenarios.report.sections import EXCESS
from scenarios.report.views import carriers_in
from scenarios.studies.compare.hedging import hedging_sentences, whole_note
from scenarios.studies.compare.result import Comparison


def describe_comparison(comparison: Comparison) -> Description:
    case, commitment = comparison.case, comparison[BENCHMARK].commitment
    tables = {"Overview": _overview(comparison), "Who earns what": profit_table(comparison.profit, case.currency)}
    brief = [_overview(comparison, brief=True), brief_profits(comparison.profit, case.currency)]
    if len(causes := excess_table(comparison.excess, case.currency, brief=True)):
        tables[EXCESS] = excess_table(comparison.excess, case.currency)
        brief.append(causes)
    if len(losses := _losses(comparison)):
        tables["Lost opportunity and make-whole payments"] = losses
    outcomes = comparison.designs.items()
    tables |= reported_table({(design, name): table for design, o in outcomes for name, table in o.reported.items()})
    if powers := comparison.market_power:
        tables[MARKET_POWER] = market_power_table({label_of(name): powers[name] for name in powers}, case.currency)
    notes = [*_tie_notes(comparison), *_check_notes(comparison), *FuelFigures(case, comparison.summary).notes()]
    if comparison.certified:
        notes += gap_note(outcome.gap for outcome in comparison.designs.values())
    notes += method_notes(case, commitment, _self_schedulers(comparison))
    notes += market_power_notes(powers.values(), case.currency, quick=comparison.quick)
    if comparison.real_time:
        tables["Unseen wind days"] = _real_time(comparison)
        brief.append(tables["Unseen wind days"])
        notes += [real_time_note(case), *whole_note(comparison)]
    heading = f"{case.name}: {span(case)}, {commitment} commitment"
    whole = Description(heading, answer(comparison), tables, notes, brief if len(case.units) >= BRIEF_FROM else None)
    return with_promises(whole, comparison.promises)


def answer(comparison: Comparison) -> str:
    if failed := [label_of(name) for name, outcome in comparison.designs.items() if not outcome.certified]:
        return f"Not certified: {', '.join(failed)}. Those figures are the best point found, not an equilibrium."
    saved = {design: comparison.saving(design) or 0.0 for design in comparison.designs}
    currency, outcomes = comparison.case.currency, comparison.designs
    open_costs = {design: outcome.gap * abs(outcome.cost) for design, outcome in outcomes.items()}
    sentences = [gap_sentence(_costs(comparison), open_costs, currency)]
    sentences.append(savings(currency, comparison[BASELINE].cost, saved, _self_schedulers(comparison)))
    sentences += _foresight(comparison)
    sentences += [market_power_sentences(power, currency) for power in comparison.market_power.values()]
    sentences += FuelFigures(comparison.case, comparison.summary, open_costs).sentences()
    sentences.append(imbalance_sentence((design, outcome.notes) for design, outcome in outcomes.items()))
    sentences += [_rounding(comparison), _shortage(comparison), *_regrets(comparison)]
    sentences.append(excess_sentence(comparison.excess, comparison.case.currency))
    sentences += [hedging_sentences(comparison, design) for design in comparison.real_time if traits_of(design).hedges]
    sentences += [f"{design} has no solution: {cause}." for design, cause in comparison.failures.items()]
    return joined_sentences(sentences)


def _foresight(comparison: Comparison) -> list[str]:
    case, outcomes = comparison.case, comparison.designs
    flattered = [name for name, outcome in outcomes.items() if foresight_sentence(case, outcome.prices_used)]
    sentences = [foresight_sentence(case, {key for name in flattered for key in outcomes[name].prices_used})]
    dearer = [
        f"{label_of(name)} {figure(comparison.ties[name] - outcomes[name].cost)}"
        for name in flattered
        if name in comparison.ties
    ]
    if dearer:
        sentences.append(f"Equally valid outcomes cost more, in {case.currency}: {', '.join(dearer)}.")
    return sentences


def _costs(comparison: Comparison) -> dict[str, float]:
    return {design: outcome.cost for design, outcome in comparison.designs.items()}


def _rounding(comparison: Comparison) -> str:
    currency = comparison.case.currency
    moved = rounding_sentence(_costs(comparison), comparison.rounded_costs, currency)
    added = rounded_penalty_sentence(_penalties(comparison), comparison.rounded_penalties, currency)
    return joined_sentences([moved, added])


def _penalties(comparison: Comparison) -> dict[str, float]:
    return {design: outcome.penalty for design, outcome in comparison.designs.items()}


def _shortage(comparison: Comparison) -> str:
    return shortage_sentence(_costs(comparison), _penalties(comparison), comparison.case.currency)


def _regrets(comparison: Comparison) -> list[str]:
    regrets = comparison.commitment_regret.items()
    return [regret_sentence(design, gains, comparison.case.currency) for design, gains in regrets if gains]


def _check_notes(comparison: Comparison) -> list[str]:
    if comparison.quick:
        return ["--quick skipped the search for other equilibria, and the checks of commitment."]
    if comparison.lost_opportunity.empty or not comparison.certified:
        return []
    if comparison[BENCHMARK].commitment == "binary":
        regrets = _regrets(comparison)
        steady = regrets and not any(regrets)
        return ["No self-scheduler would gain by changing its commitment."] if steady else []
    compared = [design for design in comparison.designs if traits_of(design).stands_alone]
    if missing := [label_of(design) for design in compared if design not in comparison.rounded_costs]:
        return [f"No certified outcome with the heat side's commitment whole was found for: {', '.join(missing)}."]
    return []


def _losses(comparison: Comparison) -> pd.DataFrame:
    """The units that would gain by another schedule, or make a loss."""
    lost, columns = comparison.lost_opportunity, {}
    for design in map(str, lost):
        both = pd.DataFrame({"lost opportunity": lost[design], "make-whole": comparison[design].make_whole})
        columns[label_of(design)] = {
            f"{name}: {kind}": amount(money) for name, row in both.iterrows() for kind, money in row.items()
        }
    return without_zero_rows(pd.DataFrame(columns)).rename_axis(f"At its own prices, {comparison.case.currency}")


def _real_time(comparison: Comparison) -> pd.DataFrame:
    currency, columns = comparison.case.currency, {}
    made_whole = bool(whole_note(comparison))
    for design, days in comparison.real_time.items():
        means, (saved, margin) = days.figures(), comparison.expected_saving(design) or (None, None)
        columns[label_of(design)] = {
            f"Day-ahead cost, {currency}": comparison[design].cost,
            **({f"  with whole units, {currency}": days.whole_cost} if made_whole else {}),
            f"Expected total cost, {currency}": means["expected_cost"],
            "  ± (95 %)": means["expected_cost_high"] - means["expected_cost"],
            f"Expected saving, {currency}": saved,
            "  ± (95 %, paired)": margin,
            "Energy not served, MWh": means["expected_unserved"],
            "Spill, MWh": means["expected_spill"],
        }
    return pd.DataFrame(columns).map(amount)


def _self_schedulers(comparison: Comparison) -> tuple[str, ...]:
    return max((outcome.self_schedulers for outcome in comparison.designs.values()), key=len)


def _tie_notes(comparison: Comparison) -> list[str]:
    currency, ties, ranges = comparison.case.currency, comparison.ties, comparison.ranges
    notes: list[str] = []
    if comparison.quick:
        return notes
    if ties:
        first, *others = (f"{label_of(name)} outcome costs {figure(cost)} {currency}" for name, cost in ties.items())
        dearer = listing([first, *(f"a {other}" for other in others)])
        notes.append(f"Ties change the cost: an equally valid {dearer}.")
    if ties.get(BASELINE, 0) > 0 and comparison[BENCHMARK].certified:
        share = 100 * (1 - comparison[BENCHMARK].cost / ties[BASELINE])
        notes[-1] += f" Against that sequential outcome, integration saves {share:.1f} %."
    if not ranges:
        if ties:
            return [f"{notes[0]} --range looks further."]
        return ["A short search found no tie that changes the cost; --range looks further."]
    if not all(found.proven for found in ranges.values()):
        notes.append("A range that is not proven spans certified outcomes; the true one may be wider.")
    if bounds := [found.big_m for found in ranges.values() if found.big_m]:
        notes.append(f"Proofs cover equilibria whose multipliers keep within a big-M of {min(bounds):.3g} {currency}.")
    return notes


def _proof(found: CostRange) -> str:
    ends = {(True, True): "yes", (True, False): "cheapest only", (False, True): "dearest only", (False, False): "no"}
    return ends[found.low_proven, found.high_proven]


def _overview(comparison: Comparison, *, brief: bool = False) -> pd.DataFrame:
    """The main figures as text, with a column for each design. The `brief` one has fewer, and no row of zeros."""
    case, currency = comparison.case, comparison.case.currency
    rows: dict[str, dict[str, str]] = defaultdict(dict)
    prices: dict[str, dict[str, float]] = {}
    for carrier in carriers_in(case) if brief else CARRIERS:
        prices |= mean_prices(case, carrier, {name: o.prices[carrier] for name, o in comparison.designs.items()})
    of_fuels = fuel_rows(case, comparison.summary)
    for name, outcome in comparison.designs.items():
        money: dict[str, float | None] = {f"Total cost, {currency}": outcome.cost}
        if not brief:
            money |= {f"  {part}": cost for part, cost in outcome.cost_parts.items()}
        money[f"Saving, {currency}"] = comparison.saving(name)
        if name in comparison.rounded_costs:
            money[f"Cost, heat side whole, {currency}"] = comparison.rounded_costs[name]
        money |= {title: by_design[name] for title, by_design in of_fuels.items()}
        if not brief:
            money |= {f"Fuel {fuel}, MWh": energy for fuel, energy in outcome.fuel_use.items()}
        money[f"Consumers pay, {currency}"] = outcome.payment.sum()
        if outcome.posted_prices:
            money[operator_margin_title(currency)] = outcome.operator_margin
        money |= {title: by_design[name] for title, by_design in prices.items()}
        if outcome.reserves:
            money |= {f"Mean {way} reserve price": price for way, price in outcome.reserves.price.mean().items()}
        for carrier in CARRIERS:
            if len(case.places(carrier)) > 1 and not brief:
                money[f"{carrier.capitalize()} congestion rent, {currency}"] = outcome.congestion_rent[carrier]
        money[f"Wind{' and sun' if case.every(Solar) else ''} curtailed, MWh"] = outcome.curtailment
        money |= {f"Unserved {carrier}, MWh": energy for carrier, energy in outcome.unserved.items()}
        for title, value in money.items():
            rows[title][name] = amount(value)
        rows["Certified"][name] = _status(outcome)
        if found := comparison.ranges.get(name):
            rows[f"Cheapest outcome, {currency}"][name] = figure(found.low)
            rows[f"Dearest outcome, {currency}"][name] = figure(found.high)
            rows["Range proven"][name] = _proof(found)
    table = overview_table(rows, comparison.designs)
    return without_zero_rows(table) if brief else table


def _status(outcome: Outcome) -> str:
    if not outcome.certified:
        return "NO"
    if outcome.certificate.commitment_fixed:
        return "for its commitment"
    return f"to a gap of {100 * outcome.gap:.2g} %" if outcome.gap > REGRET_TOLERANCE else "yes"
