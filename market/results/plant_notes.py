"""Where a linear model lets links and plants do what real ones cannot, and by how much."""

import numpy as np

from market.game.game import Game
from market.programs.program import Vector
from network.grid import Link
from network.units import Switched

_SHOWN = 1e-4
_WHOLE = 1e-6
_MOST_NAMES = 4


def plant_notes(game: Game, x: Vector, kept: int | None = None) -> list[str]:
    """For the schedule `x`, in its first `kept` periods."""
    return [*_dumping_links(game, x, kept), *_blurred_starts(game, x, kept)]


def _dumping_links(game: Game, x: Vector, kept: int | None) -> list[str]:
    notes = []
    for link in game.case.every(Link):
        network = game.networks[link.carrier]
        if link.name not in network.get("back", {}):
            continue
        back = x[network["back"][link.name][:kept]]
        both_ways = np.minimum(back, x[network["flow"][link.name][:kept]] + back)
        dumped = 2 * link.loss * game.case.step_hours * both_ways
        if periods := np.count_nonzero(dumped > _SHOWN):
            notes.append(
                f"{link.entry} dumps {dumped.sum():,.6g} MWh of {link.carrier} as losses, by carrying both ways at "
                f"once in {periods:,} period{'s' if periods > 1 else ''}; its flow shows only the difference"
            )
    return notes


def _blurred_starts(game: Game, x: Vector, kept: int | None) -> list[str]:
    """A unit that is slightly on keeps warm for little, so its hours off mean nothing."""
    names, paid, most = [], 0.0, 0.0
    for unit in game.case.every(Switched):
        own, steps = game.delivered[unit.name], unit.cold_starts(game.case.step_hours)
        if not steps or "cold_start_1" not in own:
            continue
        on = np.append(float(unit.starts_on), x[own["on"][:kept]])
        known = np.append(unit.past_on(game.case.step_hours), on)
        if np.abs(known - known.round()).max() < _WHOLE:
            continue
        charged = sum(step.dearer * x[own[f"cold_start_{k}"][:kept]].sum() for k, step in enumerate(steps, 1))
        coldest = sum(step.dearer for step in steps) * np.diff(on).clip(0).sum()
        if coldest > charged + _SHOWN:
            names.append(unit.name)
            paid, most = paid + charged, most + coldest
    if not names:
        return []
    more = f" and {len(names) - _MOST_NAMES:,} more" if len(names) > _MOST_NAMES else ""
    return [
        f"relaxed commitment blurs the hours off of {', '.join(names[:_MOST_NAMES])}{more}: startup_cost_after adds "
        f"{paid:,.2f} {game.case.currency}, and would add {most:,.2f} if these starts were cold; "
        'use commitment "binary"'
    ]
