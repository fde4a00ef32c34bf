"""A band's cost: regulation inside it, shedding below and spill above, at the worst errors in a Wasserstein ball."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from market.programs.program import Matrix, Program, Vector, joined
from market.security.stages import FirstStage, Recourse
from network import Balancing, Security

_CURTAILED = 1e-6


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


def band_cost(first: FirstStage, weather: Weather, radius: float) -> Recourse:
    """An LP that parts by plant and period, and whose cost is the band's.

    The loss is convex in the available power a, so the worst move of a sample is none, or to an end of the support
    (Mohajerin Esfahani and Kuhn). Columns: each ball's multiplier, the loss at both ends, and at each sample.
    """
    game, case = first.game, first.game.case
    rules, (days, size), hours = case.assumed(Balancing), weather.samples.shape, case.step_hours
    prices = first.plain.duals[joined(game.balances["power", case.place_of(p, "power")].rows for p in first.plants)]
    # The schedule pays a plant's own cost, so each MWh more or less counts net of that.
    own = game.program.cost[first.wind] / hours
    shed, spill = np.maximum(case.shortage_price - own, 0), np.full(size, rules.spill_price)
    saved = np.clip(prices - own - rules.redispatch_price, -rules.spill_price, shed)
    # A curtailed plant sets the price itself, which then says nothing of what taking more of its power costs.
    forecast = game.program.upper[first.wind]
    saved[first.plain.x[first.wind] < forecast - _CURTAILED] = -rules.spill_price
    paid = np.clip(np.maximum(prices + rules.redispatch_price, first.shortfall_price) - own, saved, shed)
    schedule, lower, upper = (first.pick(at) for at in (first.wind, *first.ends.values()))

    def times(weights: Vector, columns: Matrix) -> Matrix:
        return sparse.diags_array(weights) @ columns

    # Each line of the loss: its part in the first stage, its slope in a, and its constant. Fuel is saved only by
    # power above the forecast, or scheduling too little would pass for a sale at a fixed price. Where more power
    # costs money, all that is above the schedule does.
    lines = [
        (times(paid, schedule) + times(shed - paid, lower), -shed, 0),
        (times(paid, schedule), -paid, 0),
        (times(np.minimum(saved, 0), schedule), -saved, np.maximum(saved, 0) * forecast),
        (times(saved, schedule) - times(saved + spill, upper), spill, 0),
    ]
    points = np.vstack([weather.least, weather.most, weather.samples])
    losses, nothing = sparse.eye_array(points.size, format="csr"), sparse.csr_array((points.size, size))
    rows = [[nothing, losses] for _ in lines]
    for end in (0, 1):
        distance = sparse.vstack([sparse.diags_array(np.abs(day - points[end])) for day in weather.samples])
        rows.append([distance, losses[2 * size :] - sparse.vstack([losses[end * size : (end + 1) * size]] * days)])
    least = np.concatenate(
        [*((slope * points + constant).ravel() for _, slope, constant in lines), np.zeros(2 * days * size)]
    )
    given = [*(-part for part, *_ in lines for _ in points), sparse.csr_array((2 * days * size, first.size))]
    sizes = [size, 2 * size, days * size]
    cost = hours * np.repeat([radius, 0, 1 / days], sizes)
    bounds = np.repeat([0, -np.inf, -np.inf], sizes), np.full(len(cost), np.inf)
    return Recourse(
        Program(cost, sparse.block_array(rows, format="csr"), least, np.full(len(least), np.inf), *bounds),
        sparse.vstack(given, format="csr"),
        sparse.csr_array((size, first.size)),
        np.arange(len(least)) % size,
        np.arange(len(cost)) % size,
    )
