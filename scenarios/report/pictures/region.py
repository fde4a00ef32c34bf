"""Where a unit runs within its operating region."""

from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from market.results.region import operating_region
from network import Case, CaseError
from network.entry import CARRIERS
from scenarios.report.pictures import style
from scenarios.report.views import Scheduled, caveat, views

_FILL, _ROUNDING = "#e9edf3", 1e-6


def plot_region(result: Scheduled, unit: str | None = None) -> Figure:
    """A unit's region of heat and power in MW while fully on, with its point in each period and design.

    `result` is an `Outcome`, a `Comparison` or a `Roll`. `unit` names any unit in both markets: by default the first
    that the case marks as self-scheduling, or else the first. A hollow point is partly on or off, and may lie outside.
    """
    designs, case = views(result), result.case
    if unit is None and not units_with_regions(case):
        raise CaseError("no unit has an operating region: none has both power and heat", field="unit")
    name = units_with_regions(case)[0] if unit is None else case.unit(unit).name
    corners = operating_region(case, name)
    picture, (row,) = style.canvas(1, len(designs), 3.4 if len(designs) > 1 else 4.6, sharex=True, sharey=True)
    hollow = False
    for view, axes in zip(designs, row, strict=True):
        axes.fill(corners["heat"], corners["power"], facecolor=_FILL, edgecolor=style.MUTED, label="region")
        heat, power, on = (view.dispatch[quantity][name] for quantity in ("heat", "power", "on"))
        full, part, colour = on >= 1 - _ROUNDING, on < 1 - _ROUNDING, style.colour(view.design)
        hollow |= bool(part.any())
        for chosen, face, label in ((full, colour, "on"), (part, "none", "partly on or off")):
            (points,) = axes.plot(heat[chosen], power[chosen], "o", color=colour, mfc=face, alpha=0.75, label=label)
            points.set(markersize=5.5 if len(on) <= 200 else 2.5, rasterized=len(on) > style.DENSE)
        style.panel_title(axes, view.label, view.certified)
        style.quantity(axes.xaxis, "Heat, MW", ticks=5)
    style.quantity(row[0].yaxis, "Power, MW")
    keys: list[tuple[Artist, str]] = [
        (Patch(facecolor=_FILL, edgecolor=style.MUTED), "region when on"),
        (Line2D([], [], marker="o", linestyle="none", color=style.INK), "a period, on"),
    ]
    if hollow:
        keys.append((Line2D([], [], marker="o", linestyle="none", color=style.INK, mfc="none"), "partly on or off"))
    style.legend(picture, keys)
    listed = ", ".join(f"({heat:,.4g}, {power:,.4g})" for heat, power in corners.to_numpy()) or "none"
    description = f"Power against heat, with a point for each period. The region's corners in MW: {listed}."
    return style.finished(picture, name, "operating region", description, caveat(result))


def units_with_regions(case: Case) -> list[str]:
    """The units in both markets, with those that the case marks as self-scheduling first."""
    names, marked = [unit.name for unit in case.units if set(CARRIERS) <= set(unit.carriers)], case.self_schedulers()
    return sorted(names, key=lambda name: name not in marked)
