"""Policies, and how they hold up on unseen days."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from network import CaseError
from scenarios.report.phrases import percent
from scenarios.report.pictures import style
from scenarios.report.pictures.panels import Keys, done, labelled, over_time, stacked, stepped
from scenarios.report.views import expect
from scenarios.studies.dispatch.result import RobustDispatch


def plot_policy(result: RobustDispatch) -> Figure:
    """Each unit's share of a period's own shortfall, and the price of uncertainty in money per MW of deviation."""
    expect(result, RobustDispatch)
    case = result.case
    picture, panels, timeline = over_time(
        case, labels := ["Share of the error", f"{style.money(case.currency, 'Price')}/MW"]
    )
    keys: Keys = []
    if len(result.factors):
        rows = result.factors.reset_index().query("quantity == 'power' and period == error_period")
        shares = rows.pivot_table("factor", "period", "unit", "sum").reindex(range(1, case.horizon.periods + 1))
        keys = stacked([(panels[0], shares.div(shares.sum(axis=1), axis=0).fillna(0))], timeline)
    stepped(panels[1], result.uncertainty_prices, timeline)
    labelled(panels, labels, timeline)
    description = "Participation factors stacked by unit, and below them the price of uncertainty."
    return done(picture, result, keys, "who answers the errors, and at what price", description)


def plot_violations(result: RobustDispatch) -> Figure:
    """For each family of limits, the share of unseen days on which its weakest limit breaks, beside its epsilon."""
    expect(result, RobustDispatch)
    if (table := result.replay).empty:
        raise CaseError("this dispatch was not replayed, since its case states no wind errors")
    picture, ((axes,),) = style.canvas(height=1.4 + 0.38 * len(table))
    colours = np.where(table["rate"] > table["epsilon"], style.ALARM, style.PALETTE[0])
    axes.barh(range(len(table)), 100 * table["rate"], 0.6, color=colours, label="weakest limit")
    look = {"marker": "|", "markersize": 20, "markeredgewidth": 2, "linestyle": "none", "color": style.INK}
    axes.add_line(Line2D(100 * table["epsilon"].to_numpy(), range(len(table)), label="epsilon", **look))  # type: ignore[arg-type]
    axes.set_xlim(0, 105 * max(0.01, table[["rate", "epsilon"]].max().max()))
    style.rows_named(axes, list(table.index))
    style.quantity(axes.xaxis, "Unseen days, %")
    keys: Keys = [(Patch(color=style.PALETTE[0]), "weakest limit"), (axes.lines[-1], "epsilon")]
    if style.ALARM in colours:
        keys.append((Patch(color=style.ALARM), "above epsilon"))
    rates = "; ".join(f"{family} {percent(rate)} %" for family, rate in table["rate"].items())
    return done(picture, result, keys, "broken limits", f"By family: {rates}.")


def plot_reliability(result: RobustDispatch) -> Figure:
    """Cost in money against the share of unseen days with any violation, at each epsilon of `curve=True`."""
    expect(result, RobustDispatch)
    if result.curve.empty:
        raise CaseError("this dispatch has no curve; run it with curve=True")
    picture, ((axes,),) = style.canvas()
    curve = result.curve.dropna()
    axes.plot(100 * curve["days_with_any"], curve["cost"], "o-", color=style.PALETTE[0], label="curve")
    for epsilon, row in curve.iterrows():
        place = 100 * row["days_with_any"], row["cost"]
        axes.annotate(f"ε = {epsilon:g}", place, (7, 4), textcoords="offset points", fontsize=9)
    floor = axes.axhline(result.deterministic_cost, color=style.MUTED, linestyle="--")
    axes.margins(0.1)
    style.quantity(axes.xaxis, "Unseen days with any violation, %")
    style.quantity(axes.yaxis, style.money(result.case.currency, "Cost"))
    description = f"A point for each of {len(curve)} feasible epsilons."
    return done(picture, result, [(floor, "errors ignored")], "cost against reliability", description)
