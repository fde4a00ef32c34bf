"""Who holds reserve."""

from matplotlib.figure import Figure

from scenarios.report.figures import figure
from scenarios.report.pictures.panels import done, labelled, over_time, stacked
from scenarios.report.study import Result
from scenarios.report.views import reserve_view


def plot_reserves(result: Result) -> Figure:
    """Reserves in MW, stacked by unit, of a `RobustDispatch`, `Reserves` or `SecureDispatch`. Upward is above zero."""
    up, down, title = reserve_view(result)
    picture, (axes,), timeline = over_time(result.case, labels := ["Reserve, MW"])
    keys = stacked([(axes, up), (axes, -down)], timeline) if len(up) else []
    labelled([axes], labels, timeline)
    most = figure(up.sum(axis=1).max()) if len(up) else "0"
    return done(picture, result, keys, title, f"Reserves by unit over time. The most upward is {most} MW.")
