"""Fuel use and CO2, which follow from the dispatch."""

import numpy as np
import pandas as pd

from market.game.game import Game
from market.programs.program import Vector
from market.results.tables import Dispatch
from network import Case, Fuel, Trade, Unit
from network.entry import CARRIERS
from network.units import Fired


def fired_units(case: Case) -> list[tuple[Fired, Fuel]]:
    return [(unit, fuel) for unit in case.every(Fired) if (fuel := case.fuel_of(unit))]


def counts_co2(case: Case) -> bool:
    return any(fuel.co2 != 0 for _, fuel in fired_units(case))


def uncounted_units(case: Case) -> list[Unit]:
    """Those that may emit but have no fuel, if the case counts CO2 at all."""
    if not counts_co2(case):
        return []
    return [*(unit for unit in case.every(Fired) if unit.fuel is None), *case.every(Trade)]


def uncounted_output(case: Case, dispatch: Dispatch) -> float:
    """Their MWh of power and heat, less exports."""
    names = [unit.name for unit in uncounted_units(case)]
    return case.step_hours * sum(float(dispatch[carrier][names].to_numpy().sum()) for carrier in CARRIERS)


def fuel_burnt(case: Case, dispatch: Dispatch) -> pd.DataFrame:
    """MWh in each period, with a column for each unit that has a fuel."""
    burnt = {
        unit.name: case.step_hours
        * sum(rate * dispatch[c][unit.name].to_numpy() for c, rate in unit.fuel_rates.items())
        for unit, _ in fired_units(case)
    }
    return pd.DataFrame(burnt, dispatch.power.index, dtype=float).rename_axis(columns="unit")


def emitted(case: Case, burnt: pd.DataFrame) -> "pd.Series[float]":
    """Tonnes by unit."""
    tonnes = {
        unit.name: burnt[unit.name].to_numpy() @ case.horizon.spread(fuel.co2)[: len(burnt)]
        for unit, fuel in fired_units(case)
    }
    return pd.Series(tonnes, dtype=float, name="emissions").rename_axis("unit")


def by_fuel(case: Case, burnt: pd.DataFrame) -> "pd.Series[float]":
    use = dict.fromkeys((fuel.name for fuel in case.fuels), 0.0)
    for unit, fuel in fired_units(case):
        use[fuel.name] += float(burnt[unit.name].sum())
    return pd.Series(use, dtype=float, name="fuel_use").rename_axis("fuel")


def emission_rates(game: Game, kept: int) -> Vector:
    """Tonnes for each variable of a game, in its first `kept` periods."""
    case, rates = game.case, np.zeros(len(game.variables))
    for unit, fuel in fired_units(case):
        co2 = case.step_hours * np.array(case.horizon.spread(fuel.co2)[:kept])
        for carrier, rate in unit.fuel_rates.items():
            rates[game.delivered[unit.name][carrier][:kept]] = rate * co2
    return rates
