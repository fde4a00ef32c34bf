"""Piecewise linear costs, given as points [load, cost]."""

from collections.abc import Sequence
from itertools import pairwise

from network.errors import CaseError
from network.units.hull import Point, chain

# Rounded points of a straight stretch zigzag. This much passes, as shares of the cost and of the marginal cost.
_COST_ROUNDING = 1e-4
_SLOPE_ROUNDING = 1e-2


def lines_under(points: Sequence[Point]) -> list[tuple[float, float]]:
    """The slopes and intercepts of the highest convex curve that lies above none of the points."""
    return _segments(chain(points))


def check_convex(points: Sequence[Point]) -> None:
    """Raise unless the points are those of a convex curve, but for rounding."""
    if len(points) < 2 or any(a[0] >= b[0] for a, b in pairwise(points)):
        raise CaseError("needs two or more points [MW, money/h], in rising order of MW", field="cost_curve")
    lines, allowed = lines_under(points), _COST_ROUNDING * max(abs(cost) for _, cost in points)
    slopes = [slope for slope, _ in _segments(points)]
    for (load, cost), (before, after) in zip(points[1:], pairwise(slopes), strict=False):
        if after >= before:
            continue
        excess = cost - max(slope * load + intercept for slope, intercept in lines)
        if excess > allowed or before - after > _SLOPE_ROUNDING * abs(before):
            cause = f"is not convex: at {load:g} MW the marginal cost falls from {before:g} to {after:g}"
            raise CaseError(cause, field="cost_curve")


def _segments(points: Sequence[Point]) -> list[tuple[float, float]]:
    segments = []
    for (load, cost), (next_load, next_cost) in pairwise(points):
        slope = (next_cost - cost) / (next_load - load)
        segments.append((slope, cost - slope * load))
    return segments
