"""The rounds on the way to an equilibrium."""

from itertools import cycle

from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from market import Outcome
from network import CaseError
from scenarios.report.figures import figure
from scenarios.report.phrases import label_of
from scenarios.report.pictures import style
from scenarios.report.views import Scheduled, not_certified, outcomes


def plot_convergence(result: Scheduled, *others: Outcome) -> Figure:
    """The gap and the total cost, in money, after each round of the search for an equilibrium.

    `result` is a self-scheduling `Outcome` or a `Comparison` with one. `others`, such as that of `best_responses`,
    are drawn beside it.
    """
    searched = [outcome for item in (result, *others) for outcome in outcomes(item) if outcome.trace.rounds]
    if not searched:
        raise CaseError("there are no rounds to draw: only self-scheduling is found by a search")
    case, tolerance = searched[0].case, min(outcome.certificate.tolerance for outcome in searched)
    picture, ((gaps, costs),) = style.canvas(1, 2, 3.3, sharex=True)
    steps = dict.fromkeys(item.step for outcome in searched for item in outcome.trace.rounds)
    markers = dict(zip(steps, cycle("osD^vP"), strict=False))
    keys: list[tuple[Artist, str]] = []
    endings = []
    for outcome, colour in zip(searched, cycle(style.PALETTE), strict=False):
        rounds, name = outcome.trace.summary, _name(outcome)
        for axes, column in ((gaps, "gap"), (costs, "cost")):
            (drawn,) = axes.plot(rounds.index, rounds[column], color=colour, label=name)
            for step, part in rounds.groupby("step"):
                axes.plot(part.index, part[column], markers[str(step)], color=colour, markersize=6)
        keys.append((drawn, name + ("" if outcome.certified else "\n(not certified)")))
        endings.append(f"{name} ends in round {len(rounds)} with a gap of {figure(rounds['gap'].iloc[-1])}")
    keys += [(Line2D([], [], marker=mark, linestyle="none", color=style.MUTED), step) for step, mark in markers.items()]
    keys.append((gaps.axhline(tolerance, color=style.INK, linestyle=":", linewidth=1), "tolerance"))
    # Linear near 0, where a logarithm would show only rounding errors.
    widest = max(1.0, 100 * tolerance, *(item.gap for outcome in searched for item in outcome.trace.rounds))
    gaps.set_yscale("symlog", linthresh=style.decade(tolerance))
    gaps.set_ylim(-0.5 * style.decade(tolerance), 4 * widest)
    gaps.yaxis.get_major_locator().set_params(numticks=7)  # type: ignore[call-arg]
    gaps.set_xlim(0.5, max(len(outcome.trace.rounds) for outcome in searched) + 0.5)
    for axes, what in ((gaps, "Gap"), (costs, "Total cost")):
        style.quantity(axes.yaxis, style.money(case.currency, what))
        style.counting(axes.xaxis, "Round")
    style.legend(picture, keys)
    return style.finished(
        picture,
        case.name,
        "the search, round by round",
        f"Gap and total cost by round, in {case.currency}: {'; '.join(endings)}.",
        not_certified([_name(outcome) for outcome in searched if not outcome.certified]),
    )


def _name(outcome: Outcome) -> str:
    return outcome.method or label_of(outcome.design)
