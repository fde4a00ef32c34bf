"""Do-not-exceed bands."""

from matplotlib.figure import Figure

from network import CaseError
from network.units import Renewable
from scenarios.report.pictures import style
from scenarios.report.pictures.lettering import short
from scenarios.report.pictures.panels import Keys, done, labelled, over_time
from scenarios.report.views import expect
from scenarios.studies.secure.result import SecureDispatch

_MOST_PLANTS = 4


def plot_bands(result: SecureDispatch) -> Figure:
    """For up to four of the largest wind and solar plants: the band, the schedule and the forecast, in MW."""
    expect(result, SecureDispatch)
    plants = sorted(result.case.every(Renewable), key=lambda plant: -result.band_upper[plant.name].sum())[:_MOST_PLANTS]
    if not plants:
        raise CaseError("the case has no wind or solar plant")
    picture, panels, timeline = over_time(result.case, labels := [f"{short(plant.name)}, MW" for plant in plants])
    for axes, plant in zip(panels, plants, strict=True):
        low, high = (timeline.steps(table[plant.name]) for table in (result.band_lower, result.band_upper))
        keys: Keys = [
            (
                axes.fill_between(timeline.edges, low, high, step="post", facecolor="#4477aa", alpha=0.3, label="band"),
                "band",
            )
        ]
        forecast = result.case.horizon.spread(plant.available)
        for label, values, dashes in (("schedule", result.power[plant.name], "-"), ("forecast", forecast, ":")):
            (line,) = axes.plot(timeline.edges, timeline.steps(values), dashes, drawstyle="steps-post", color=style.INK)
            keys.append((line, label))
    labelled(panels, labels, timeline)
    shown = "do-not-exceed bands" if result.settings["dne"] else "output that the reserves cover"
    return done(picture, result, keys, shown, "Each plant's band over time, with its schedule and forecast.")
