"""Kirchhoff's voltage law, as one equation for each independent loop of the lines in service."""

import heapq
import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import count

from network.errors import CaseError
from network.grid import Line

Loops = dict[str, dict[str, float]]
"""By the line that closes each loop, the weights by line under which the loop's flows sum to 0."""
_BAND = 1000
"""Reactances within this factor of each other count as alike."""
_NEGLIGIBLE = 2e-9
"""A smaller weight is left out of its loop. HiGHS would drop it anyway, and the certificate would then object."""
_WIDEST_FAILURE = 1e8


def loops_by_period(lines: Sequence[Line], periods: int) -> list[Loops]:
    """A line that is out is in no loop, so the others form new ones."""
    found: dict[tuple[str, ...], Loops] = {}
    by_period = []
    for t in range(periods):
        closed = [line for line in lines if line.in_service(t)]
        names = tuple(line.name for line in closed)
        if names not in found:
            found[names] = loops(closed)
        by_period.append(found[names])
    return by_period


def loops(lines: Sequence[Line]) -> Loops:
    """The loop that each line outside a spanning forest closes. Its largest weight is 1."""
    uplinks, depths = _spanning_forest(lines)
    spanning = {line.name for line in uplinks.values()}
    found = {}
    for line in lines:
        if line.name in spanning:
            continue
        weights = {line.name: line.reactance}
        # Climb from both ends until they meet. The loop runs up from `ahead`, and down to `behind`.
        behind, ahead = line.ends
        while ahead != behind:
            if depths[ahead] >= depths[behind]:
                step = uplinks[ahead]
                weights[step.name] = step.reactance if step.from_bus == ahead else -step.reactance
                ahead = _far_end(step, ahead)
            else:
                step = uplinks[behind]
                weights[step.name] = step.reactance if step.to_bus == behind else -step.reactance
                behind = _far_end(step, behind)
        largest = max(map(abs, weights.values()))
        found[line.name] = {name: x / largest for name, x in weights.items() if abs(x) > _NEGLIGIBLE * largest}
    return found


def check_lines_can_fail(lines: Sequence[Line]) -> None:
    """A failure opens a line's loops through its weights in them, so those must not be negligible."""
    largest = max((abs(line.reactance) for line in lines), default=0.0)
    for line in lines:
        if line.outage_rate and abs(line.reactance) * _WIDEST_FAILURE < largest:
            cause = (
                f"{line.reactance:g} is too small beside {largest:g} for the study secure to work out its failure; "
                f"give at least {largest / _WIDEST_FAILURE:g}, or no outage_rate"
            )
            raise CaseError(cause, entry=line.entry, field="reactance")


def _spanning_forest(lines: Sequence[Line]) -> tuple[dict[str, Line], dict[str, int]]:
    """For each bus, the line towards the root of its island, and the number of lines to there.

    Small reactances join first, so a much larger one closes its own loop. If several loops shared it, it would
    swamp their other terms, and the solver would lose what tells them apart. Among lines that are alike the search
    is breadth first, which keeps the loops short.
    """
    at_bus: dict[str, list[Line]] = defaultdict(list)
    for line in lines:
        for bus in line.ends:
            at_bus[bus].append(line)
    least = min((abs(line.reactance) for line in lines), default=1.0)
    uplinks: dict[str, Line] = {}
    depths: dict[str, int] = {}
    waiting: list[tuple[int, int, str, Line]] = []
    turn = count()

    def join(bus: str, depth: int) -> None:
        depths[bus] = depth
        for line in at_bus[bus]:
            band = int(math.log(abs(line.reactance), _BAND) - math.log(least, _BAND))
            heapq.heappush(waiting, (band, next(turn), bus, line))

    for root in sorted(at_bus):
        if root not in depths:
            join(root, 0)
        while waiting:
            *_, near, line = heapq.heappop(waiting)
            if (far := _far_end(line, near)) not in depths:
                uplinks[far] = line
                join(far, depths[near] + 1)
    return uplinks, depths


def _far_end(line: Line, bus: str) -> str:
    return line.to_bus if line.from_bus == bus else line.from_bus
