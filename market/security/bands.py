"""The cost of a band: regulation inside it, shedding below and spill above, at the worst errors in a Wasserstein ball."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from market.program import Matrix, Vector, joined
from market.security.stages import FirstStage
from network import Balancing, Security


@dataclass(frozen=True)
class Weather:
    """Available power in MW, by plant and then period: a row of `samples` for each day, and what is possible at all."""

    samples: Vector
    least: Vector
    most: Vector


def weather_of(first: FirstStage) -> Weather:
    case = first.game.case
    errors, rules = case.wind_errors, case.assumed(Security)
    if errors is None:
        forecast = first.game.program.upper[first.wind]
        return Weather(forecast[None], forecast, forecast)
    if errors.samples is None:
        drawn = errors.draw(rules.samples, np.random.default_rng(case.assumed(Balancing).seed))
    else:
        drawn = errors.samples[np.unique(np.linspace(0, len(errors.samples) - 1, rules.samples).round().astype(int))]
    samples, reach = errors.available(drawn), rules.support * errors.std
    least, most = (errors.available(errors.mean + sign * reach) for sign in (-1, 1))
    return Weather(samples, np.minimum(least, samples.min(axis=0)), np.maximum(most, samples.max(axis=0)))


def band_cost(first: FirstStage, weather: Weather) -> tuple[Vector, Matrix, Vector, Vector]:
    """A minimum over new columns: their costs, rows over [first stage, new] with their least values, and lower bounds.

    The loss is convex in the available power a, so the worst move of a sample is none, or to an end of the support
    (Mohajerin Esfahani and Kuhn). Columns: each ball's multiplier, the loss at both ends, and at each sample.
    """
    game, case = first.game, first.game.case
    rules, (days, size), hours = case.assumed(Balancing), weather.samples.shape, case.step_hours
    prices = first.plain.duals[joined(game.balances["power", case.place_of(p, "power")].rows for p in first.plants)]
    saved = np.clip(prices - rules.redispatch_price, -rules.spill_price, case.shortage_price)
    paid = np.clip(prices + rules.redispatch_price, saved, case.shortage_price)
    shed, spill = np.full(size, case.shortage_price), np.full(size, rules.spill_price)
    schedule, lower, upper = (first.pick(at) for at in (first.wind, *first.ends.values()))

    def times(weights: Vector, columns: Matrix) -> Matrix:
        return sparse.diags_array(weights) @ columns

    # Each line of the loss: its part in the first stage, and its slope in a.
    lines = [
        (times(paid, schedule) + times(shed - paid, lower), -shed),
        (times(paid, schedule), -paid),
        (times(saved, schedule), -saved),
        (times(saved, schedule) - times(saved + spill, upper), spill),
    ]
    points = np.vstack([weather.least, weather.most, weather.samples])
    losses, nothing = sparse.eye_array(points.size, format="csr"), sparse.csr_array((points.size, size))
    rows = [[-sparse.vstack([part] * len(points)), nothing, losses] for part, _ in lines]
    least = [(slope * points).ravel() for _, slope in lines]
    for end in (0, 1):
        distance = sparse.vstack([sparse.diags_array(np.abs(day - points[end])) for day in weather.samples])
        rows.append(
            [None, distance, losses[2 * size :] - sparse.vstack([losses[end * size : (end + 1) * size]] * days)]
        )
        least.append(np.zeros(days * size))
    sizes = [size, 2 * size, days * size]
    cost = hours * np.repeat([case.assumed(Security).radius, 0, 1 / days], sizes)
    return cost, sparse.block_array(rows), np.concatenate(least), np.repeat([0, -np.inf, -np.inf], sizes)
