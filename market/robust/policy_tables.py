"""A policy as labelled tables."""

import numpy as np
import pandas as pd
from scipy import sparse

from market.results.tables import period_index
from market.robust.design import Hedged
from network import Chance
from network.uncertainty import safety_factor


def factors(hedged: Hedged) -> pd.DataFrame:
    """The factors that are not 0, per MW of shortfall. Periods count from 1."""
    policy, game = hedged.problem.policy, hedged.problem.game
    rows = [
        (label.owner, label.name, label.period + 1, policy.response.sources[area], period + 1, -factor)
        for column, signal, factor in zip(policy.column, policy.signal.tolist(), hedged.solved.factors, strict=True)
        if abs(factor) > 1e-7
        for label, (area, period) in [(game.variables[column], divmod(signal, policy.periods))]
    ]
    keys = ["unit", "quantity", "period", "area", "error_period"]
    return pd.DataFrame(rows, columns=[*keys, "factor"]).set_index(keys) if rows else pd.DataFrame()


def implied_reserves(hedged: Hedged, chance: Chance) -> pd.DataFrame:
    """MW each way, by unit. Wind and sun hold none."""
    game, root = hedged.problem.game, hedged.problem.errors.root
    safety = safety_factor(chance.risk, chance.epsilon)
    reserves = {
        name: safety * np.linalg.norm(hedged.movement[own["power"]] @ root, axis=1)
        for name, own in game.delivered.items()
        if "power" in own
    }
    reserves |= {plant.name: np.zeros(game.case.horizon.periods) for plant in hedged.problem.errors.plants}
    return pd.DataFrame(reserves, period_index(game.case))


def uncertainty_prices(hedged: Hedged) -> pd.DataFrame:
    """The duals of the factors' balance, per MW of standard deviation."""
    policy = hedged.problem.policy
    areas = list(dict.fromkeys(policy.response.areas))
    membership = [[float(own == area) for own in policy.response.areas] for area in areas]
    by_area = sparse.kron(np.array(membership), sparse.eye_array(policy.periods), format="csr")
    std = np.linalg.norm(by_area @ policy.response.sums @ hedged.problem.errors.root, axis=1)
    prices = np.divide(by_area @ hedged.solved.signal_prices, std, out=np.zeros(len(std)), where=std > 1e-6)
    return pd.DataFrame(prices.reshape(len(areas), -1).T, period_index(hedged.problem.game.case), areas)
