"""The heat network as a store."""

from matplotlib.figure import Figure

from network import CaseError
from scenarios.report.phrases import label_of
from scenarios.report.pictures import style
from scenarios.report.pictures.panels import Keys, labelled, over_time
from scenarios.report.views import Scheduled, design_label, not_certified, pipe_views


def plot_stored_heat(result: Scheduled) -> Figure:
    """The heat in the pipes in MWh above 0 °C, and their charging rate in MW, for each design or for an offer."""
    if not (tables := pipe_views(result)):
        raise CaseError("this result has no pipes")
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
    style.legend(picture, keys)
    caveat = not_certified([label_of(view.name) for view in tables if not view.certified])
    return style.finished(
        picture, result.case.name, "heat in the pipes", "Stored heat and its rate of change over time.", caveat
    )
