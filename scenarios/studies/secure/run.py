"""The study of a dispatch that withstands outages and renewable errors."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal

import numpy as np
import pandas as pd

from market.designs.clearing import Designs
from market.designs.integrated import INTEGRATED
from market.game.options import TIME_LIMIT, Commitment, Options
from market.programs.program import Indices
from market.programs.threads import with_one_blas_thread
from market.results.plant_notes import plant_notes
from market.results.settlement import Labels
from market.results.tables import period_index
from market.security.design import Secured, TwoStage, first_stage
from market.security.outages import outages_of
from market.security.radius import choose_radius
from market.security.replay import Replayed, replay
from market.security.stages import FirstStage
from network import Balancing, Case, CaseError, Security, Unit
from scenarios.files.cases.case_file import Source
from scenarios.report.promises import broken_promises, promise_table
from scenarios.studies.common import load_with_wind_errors, save_and_warn
from scenarios.studies.secure.result import SecureDispatch
from scenarios.work.provenance import Provenance, digest

VARIANTS = {"neither": (False, False), "outages": (True, False), "outages and bands": (True, True)}


@with_one_blas_thread
def secure(
    case: Case | Source,
    *,
    outages: bool = False,
    dne: bool = False,
    budget: float | None = None,
    budgets: Sequence[float] = (),
    radius: float | Literal["auto"] | None = None,
    wind_error: float | None = None,
    variants: bool = False,
    gap: float = 0.005,
    commitment: Commitment = "binary",
    time_limit: float = TIME_LIMIT,
) -> SecureDispatch:
    """Commit units and hold reserves against renewable errors, and replay the schedule on unseen days.

    With `outages`, every unit and line that has an `outage_rate` may fail. With `dne`, each plant gets a
    do-not-exceed band, every point of which the system can take in every outage. `budget` and `radius` (MW) replace
    those of the case's `[security]`; the radius "auto" is chosen from the samples. `variants` also solves and replays
    the paper's three, and `budgets` the same problem at each of those. `gap` is relative.
    """
    automatic = isinstance(radius, str) and radius == "auto"
    if isinstance(radius, str) and not automatic:
        raise CaseError(f'must be a number or "auto", not "{radius}"', field="radius")
    loaded = load_with_wind_errors(case, wind_error)
    loaded = loaded.assuming(Security, budget=budget, radius=None if automatic else radius)
    options, rules = Options(commitment=commitment, time_limit=time_limit), loaded.assumed(Security)
    _check_options(loaded, gap, budget, outages=outages, variants=variants)
    swept = _checked_budgets(rules, budgets, outages=outages)
    first, asked = (
        first_stage(Designs(loaded.without_reserve_requirement(), options).game(INTEGRATED.name)),
        (bool(outages), bool(dne)),
    )
    validation = pd.DataFrame()
    if automatic:
        chosen, validation = choose_radius(first, options, dne=asked[1])
        loaded = loaded.assuming(Security, radius=chosen)
        rules = loaded.assumed(Security)
    name, problems = _problems(first, rules, asked, variants)
    solved = {variant: problem.solve(options, gap) for variant, problem in problems.items()}
    replays, found = {variant: replay(item) for variant, item in solved.items()}, solved[name]
    by_budget = {
        level: TwoStage(first, rules.replace(budget=level), outages=True, dne=asked[1]).solve(options, gap)
        for level in swept
        if level != rules.budget
    }
    curve = {level: replay(by_budget[level]) if level in by_budget else replays[name] for level in swept}
    faults = _unfinished({f"in the variant {key}": item for key, item in solved.items()}, gap)
    faults += _unfinished({f"at the budget {key:g}": item for key, item in by_budget.items()}, gap)
    promises = promise_table(replays[name].promises())
    settings: dict[str, Any] = {"outages": asked[0], "dne": asked[1], "budget": rules.budget, "radius": rules.radius}
    days = loaded.assumed(Balancing).days if loaded.wind_errors else 0
    settings |= {"commitment": commitment, "gap": gap, "days": days}
    result = SecureDispatch(
        case=loaded,
        provenance=Provenance(digest("secure", loaded, settings, variants, swept)),
        settings=settings,
        certified=not faults,
        warnings=faults + _imbalance(found) + plant_notes(first.game, found.z) + broken_promises(promises),
        cost=found.cost,
        bound=found.bound,
        gap=_gap(found),
        cost_parts=found.parts,
        outages=_outages(problems[name], found),
        replay=_replays(replays, "variant"),
        promises=promises,
        validation=validation,
        budget_curve=_replays(curve, "budget"),
        **_schedule(found),
    )
    return save_and_warn(result)


def _check_options(case: Case, gap: float, budget: float | None, *, outages: bool, variants: bool) -> None:
    if not isinstance(gap, int | float) or not 0 <= gap < 1:
        raise CaseError(f"must be a share from 0 to below 1, such as 0.005, not {gap!r}", field="gap")
    if (outages or variants) and not outages_of(case):
        raise CaseError("no unit or line has an outage_rate", field="outages" if outages else "variants")
    if budget is not None and not (outages or variants):
        raise CaseError("bounds the probabilities of outages, so it needs outages", field="budget")


def _checked_budgets(rules: Security, budgets: Sequence[float], *, outages: bool) -> list[float]:
    if isinstance(budgets, str) or not np.iterable(budgets):
        raise CaseError(f"must be a list of numbers, not {budgets!r}", field="budgets")
    if len(budgets) and not outages:
        raise CaseError("bound the probabilities of outages, so they need outages", field="budgets")
    try:
        return sorted({rules.replace(budget=level).budget for level in budgets})
    except CaseError as error:
        raise CaseError(error.cause, field="budgets") from None


def _replays(replays: Mapping[Any, Replayed], key: str) -> pd.DataFrame:
    rows = {
        name: {"objective": item.secured.cost, "gap": _gap(item.secured), **item.figures()}
        for name, item in replays.items()
    }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis(key) if rows else pd.DataFrame()


def _problems(
    first: FirstStage, rules: Security, asked: tuple[bool, bool], variants: bool
) -> tuple[str, dict[str, TwoStage]]:
    """The name of the variant with the outages and bands that are `asked` for, and each variant to solve."""
    name = next((name for name, flags in VARIANTS.items() if flags == asked), "bands")
    wanted = (VARIANTS if variants else {}) | {name: asked}
    return name, {variant: TwoStage(first, rules, outages=lost, dne=dne) for variant, (lost, dne) in wanted.items()}


def _unfinished(solved: dict[str, Secured], gap: float) -> list[str]:
    return [
        f"NOT CERTIFIED: the time limit left a gap of {100 * _gap(found):.2f} % {where}"
        for where, found in solved.items()
        if _gap(found) > gap + 1e-6
    ]


def _imbalance(found: Secured) -> list[str]:
    game = found.first.game
    shed = game.case.step_hours * game.imbalance(found.z)
    return [f"the schedule itself has {shed:,.6g} MWh of shortage or surplus"] if shed > 1e-6 else []


def _gap(found: Secured) -> float:
    return (found.cost - found.bound) / max(1.0, abs(found.cost))


def _schedule(found: Secured) -> dict[str, pd.DataFrame]:
    first, periods = found.first, period_index(found.first.game.case)

    def table(columns: Indices, units: list[Unit]) -> pd.DataFrame:
        values = np.reshape(found.z[columns], (-1, len(periods))).T
        return pd.DataFrame(values, periods, [unit.name for unit in units]) if units else pd.DataFrame()

    dispatch = Labels(first.game).dispatch(found.z)
    return {
        **{name: dispatch[name].rename_axis(columns=None) for name in ("power", "heat", "on")},
        "reserve_up": table(first.up, first.holders),
        "reserve_down": table(first.down, first.holders),
        **{f"band_{end}": table(columns, list(first.plants)) for end, columns in first.ends.items()},
    }


def _outages(problem: TwoStage, found: Secured) -> pd.DataFrame:
    if not problem.outages:
        return pd.DataFrame()
    costs, names = found.outage_costs, pd.Index([outage.entry for outage in problem.outages], name="outage")
    columns = {
        "probability": problem.probabilities.nominal,
        "mean_cost": costs.mean(axis=1),
        "worst_cost": costs.max(axis=1),
    }
    return pd.DataFrame(columns, names)
