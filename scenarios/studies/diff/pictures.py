"""Pictures of the difference between two results."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from network import CaseError
from scenarios.report.figures import figure
from scenarios.report.phrases import label_of
from scenarios.report.pictures import style
from scenarios.report.pictures.lettering import short
from scenarios.studies.diff.result import Diff
from scenarios.studies.diff.words import gains_by_party

_MOST_UNITS = 12
_MOST_CAVEATS = 3


def plot_diff(result: Diff) -> Figure:
    """Who gains and loses from A to B, in each design that is certified in both."""
    if not len(result.gains):
        raise CaseError("there are no gains to draw; they need certified comparisons or rolls in one currency")
    gains, currency = gains_by_party(result.gains, _MOST_UNITS), result.case.currency
    picture, ((axes,),) = style.canvas(height=max(2.6, 1.5 + len(gains) * (0.12 + 0.11 * gains.shape[1])))
    offsets, width = style.side_by_side(gains.shape[1])
    for design, offset in zip(gains.columns, offsets, strict=True):
        axes.barh(np.arange(len(gains)) + offset, gains[design], width, **style.fill(design))
    axes.axvline(0, color=style.MUTED, linewidth=0.8)
    axes.use_sticky_edges = False
    style.rows_named(axes, [short(name) for name in gains.index])
    style.quantity(axes.xaxis, style.money(currency, "Gain from A to B"))
    style.legend(picture, [(Patch(**style.fill(design)), label_of(design)) for design in gains.columns])
    listed = ", ".join(f"{figure(total)} in {label_of(str(design))}" for design, total in gains.sum().items())
    description = f"A bar for each party and design. All gains together in {currency}: {listed}."
    return style.finished(picture, result.case.name, "who gains and loses", description, _caveat(result))


def plot_sides(result: Diff) -> Figure:
    """Cost and CO2 in A and in B."""
    money = " or ".join(dict.fromkeys(side["currency"] for side in result.sides.values()))
    labels = {"cost": style.money(money, "Cost"), "emissions": "CO2, t"}
    shown = [name for name in labels if name in result.figures.index.unique("figure")]
    picture, (row,) = style.canvas(1, len(shown), height=1.8 + 0.45 * len(result.designs), sharey=True)
    offsets, width = style.side_by_side(2)
    colours = {"a": style.OTHERS, "b": style.PALETTE[0]}
    for axes, name in zip(row, shown, strict=True):
        values = result.figures.xs(name, level="figure").reindex(result.designs)
        for (side, colour), offset in zip(colours.items(), offsets, strict=True):
            bars = axes.barh(np.arange(len(values)) + offset, values[side], width, color=colour)
            for bar, certified in zip(bars, values["certified"], strict=True):
                bar.set(hatch=None if certified else "////", edgecolor="white", linewidth=0)
        style.rows_named(axes, [label_of(design) for design in result.designs])
        style.quantity(axes.xaxis, labels[name], ticks=4)
    style.legend(picture, [(Patch(color=colour), side.upper()) for side, colour in colours.items()])
    return style.finished(picture, result.case.name, "A and B", "A pair of bars for each design.", _caveat(result))


def _caveat(result: Diff) -> str:
    """What is not certified is never left off."""
    texts = [caveat.text for caveat in sorted(result.caveats, key=lambda caveat: caveat.kind != "uncertified")]
    most = max(_MOST_CAVEATS, sum(caveat.kind == "uncertified" for caveat in result.caveats))
    shown = [f"{text[0].upper()}{text[1:]}." for text in texts[:most]]
    if len(texts) > most:
        shown.append(f"There are {len(texts) - most} more warnings.")
    return " ".join(shown)
