"""The designs that are added on request: how many fleets they certify, and their time on the Danish day."""

import statistics
from functools import partial

from market import clear
from network import Firm
from scenarios import load_case
from tests.benchmarks.denmark import CASE
from tests.benchmarks.measuring import ROOT, median, row, timed
from tests.fleets import contested_fleet

ADDED = ("posted-price", "power-first", "strategic")


def designs():
    for design in ADDED:
        runs = [
            timed(lambda seed=seed, design=design: clear(contested_fleet(seed, 4 + seed % 17), design), may_miss=True)
            for seed in range(100)
        ]
        certified, times = sum(outcome.certified for _, outcome in runs), [seconds for seconds, _ in runs]
        text = f"{certified} certified; median {statistics.median(times):.2f} s, slowest {max(times):.1f} s"
        row(f"`{design}` on 100 synthetic fleets", text, "95", certified >= 95)
    if not (ROOT / CASE).exists():
        return row("The Danish day in each design", "skipped: its data is not here")
    case = danish_contest()
    base = median(partial(clear, case, "self-scheduling"), 5)
    for design in ADDED:
        seconds = median(partial(clear, case, design), 5)
        row(
            f"`{design}` on the Danish day",
            f"{seconds:.2f} s; self-scheduling {base:.2f} s",
            "twice",
            seconds <= 2 * base,
        )


def danish_contest():
    """The Danish day with chosen figures: heat at 25, and the six largest CHPs in two firms with a slope of 0.01."""
    case = load_case(ROOT / CASE)
    plants = [unit for unit in case.units if len(unit.carriers) == 2 and hasattr(unit, "power_range")]
    largest = [unit.name for unit in sorted(plants, key=lambda unit: -unit.power_range[1])[:6]]
    firms = [Firm(name=name, units=largest[first::2], price_slope=0.01) for first, name in enumerate("AB")]
    return case.replace(posted_heat_price=25, heat_price_forecast=25, firms=firms)
