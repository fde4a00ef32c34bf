"""The heat network as a store."""

from matplotlib.figure import Figure

from market import Outcome
from market.results.tables import stored_heat
from network import CaseError
from scenarios.plots import style
from scenarios.plots.panels import Keys, done, labelled, over_time
from scenarios.plots.views import caveat, design_label, expect, outcomes
from scenarios.studies.comparison import Comparison
from scenarios.studies.offer import Offer


def plot_stored_heat(result: Outcome | Comparison | Offer) -> Figure:
    """The heat in the pipes in MWh above 0 °C, and their charging rate in MW, for each design or for an offer."""
    expect(result, Outcome, Comparison, Offer)
    if result.pipes.empty if isinstance(result, Offer) else result.case.pipework is None:
        raise CaseError("this result has no pipes")
    if isinstance(result, Offer):
        tables = [("offer", result.certified, result.pipes)]
    else:
        tables = [(o.design, o.certified, stored_heat(o.case, o.temperatures)) for o in outcomes(result)]
    picture, (level, rate), timeline = over_time(result.case, labels := ["Stored heat, MWh", "Charging rate, MW"])
    keys: Keys = []
    for design, certified, table in tables:
        first = table["stored_heat"].iloc[0] - result.case.step_hours * table["charging_rate"].iloc[0]
        level.plot(
            timeline.at(range(len(table) + 1)), [first, *table["stored_heat"]], label=design, **style.line(design)
        )
        (line,) = rate.plot(
            timeline.edges, timeline.steps(table["charging_rate"]), drawstyle="steps-post", **style.line(design)
        )
        keys.append((line, design_label(design, certified)))
    rate.axhline(0, color=style.MUTED, linewidth=0.8)
    labelled([level, rate], labels, timeline)
    shown, description = "heat in the pipes", "Stored heat and its rate of change over time."
    if isinstance(result, Offer):
        return done(picture, result, keys, shown, description)
    style.legend(picture, keys)
    return style.finished(picture, result.case.name, shown, description, caveat(result))
