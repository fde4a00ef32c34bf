"""Who earns what."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from scenarios.report.figures import figure
from scenarios.report.phrases import label_of
from scenarios.report.pictures import style
from scenarios.report.pictures.lettering import short
from scenarios.report.views import Scheduled, caveat, views

MOST_ROWS = 16


def plot_profits(result: Scheduled) -> Figure:
    """Each unit's profit in money: of an `Outcome`, or each design of a `Comparison` or `Roll`.

    Of more than 16 units, those with the smallest profits and losses are added up in the last row.
    """
    designs, case = views(result), result.case
    profit = pd.DataFrame({view.design: view.profit for view in designs})
    rows = _grouped(profit)
    picture, ((axes,),) = style.canvas(height=max(2.4, 1.3 + len(rows) * (0.12 + 0.11 * len(designs))))
    offsets, width = style.side_by_side(len(designs))
    keys = []
    for view, offset in zip(designs, offsets, strict=True):
        look = style.fill(view.design, view.certified)
        axes.barh(np.arange(len(rows)) + offset, rows[view.design], width, label=view.label, **look)
        keys.append((Patch(**look), view.label))
    axes.axvline(0, color=style.MUTED, linewidth=0.8)
    axes.use_sticky_edges = False
    style.rows_named(axes, [short(name) for name in rows.index])
    style.quantity(axes.xaxis, style.money(case.currency, "Profit"))
    style.legend(picture, keys)
    totals = profit.sum(skipna=False).dropna()
    listed = ", ".join(f"{figure(total)} in {label_of(str(design))}" for design, total in totals.items())
    description = f"A bar for each unit and design. All profits together in {case.currency}: {listed or 'unknown'}."
    return style.finished(picture, case.name, "profits", description, caveat(result))


def _grouped(profit: pd.DataFrame) -> pd.DataFrame:
    if len(profit) <= MOST_ROWS:
        return profit
    named = profit.index.isin(profit.abs().max(axis=1).fillna(0).nlargest(MOST_ROWS - 1).index)
    rest = profit[~named].sum(skipna=False).to_frame(f"{(~named).sum()} other units").T
    return pd.concat([profit[named], rest])
