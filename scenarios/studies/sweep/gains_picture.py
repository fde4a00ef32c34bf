"""Who gains by self-scheduling."""

import numpy as np
from matplotlib.figure import Figure

from market.designs.self_scheduling import SELF_SCHEDULING
from network import CaseError
from scenarios.report.pictures import style
from scenarios.report.pictures.lettering import short
from scenarios.report.views import expect
from scenarios.studies.sweep.pictures import sweep_caveat
from scenarios.studies.sweep.result import Sweep

MOST_ROWS = 16
_PANELS = {"gain": ("The unit gains", style.colour(SELF_SCHEDULING.name)), "saving": ("The system saves", style.MUTED)}


def plot_gains(sweep: Sweep) -> Figure:
    """Of a sweep over participants: what a unit gains by choosing to self-schedule, and the system saves, in money.

    A row is a unit with a set of others that self-schedule. If that makes more than 16, a row is a unit: its bar is the
    mean over the sets, and a line runs from the least to the most.
    """
    expect(sweep, Sweep)
    if sweep.over != "participants":
        raise CaseError(f'gains are those of a sweep over participants, not over "{sweep.over}"')
    gains, currency = sweep.gains, sweep.case.currency
    by_unit = len(gains) > MOST_ROWS
    groups = gains.groupby(level="unit" if by_unit else ["unit", "others"], sort=False)
    means, least, most = groups.mean(), groups.min(), groups.max()
    picture, (row,) = style.canvas(1, 2, max(2.4, 1.4 + 0.32 * len(means)), sharey=True)
    places = np.arange(len(means))
    for axes, (column, (title, colour)) in zip(row, _PANELS.items(), strict=True):
        axes.barh(places, means[column], 0.65, label=column, color=colour)
        if by_unit:
            spread = axes.hlines(places, least[column], most[column], color=style.INK, linewidth=1.2, label=column)
        for place in places[means[column].isna()]:
            axes.text(0, place, " not certified", color=style.ALARM, va="center", fontsize=9)
        axes.axvline(0, color=style.MUTED, linewidth=0.8)
        axes.use_sticky_edges = False
        style.rows_named(axes, [short(key) if by_unit else _step(*key) for key in means.index])
        style.quantity(axes.xaxis, style.money(currency, title), ticks=4)
    if by_unit:
        style.legend(picture, [(spread, "range over the\nsets of others")])
    counts = f"{(gains['gain'] > 0).sum():,} of {len(gains):,}"
    description = f"Bars of the unit's gain and the system's saving in {currency}. The unit gains in {counts} choices."
    caveat = sweep_caveat(sweep, "Gains that rest on them are left out.")
    return style.finished(picture, sweep.case.name, "gains from self-scheduling", description, caveat)


def _step(unit: str, others: str) -> str:
    return f"{short(unit, 20)} {'alone' if others == 'none' else f'joins {short(others, 24)}'}"
