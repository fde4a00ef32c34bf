"""The study that clears one case in each design."""

import warnings
from collections.abc import Iterable
from dataclasses import replace

import pandas as pd

from market import CostRange, Outcome
from market.designs.clearing import Cleared, Designs, price_taking
from market.designs.design import StudiedDesign, designs_for, traits_of
from market.designs.integrated import BENCHMARK
from market.game.options import RANGE_TIME, TIME_LIMIT, Commitment, Method, Options
from market.programs.activity import step
from market.programs.solver import Deadline
from market.programs.threads import with_one_blas_thread
from market.ranges.extremes import dearer_tie, extremes, other_equilibria
from market.ranges.market_power import MarketPower, market_power
from market.ranges.rounding import rounded_outcomes
from market.ranges.ties import emissions_range, social_cost_range
from market.realtime.balancing import RealTime, balance
from market.results.opportunity import commitment_regret
from network import Case, CaseError, MarketWarning
from network.errors import SolverError
from scenarios.files.cases.case_file import Source
from scenarios.studies.common import chosen_units, load_with_wind_errors, save_and_warn
from scenarios.studies.compare.result import Comparison
from scenarios.studies.compare.uncertainty import demand_promises, with_sized_reserves
from scenarios.studies.designs import Added, checked_designs, code_of
from scenarios.work.provenance import Provenance, digest


@with_one_blas_thread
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
    gap: float | None = None,
    least_regret: bool = False,
    quick: bool = False,
    reserves: bool = False,
    designs: Added = None,
) -> Comparison:
    """Clear a case, a built-in name or a path in the sequential, integrated and self-scheduling designs.

    `self_schedule` names the units that schedule themselves; by default they are those that the case marks.
    With none, that design is left out. `time_limit` is in seconds, for each search. With `ranges`, up to
    `range_time` seconds in all go into each design's cheapest and dearest outcome. `gap` is the MILPs' relative
    gap. `least_regret` is as in `self_scheduling`. `quick` only clears and certifies: it looks for no other equilibria,
    and skips the checks of commitment. `designs` adds some: a `Design` of your own, "posted-price", "power-first" or
    "strategic".

    With wind errors, the case's or a `wind_error` as a share of the forecast, "drcc" is a fourth design, and all
    meet the same unseen days in real time. The case's `[chance]` and `[balancing]` say how. With `reserves`, the
    other designs buy reserves that cover the errors at the same epsilon.
    """
    loaded = load_with_wind_errors(case, wind_error)
    loaded = with_sized_reserves(loaded) if reserves else loaded
    options = Options(method, commitment, time_limit, range_time=range_time, gap=gap, least_regret=least_regret)
    if quick and ranges:
        raise CaseError("skips every search, so it cannot go with ranges", field="quick")
    units = chosen_units(loaded, self_schedule, case)
    added, markets = checked_designs(designs, loaded, units), Designs(loaded, options)
    cleared, failures = _clear_all(markets, units, added)
    inputs = loaded, units, options, ranges, quick, *(design.identity for design in added)
    provenance = Provenance(digest("compare", *inputs), design_code=code_of(added))
    result = Comparison(loaded, {}, provenance=provenance, failures=failures, quick=quick)
    if quick:
        result = replace(result, designs={name: item.outcome for name, item in cleared.items()})
        result = replace(result, market_power={name: market_power(cleared[name]) for name in _with_firms(cleared)})
    else:
        result = _checked(result, cleared, units, options, ranges=ranges)
        result = replace(result, promises=demand_promises(result[BENCHMARK], loaded))
    return save_and_warn(replace(result, real_time=_real_time(markets, result.designs)))


def _checked(
    result: Comparison, cleared: dict[str, Cleared], units: tuple[str, ...], options: Options, *, ranges: bool
) -> Comparison:
    """The result with the cheapest equilibria that are found, their spread, and what else could move a saving."""
    unhedged, others = {}, {}
    for name, item in cleared.items():
        if not traits_of(name).hedges:
            with step(f"{traits_of(name).label}, other equilibria"):
                unhedged[name], others[name] = other_equilibria(item, options)
    with step("ranges"):
        found = _ranges(unhedged, options) if ranges else {}
    ties = {}
    for name, item in unhedged.items():
        with step(f"{traits_of(name).label}, dearer ties"):
            dearest = found[name].high if name in found else dearer_tie(item, options, others[name])
        if dearest is not None and dearest > item.outcome.cost:
            ties[name] = dearest
    outcomes = {name: item.outcome for name, item in (cleared | unhedged).items()}
    rounded = {} if options.binary else rounded_outcomes(unhedged, options)
    with step("lost opportunities"):
        lost = pd.DataFrame({name: outcome.lost_opportunity for name, outcome in outcomes.items() if outcome.certified})
    with step("ties in CO2"):
        tonnes = {name: ends for name, item in unhedged.items() if (ends := emissions_range(item, others[name]))}
    with step("ties in social cost"):
        social = {name: ends for name, item in unhedged.items() if (ends := social_cost_range(item, others[name]))}
    powers = {name: _market_power(unhedged[name], units, options) for name in _with_firms(unhedged)}
    fixed = [
        name for name, item in unhedged.items() if item.outcome.certified and item.outcome.certificate.commitment_fixed
    ]
    regrets = {name: commitment_regret(unhedged[name].game, unhedged[name].point)[0] for name in fixed}
    result = replace(result, market_power=powers, commitment_regret=regrets)
    result = replace(
        result,
        emission_ranges=tonnes,
        social_cost_ranges=social,
        rounded_costs={name: outcome.cost for name, outcome in rounded.items()},
        rounded_penalties={name: outcome.penalty for name, outcome in rounded.items()},
    )
    return replace(result, designs=outcomes, ranges=found, ties=ties, lost_opportunity=lost)


def _with_firms(cleared: dict[str, Cleared]) -> list[str]:
    return [name for name, item in cleared.items() if traits_of(name).price_taking and item.outcome.certified]


def _market_power(cleared: Cleared, units: tuple[str, ...], options: Options) -> MarketPower:
    """Price taking gets the same search for a cheaper equilibrium, or that would count as market power."""
    with step("price taking"):
        fair = price_taking(traits_of(cleared.outcome.design), cleared.outcome, units, options)
        return market_power(cleared, other_equilibria(fair, options)[0].outcome)


def _clear_all(
    designs: Designs, units: tuple[str, ...], added: list[StudiedDesign]
) -> tuple[dict[str, Cleared], dict[str, str]]:
    """Each design that applies, and why any that hedges has no solution."""
    cleared, failures = {}, {}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", MarketWarning)
        for design in designs_for(units, added, wind_errors=designs.case.wind_errors is not None):
            try:
                cleared[design.name] = designs.clear(design, units)
            except SolverError as error:
                if not design.hedges:
                    raise
                failures[design.name] = str(error)
    return cleared, failures


def _ranges(cleared: dict[str, Cleared], options: Options) -> dict[str, CostRange]:
    """Each design that needs a search gets an equal share of the time that is left."""
    deadline, found = Deadline(min(options.range_time, options.time_limit)), {}
    certified = {name: item for name, item in cleared.items() if item.outcome.certified}
    for name, item in certified.items():
        searches = sum(other not in found and not certified[other].game.has_one_cost for other in certified)
        found[name] = extremes(item, options, deadline.left / max(1, searches))
    return found


def _real_time(designs: Designs, outcomes: dict[str, Outcome]) -> dict[str, RealTime]:
    if designs.case.wind_errors is None:
        return {}
    return {name: balance(outcome, designs.case) for name, outcome in outcomes.items() if outcome.certified}
