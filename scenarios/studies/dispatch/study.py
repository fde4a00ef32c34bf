"""How a dispatch under wind errors is saved and shown."""

from collections.abc import Iterator
from functools import partial

import pandas as pd

from market.results.tables import QUANTITIES
from network.entry import CARRIERS
from scenarios.report.sections import Section, drawing, kit_picture
from scenarios.report.table_result import table_study
from scenarios.studies.dispatch.result import RobustDispatch
from scenarios.studies.dispatch.words import describe_dispatch

_picture = partial(drawing, f"{__package__}.pictures")


def sections(result: RobustDispatch) -> Iterator[Section]:
    yield Section("Schedule", [kit_picture("dispatch", result.outcome)])
    if len(result.replay):
        yield Section("Unseen days", [_picture("plot_violations", result)])
    if len(result.curve):
        yield Section("Cost against reliability", [_picture("plot_reliability", result)])
    if result.settings["risk"] != "none":
        yield Section("Policy", [kit_picture("reserves", result), _picture("plot_policy", result)])
    yield Section("Prices", [kit_picture("prices", result.outcome)])


def _schedule(result: RobustDispatch) -> pd.DataFrame:
    return pd.DataFrame({name: result.outcome.dispatch[name].stack() for name in QUANTITIES})


def _prices(result: RobustDispatch) -> pd.DataFrame:
    prices = {carrier: result.outcome.prices[carrier].rename_axis(columns="place").stack() for carrier in CARRIERS}
    return pd.DataFrame({"price": pd.concat(prices, names=["carrier"])})


STUDY = table_study("dispatch", RobustDispatch, describe_dispatch, sections, dispatch=_schedule, prices=_prices)
