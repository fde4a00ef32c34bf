"""Convex hulls in the plane, for operating regions and cost curves."""

from collections.abc import Iterable

Point = tuple[float, float]


def chain(points: Iterable[Point]) -> list[Point]:
    """The part of the convex hull that runs anticlockwise from the first of the sorted points to the last."""
    kept: list[Point] = []
    for x, y in points:
        while len(kept) > 1:
            (x0, y0), (x1, y1) = kept[-2:]
            if (x1 - x0) * (y - y0) > (y1 - y0) * (x - x0):
                break
            kept.pop()
        kept.append((x, y))
    return kept
