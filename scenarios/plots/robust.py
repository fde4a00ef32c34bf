"""Reserves, policies, and how they hold up on unseen days."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from network import CaseError
from scenarios.output.figures import figure
from scenarios.plots import style
from scenarios.plots.panels import Keys, done, labelled, over_time, stacked, stepped
from scenarios.plots.views import caveat, design_label, expect
from scenarios.studies.comparison import Comparison
from scenarios.studies.dispatch import RobustDispatch
from scenarios.studies.reserve import Reserves
from scenarios.studies.secure import SecureDispatch
from scenarios.wording.phrases import design_name, percent


def plot_reserves(result: RobustDispatch | Reserves | SecureDispatch) -> Figure:
    """Reserves in MW, stacked by unit: upward above zero, and downward below."""
    expect(result, RobustDispatch, Reserves, SecureDispatch)
    secure = isinstance(result, SecureDispatch)
    up, down = (
        (result.reserve_up, result.reserve_down) if isinstance(result, SecureDispatch) else (result.reserves,) * 2
    )
    picture, (axes,), timeline = over_time(result.case, labels := ["Reserve, MW"])
    keys = stacked([(axes, up), (axes, -down)], timeline) if len(up) else []
    labelled([axes], labels, timeline)
    most = figure(up.sum(axis=1).max()) if len(up) else "0"
    shown = "reserves" if secure or isinstance(result, Reserves) else "reserves that the policy implies"
    return done(picture, result, keys, shown, f"Reserves by unit over time. The most upward is {most} MW.")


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
        keys = stacked([(panels[0], shares.fillna(0) / result.uncertainty_prices.shape[1])], timeline)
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
    keys += [(Patch(color=style.ALARM), "above epsilon")] * (style.ALARM in colours)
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


def plot_real_time(comparison: Comparison) -> Figure:
    """Each design's day-ahead cost and its expected total cost on unseen wind days, with its 95 % interval."""
    expect(comparison, Comparison)
    if not comparison.real_time:
        raise CaseError("this comparison has no unseen days, since its case states no wind errors")
    table: pd.DataFrame = comparison.summary.loc[list(comparison.real_time)]
    picture, ((axes,),) = style.canvas(height=1.3 + 0.6 * len(table))
    for place, (design, row) in enumerate(table.iterrows()):
        colour = style.colour(str(design))
        interval = row[["expected_cost_low", "expected_cost_high"]].to_numpy(float)
        axes.plot(interval, [place] * 2, color=colour, linewidth=9, alpha=0.35, solid_capstyle="butt", label=design)
        axes.plot([row["expected_cost"]], [place], "o", color=colour)
        axes.plot([row["cost"]], [place], "D", color=colour, markerfacecolor="white")
    style.rows_named(axes, [design_label(str(design), True) for design in table.index])
    style.quantity(axes.xaxis, style.money(comparison.case.currency, "Total cost"))
    keys: Keys = [
        (Line2D([], [], marker="D", linestyle="none", color=style.INK, markerfacecolor="white"), "day-ahead"),
        (Line2D([], [], marker="o", linestyle="none", color=style.INK), "expected"),
        (Patch(facecolor=style.MUTED, alpha=0.35), "95 % interval"),
    ]
    style.legend(picture, keys)
    costs = "; ".join(f"{design_name(str(design))} {figure(cost)}" for design, cost in table["expected_cost"].items())
    return style.finished(
        picture, comparison.case.name, "cost on unseen wind days", f"Expected: {costs}.", caveat(comparison)
    )
