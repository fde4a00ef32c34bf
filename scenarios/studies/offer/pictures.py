"""An offer, and how offers fare on unseen days."""

from matplotlib.figure import Figure

from market.offering.assessment import CHOSEN
from network import CaseError
from scenarios.report.pictures import style
from scenarios.report.pictures.panels import Keys, done, labelled, over_time, stacked
from scenarios.report.views import expect
from scenarios.studies.offer.result import Offer


def plot_offer(result: Offer) -> Figure:
    """The past prices in money per MWh, with their tails, and below them each unit's power and heat in MW."""
    expect(result, Offer)
    labels = [f"{style.money(result.case.currency, 'Price')}/MWh", "Power, MW", "Heat, MW"]
    picture, (prices, power, heat), timeline = over_time(result.case, labels)
    low, mean, high = (timeline.steps(result.market[name]) for name in ("low", "mean", "high"))
    tails = prices.fill_between(timeline.edges, low, high, step="post", facecolor=style.MUTED, alpha=0.25)
    (line,) = prices.plot(timeline.edges, mean, drawstyle="steps-post", color=style.INK, label="mean price")
    keys: Keys = [(line, "mean price"), (tails, "between the\ntails' means")]
    keys += stacked([(power, result.power), (heat, result.heat)], timeline)
    labelled([prices, power, heat], labels, timeline)
    return done(picture, result, keys, "the offer", "Past prices, and the power and heat of each unit over time.")


def plot_assessment(result: Offer) -> Figure:
    """On unseen days, by radius and samples: mean and tail profit in money, and how often the promise holds."""
    table = _assessed(result).assessment
    picture, (panels,) = style.canvas(1, 3, 3.6, sharex=True)
    money = result.case.currency
    shown = {
        "profit": style.money(money, "Mean profit"),
        "tail_profit": style.money(money, "Tail profit"),
        "holds": "Promise holds, %",
    }
    keys: Keys = []
    for (size, rows), colour in zip(table.groupby("samples"), style.PALETTE, strict=False):
        fixed = rows.droplevel("samples").drop(CHOSEN)
        for axes, column in zip(panels, shown, strict=True):
            values = fixed[column] * (100 if column == "holds" else 1)
            (line,) = axes.plot(fixed.index.astype(float), values, "o-", color=colour, label=f"{size} days")
        keys.append((line, f"{size} days"))
    for axes, label in zip(panels, shown.values(), strict=True):
        style.quantity(axes.yaxis, label, ticks=5)
        style.quantity(axes.xaxis, f"{style.money(money, 'Radius')}/MWh", ticks=4)
    return done(picture, result, keys, "offers on unseen days", "A line for each number of samples, over the radius.")


def plot_frontier(result: Offer) -> Figure:
    """Mean against tail profit on unseen days, in money, for each beta."""
    table, currency = _assessed(result).frontier, result.case.currency
    picture, ((axes,),) = style.canvas()
    axes.plot(table["tail_profit"], table["profit"], "o-", color=style.PALETTE[0], label="frontier")
    for beta, row in table.round(0).drop_duplicates(["tail_profit", "profit"]).iterrows():
        place = row["tail_profit"], row["profit"]
        axes.annotate(f"β = {beta:g}", place, (7, 4), textcoords="offset points", fontsize=9)
    axes.margins(0.12)
    style.quantity(axes.xaxis, style.money(currency, "Tail profit"))
    style.quantity(axes.yaxis, style.money(currency, "Mean profit"))
    return done(picture, result, [], "risk against profit", "A point for each weight on the worst outcomes.")


def _assessed(result: Offer) -> Offer:
    expect(result, Offer)
    if result.assessment.empty:
        raise CaseError("this offer was not assessed; run it with assess=True")
    return result
