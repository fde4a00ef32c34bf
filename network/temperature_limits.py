"""The nodes' temperature limits in each period, narrowed for the water that a day leaves in the pipes."""

import math
from collections.abc import Iterator
from functools import cache
from itertools import count

from network.pipes import SIDES, Pipe, Side
from network.pipework import Pipework

Range = tuple[float, float]


def temperature_limits(pipework: Pipework) -> dict[tuple[Side, str], tuple[list[float], list[float]]]:
    """The least and the most by side and node. With `next_ambient`, water under way must arrive within limits."""
    periods, found = pipework.horizon.periods, {}
    for side in SIDES:
        for node in pipework.nodes:
            least, most = pipework.limits(side, node)
            lower, upper = found[side, node] = [least] * periods, [most] * periods
            for t in pipework.horizon.steps:
                if pipework.is_stagnant(node, t):
                    lower[t] = upper[t] = pipework.ambient[t]
        if pipework.shared.next_ambient is None:
            continue
        onward = _Onward(pipework, side, pipework.shared.next_ambient)
        for pipe in pipework.pipes:
            lower, upper = found[side, pipework.ends(side, pipe)[0]]
            for k, (least, most) in onward.safe_inlets(pipe):
                upper[k] = max(min(upper[k], most), lower[k])
                lower[k] = min(max(lower[k], least), upper[k])
    return found


class _Onward:
    """Follows the water of one side beyond the last period, to find what it needs to keep every limit on its way."""

    def __init__(self, pipework: Pipework, side: Side, ambient: float) -> None:
        self.pipework, self.side, self.ambient = pipework, side, ambient
        self._leaving: dict[str, list[Pipe]] = {node: [] for node in pipework.nodes}
        for pipe in pipework.pipes:
            self._leaving[pipework.ends(side, pipe)[0]].append(pipe)
        self._by_period = any(pipe.later_flow is not None for pipe in pipework.pipes)
        self._safe: dict[tuple[str, int], Range] = {}
        pipes = {pipe.name: pipe for pipe in pipework.pipes}
        self._passage = cache(lambda name, t: pipework.passage(pipes[name], t))

    def safe_inlets(self, pipe: Pipe) -> Iterator[tuple[int, Range]]:
        """The periods of the case whose water is left in the pipe, each with its safe temperatures at the inlet."""
        for k in self.pipework.contents(pipe, self.pipework.horizon.periods - 1):
            if k >= 0:
                yield k, self._entering(pipe, k)

    def _entering(self, pipe: Pipe, k: int) -> Range:
        least, most = -math.inf, math.inf
        for t, kept in self._exits(pipe, k):
            needed, allowed = self._at(self.pipework.ends(self.side, pipe)[1], t)
            keep = max(1e-9, kept)
            least, most = max(least, self.ambient + (needed - self.ambient) / keep), min(most, allowed)
        return least, most

    def _at(self, node: str, t: int) -> Range:
        if (node, t) not in self._safe:
            ranges = [self._entering(pipe, t) for pipe in self._leaving[node] if self.pipework.flow(pipe, t)]
            lower, upper = zip(self.pipework.limits(self.side, node), *ranges, strict=True)
            self._safe[node, t] = max(lower), min(upper)
        return self._safe[node, t]

    def _exits(self, pipe: Pipe, k: int) -> Iterator[tuple[int, float]]:
        """The later periods in which the water of period `k` leaves, and the share of warmth that is left."""
        pipework, periods = self.pipework, self.pipework.horizon.periods
        if not self._by_period:
            # Every later period is alike, so the first stands for all.
            yield periods, pipework.keep(pipe, pipework.water(pipe) / pipework.step_mass(pipe, periods))
            return
        last_known = periods + (len(pipe.later_flow) if isinstance(pipe.later_flow, tuple) else 0)
        for t in count(max(k, periods)):
            kept = self._passage(pipe.name, t).kept
            if k in kept:
                yield t, kept[k]
            passed = bool(kept) and max(kept) > k
            if passed or (not kept and t >= last_known):
                return
