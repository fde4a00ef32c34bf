"""The study of a dispatch that withstands outages and renewable errors."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from market.designs.clearing import Designs
from market.game.options import TIME_LIMIT, Commitment, Options
from market.programs.program import Indices
from market.results.settlement import Labels
from market.results.tables import period_index
from market.security.design import Secured, TwoStage, first_stage
from market.security.outages import outages_of
from market.security.replay import Replay
from network import Case, CaseError, Security, Unit
from scenarios.files.cases.case_file import Source
from scenarios.studies.common import concluded, uncertain
from scenarios.studies.findings import Findings, by_period, keyed
from scenarios.work.provenance import Provenance, digest

VARIANTS = {"neither": (False, False), "outages": (True, False), "outages and bands": (True, True)}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SecureDispatch(Findings):
    """A schedule with reserves and bands. Money is over the whole horizon, and tables are in MW."""

    study = "secure"

    cost: float
    """The objective: schedule, reserves, and the worst expected cost of renewable errors and of outages."""
    bound: float
    gap: float
    cost_parts: dict[str, float]
    power: pd.DataFrame = by_period()
    heat: pd.DataFrame = by_period()
    on: pd.DataFrame = by_period()
    reserve_up: pd.DataFrame = by_period()
    reserve_down: pd.DataFrame = by_period()
    band_lower: pd.DataFrame = by_period()
    """The least output of each plant that the reserves cover."""
    band_upper: pd.DataFrame = by_period()
    """The most that it may deliver."""
    outages: pd.DataFrame = keyed("outage")
    """Each outage's nominal `probability` in a period, and its `mean_cost` and `worst_cost` in one."""
    replay: pd.DataFrame = keyed("variant")
    """On unseen days: `expected_cost` ± `cost_margin`, `renewable_use`, `load_served`, `unserved` and `reserves`."""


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
    loaded = uncertain(case, wind_error).assuming(Security, budget=budget, radius=radius)
    options, rules = Options(commitment=commitment, time_limit=time_limit), loaded.assumed(Security)
    if not isinstance(gap, int | float) or not 0 <= gap < 1:
        raise CaseError(f"must be a share from 0 to below 1, such as 0.005, not {gap!r}", field="gap")
    if (outages or variants) and not outages_of(loaded):
        raise CaseError("no unit or line has an outage_rate", field="outages" if outages else "variants")
    if budget is not None and not (outages or variants):
        raise CaseError("bounds the probabilities of outages, so it needs outages", field="budget")
    first, asked = first_stage(Designs(loaded, options).game("integrated")), (bool(outages), bool(dne))
    name = next((name for name, flags in VARIANTS.items() if flags == asked), "bands")
    problems = {
        key: TwoStage(first, outages=o, dne=d)
        for key, (o, d) in ((VARIANTS if variants else {}) | {name: asked}).items()
    }
    solved = {key: problem.solve(options, gap) for key, problem in problems.items()}
    replay, found = Replay(first), solved[name]
    rows = {key: {"objective": item.cost, "gap": _gap(item), **replay.figures(item)} for key, item in solved.items()}
    faults = [
        f"NOT CERTIFIED: the time limit left a gap of {100 * row['gap']:.2f} % in the variant {key}"
        for key, row in rows.items()
        if row["gap"] > gap + 1e-6
    ]
    shed = loaded.step_hours * first.game.imbalance(found.z)
    settings = {"outages": asked[0], "dne": asked[1], "budget": rules.budget, "radius": rules.radius}
    settings |= {"commitment": commitment, "gap": gap, "days": len(replay.days) if loaded.wind_errors else 0}  # type: ignore[dict-item]
    result = SecureDispatch(
        case=loaded,
        provenance=Provenance(digest("secure", loaded, settings, variants)),
        settings=settings,
        certified=not faults,
        warnings=faults + [f"the schedule itself has {shed:,.6g} MWh of shortage or surplus"] * (shed > 1e-6),
        cost=found.cost,
        bound=found.bound,
        gap=_gap(found),
        cost_parts=found.parts,
        outages=_outages(problems[name], found),
        replay=pd.DataFrame.from_dict(rows, orient="index").rename_axis("variant"),
        **_schedule(found),
    )
    return concluded(result)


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
