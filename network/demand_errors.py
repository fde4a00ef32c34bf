"""Uncertain heat demand by the versatile distribution, F(x) = (1 + exp(-alpha (x - gamma)))^-beta."""

import math
from collections.abc import Iterable, Sequence
from functools import lru_cache

from network.errors import CaseError
from network.horizon import Horizon
from network.loads import HeatLoad

PUBLISHED = (
    (0.5, 0.6, 76.081, 0.354, 0.533),
    (0.6, 0.7, 66.364, 0.623, 0.635),
    (0.7, 0.8, 34.211, 1.063, 0.752),
)
"""From and to which share of the peak a forecast lies, then alpha, beta and gamma. Yu, Shen and Sun 2019, table 1."""
_LEAST_SAMPLES = 100


def quantile(share: float, alpha: float, beta: float, gamma: float) -> float:
    return gamma - math.log(math.expm1(-math.log(share) / beta)) / alpha


def fitted(values: Sequence[float]) -> tuple[float, float, float]:
    """Alpha, beta and gamma by maximum likelihood."""
    import numpy as np
    from scipy.stats import genlogistic

    mean, spread = float(np.mean(values)), float(np.std(values))
    if spread < 1e-12:
        return math.inf, 1.0, mean
    beta, gamma, scale = genlogistic.fit((np.array(values) - mean) / spread)
    return float(1 / (scale * spread)), float(beta), float(mean + gamma * spread)


@lru_cache(maxsize=64)
def headroom(load: HeatLoad, horizon: Horizon) -> tuple[list[float], list[float]]:
    """How far the real demand may lie above and below the forecast at the load's confidence, MW by period."""
    forecast, periods = horizon.spread(load.demand), horizon.periods
    high, low = real_demand(load, horizon, [[load.confidence] * periods, [1 - load.confidence] * periods])
    above = [max(0.0, real - demand) for demand, real in zip(forecast, high, strict=True)]
    return above, [max(0.0, demand - real) for demand, real in zip(forecast, low, strict=True)]


def real_demand(load: HeatLoad, horizon: Horizon, shares: Iterable[Iterable[float]]) -> list[list[float]]:
    """The quantiles of real demand in MW, at `shares` that go by day and then period."""
    forecast = horizon.spread(load.demand)
    shapes: Sequence[Sequence[float]]
    if load.demand_samples is not None:
        scales, shapes = forecast, [fitted(_ratios(load.demand_samples, forecast))] * horizon.periods
    else:
        peak = load.peak_demand or 0.0
        scales = horizon.spread(peak)
        shapes = [_shape(load.demand_table or PUBLISHED, demand / peak, t) for t, demand in enumerate(forecast, 1)]
    return [
        [max(0.0, scale * quantile(share, *shape)) for share, scale, shape in zip(day, scales, shapes, strict=True)]
        for day in shares
    ]


def _ratios(samples: Sequence[Sequence[float]], forecast: Sequence[float]) -> list[float]:
    if len(samples[0]) != len(forecast):
        cause = f"a day has {len(samples[0])} values, but the case has {len(forecast)} periods"
        raise CaseError(cause, field="demand_samples")
    ratios = [real / demand for day in samples for real, demand in zip(day, forecast, strict=True) if demand]
    if len(ratios) < _LEAST_SAMPLES:
        cause = f"too few samples: {len(ratios)} values, and a fit needs {_LEAST_SAMPLES}"
        raise CaseError(cause, field="demand_samples")
    return ratios


def _shape(table: Sequence[Sequence[float]], level: float, period: int) -> Sequence[float]:
    for least, most, *shape in reversed(table):
        if least - 1e-9 <= level <= most + 1e-9:
            return shape
    covered = f"{min(row[0] for row in table):g} to {max(row[1] for row in table):g}"
    cause = f"is {level:.3g} of peak_demand in period {period}, but the table covers {covered}; give a demand_table"
    raise CaseError(cause, field="demand")
