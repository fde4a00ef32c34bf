"""The study of a dispatch that withstands outages and renewable errors."""

import numpy as np
import pandas as pd

from market.designs.clearing import Designs
from market.designs.integrated import INTEGRATED
from market.game.options import TIME_LIMIT, Commitment, Options
from market.programs.program import Indices
from market.results.settlement import Labels
from market.results.tables import period_index
from market.security.design import Secured, TwoStage, first_stage
from market.security.outages import outages_of
from market.security.replay import Replay
from market.security.stages import FirstStage
from network import Case, CaseError, Security, Unit
from scenarios.files.cases.case_file import Source
from scenarios.studies.common import load_with_wind_errors, save_and_warn
from scenarios.studies.secure.result import SecureDispatch
from scenarios.work.provenance import Provenance, digest

VARIANTS = {"neither": (False, False), "outages": (True, False), "outages and bands": (True, True)}


def secure(
    case: Case | Source,
    *,
    outages: bool = False,
    dne: bool = False,
    budget: float | None = None,
    radius: float | None = None,
    wind_error: float | None = None,
    variants: bool = False,
    gap: float = 0.005,
    commitment: Commitment = "binary",
    time_limit: float = TIME_LIMIT,
) -> SecureDispatch:
    """Commit units and hold reserves against renewable errors, and replay the schedule on unseen days.

    With `outages`, every unit and line that has an `outage_rate` may fail. With `dne`, each plant gets a
    do-not-exceed band whose ends the system can take in every outage. `budget` and `radius` (MW) replace those of
    the case's `[security]`. `variants` also solves and replays the paper's three. `gap` is relative.
    """
    loaded = load_with_wind_errors(case, wind_error).assuming(Security, budget=budget, radius=radius)
    options, rules = Options(commitment=commitment, time_limit=time_limit), loaded.assumed(Security)
    _check_options(loaded, gap, budget, outages=outages, variants=variants)
    first, asked = first_stage(Designs(loaded, options).game(INTEGRATED.name)), (bool(outages), bool(dne))
    name, problems = _problems(first, asked, variants)
    solved = {variant: problem.solve(options, gap) for variant, problem in problems.items()}
    replay, found = Replay(first), solved[name]
    rows = {key: {"objective": item.cost, "gap": _gap(item), **replay.figures(item)} for key, item in solved.items()}
    faults = _unfinished(solved, gap)
    settings = {"outages": asked[0], "dne": asked[1], "budget": rules.budget, "radius": rules.radius}
    settings |= {"commitment": commitment, "gap": gap, "days": len(replay.days) if loaded.wind_errors else 0}  # type: ignore[dict-item]
    result = SecureDispatch(
        case=loaded,
        provenance=Provenance(digest("secure", loaded, settings, variants)),
        settings=settings,
        certified=not faults,
        warnings=faults + _imbalance(found),
        cost=found.cost,
        bound=found.bound,
        gap=_gap(found),
        cost_parts=found.parts,
        outages=_outages(problems[name], found),
        replay=pd.DataFrame.from_dict(rows, orient="index").rename_axis("variant"),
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


def _problems(first: FirstStage, asked: tuple[bool, bool], variants: bool) -> tuple[str, dict[str, TwoStage]]:
    """The name of the variant with the outages and bands that are `asked` for, and each variant to solve."""
    name = next((name for name, flags in VARIANTS.items() if flags == asked), "bands")
    wanted = (VARIANTS if variants else {}) | {name: asked}
    return name, {variant: TwoStage(first, outages=outages, dne=dne) for variant, (outages, dne) in wanted.items()}


def _unfinished(solved: dict[str, Secured], gap: float) -> list[str]:
    return [
        f"NOT CERTIFIED: the time limit left a gap of {100 * _gap(found):.2f} % in the variant {variant}"
        for variant, found in solved.items()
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
