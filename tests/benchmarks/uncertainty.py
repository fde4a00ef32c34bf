"""The benchmark's rows for the studies under uncertainty."""

from functools import partial

import numpy as np

import network as n
from market.designs.clearing import Designs
from market.game.options import Options
from market.programs.solver import Deadline
from market.robust.design import Hedging
from market.robust.violations import replay
from scenarios import dispatch, load_case, offer, secure
from tests.benchmarks.measuring import median, row, timed
from tests.scenarios.studies.test_built_in_cases import CASES, studies_of


def first_feeder():
    """`feeder` with the figures that it had before they were eased."""
    case, free = load_case("feeder"), {"must_run": False, "min_up": 3, "min_down": 2}
    for name, fuel_price in (("CHP1", 32), ("CHP2", 34), ("CHP3", 36)):
        case = case.replace_unit(name, fuel_price=fuel_price, no_load_cost=12, startup_cost=40, **free)
    return case


def uncertainty():
    six_bus = load_case("six-bus")
    seconds = median(partial(dispatch, six_bus), 5)
    row("`dispatch` of `six-bus`, with its replay", f"{seconds:.2f} s", "2 s", seconds <= 2)
    hedged, errors = Hedging(Designs(six_bus, Options())).clear(), six_bus.wind_errors
    seconds = median(partial(replay, hedged, errors.available(errors.draw(5000, np.random.default_rng(0)))), 5)
    row("Replay of 5,000 days", f"{seconds:.2f} s", "1 s", seconds < 1)
    hedging = Hedging(Designs(six_bus.assuming(n.Chance, memory=4), Options()))
    problem = hedging.problem()
    cuts, cones = (
        timed(partial(solve, problem.safety(hedging.chance), Deadline(120)))[0]
        for solve in (problem.by_cuts, problem.by_interior_point)
    )
    row("Its cones at `--memory 4`", f"Clarabel {cones:.1f} s; cutting planes {cuts:.1f} s")
    seconds, found = timed(partial(dispatch, "city", wind_error=0.1, commitment="binary"))
    text = f"{seconds:.0f} s, gap {100 * found.gap:.2f} %"
    row("`dispatch` of `city`, binary", text, "a schedule in 120 s", found.certified and seconds <= 120)
    seconds, varied = timed(partial(offer, "two-chp", network="variable-flow"))
    gain = varied.objective - offer("two-chp", network="fixed-flow").objective
    text = f"{seconds:.1f} s; {gain:,.0f} EUR above fixed flows, gap {100 * varied.gap:.2f} %"
    row("`offer` of `two-chp`, variable flows", text, "60 s, no worse", seconds <= 60 and gain >= 0)
    seconds, results = timed(lambda: [run() for name in CASES for run in studies_of(load_case(name)).values()])
    certified = sum(result.certified for result in results)
    text = f"{certified} of {len(results)} certified, in {seconds:.0f} s"
    row("Each of those studies on each built-in case", text, "all", certified == len(results))
    for work, case in (("`secure` of `feeder`, outages and bands", "feeder"), ("The same, not eased", first_feeder())):
        seconds, found = timed(partial(secure, case, outages=True, dne=True), may_miss=True)
        row(work, f"{seconds:.0f} s, gap {100 * found.gap:.2f} %", "60 s, 0.5 %", seconds <= 60 and found.certified)
