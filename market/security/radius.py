"""The radius of the Wasserstein ball, chosen by cross-validation on the samples at its centre."""

from dataclasses import replace

import numpy as np
import pandas as pd

from market.game.options import Options
from market.realtime.wind import errors_of
from market.security.bands import Weather, band_cost, weather_of
from market.security.design import TwoStage
from market.security.redispatch import Redispatch
from market.security.stages import FirstStage
from network import CaseError, Security

_SHARES = (0.0, 0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1.0)
"""Of the mean standard deviation."""
_GAP = 1e-4
_LEAST_SAMPLES = 4


def choose_radius(first: FirstStage, options: Options, *, dne: bool) -> tuple[float, pd.DataFrame]:
    """Of the radii whose promise holds on held-out samples, the cheapest there. Also the table of those tried.

    Each half of the samples sets bands that the other half meets. Outages and binary commitment are left out.
    """
    std, weather = errors_of(first.game.case).std, weather_of(first)
    if len(weather.samples) < _LEAST_SAMPLES:
        raise CaseError(f'"auto" needs at least {_LEAST_SAMPLES} samples in [security]', field="radius")
    halves = [replace(weather, samples=half) for half in np.array_split(weather.samples, 2)]
    scale, options = float(std[std > 0].mean()) if std.any() else 0.0, replace(options, commitment="relaxed")
    tried, best = {}, None
    for radius in dict.fromkeys(float(f"{share * scale:.2g}") for share in _SHARES):
        folds = [_fold(first, radius, fit, test, options, dne=dne) for fit, test in (halves, halves[::-1])]
        promised, held_out = tried[radius] = np.mean(folds, axis=0)
        noise = _GAP * abs(held_out)
        if best is not None and held_out > tried[best][1] - noise:
            break
        if promised >= held_out - noise:
            best = radius
    table = pd.DataFrame.from_dict(tried, orient="index", columns=["promised", "held_out"]).rename_axis("radius")
    return max(tried) if best is None else best, table


def _fold(
    first: FirstStage, radius: float, fit: Weather, test: Weather, options: Options, *, dne: bool
) -> tuple[float, float]:
    rules = first.game.case.assumed(Security).replace(radius=radius)
    found = TwoStage(first, rules, outages=False, dne=dne, weather=fit).solve(options, _GAP)
    errors = float(Redispatch(band_cost(first, test, 0.0), 0).cost(found.z).values.sum())
    return found.cost, found.cost - found.parts["renewable_errors"] + errors
