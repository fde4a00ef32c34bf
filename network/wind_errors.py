"""The moments of a case's wind and solar errors, and days drawn from them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from network.errors import CaseError
from network.horizon import Horizon
from network.limits import MAX_ERRORS
from network.uncertainty import Shape, WindError
from network.units import Renewable

Array = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class WindErrors:
    """Errors in MW: real power less the forecast. A vector runs through one plant's periods, then the next one's."""

    plants: tuple[Renewable, ...]
    horizon: Horizon
    mean: Array
    covariance: Array
    samples: Array | None = None
    """A row for each day that the moments come from."""

    @property
    def forecast(self) -> Array:
        return np.concatenate([self.horizon.spread(plant.available) for plant in self.plants])

    @property
    def capacity(self) -> Array:
        sizes = [np.inf if plant.capacity is None else plant.capacity for plant in self.plants]
        return np.repeat(sizes, self.horizon.periods)

    @property
    def std(self) -> Array:
        return np.asarray(np.sqrt(self.covariance.diagonal().clip(0)))

    @cached_property
    def root(self) -> Array:
        """L with L L' = covariance. It is triangular where it can be, so that a skew keeps its direction."""
        varying, root = np.ix_(self.std > 0, self.std > 0), np.zeros_like(self.covariance)
        try:
            root[varying] = np.linalg.cholesky(self.covariance[varying])
        except np.linalg.LinAlgError:
            values, vectors = np.linalg.eigh(self.covariance[varying])
            root[varying] = vectors * np.sqrt(values.clip(0)) @ vectors.T
        return root

    def draw(self, days: int, random: np.random.Generator, shape: Shape = "gaussian") -> Array:
        """A row for each day. Skewed errors are made of centred exponentials, and their long tail is a shortfall."""
        size = days, len(self.mean)
        noise = random.standard_normal(size) if shape == "gaussian" else 1 - random.standard_exponential(size)
        return np.asarray(self.mean + noise @ self.root.T)

    def total_range(self, deviations: float) -> tuple[Array, Array]:
        """How far all plants together may fall below and rise above their forecast, MW by period."""
        periods = self.horizon.periods
        blocks = self.covariance.reshape(len(self.plants), periods, len(self.plants), periods)
        reach = deviations * np.sqrt(np.einsum("ptqt->t", blocks).clip(0))
        bias, forecast, capacity = (
            v.reshape(-1, periods).sum(axis=0) for v in (self.mean, self.forecast, self.capacity)
        )
        return np.clip(reach - bias, 0, forecast), np.clip(reach + bias, 0, capacity - forecast)

    def available(self, errors: Array) -> Array:
        """The real power that goes with some errors, within 0 and each plant's capacity."""
        return np.clip(self.forecast + errors, 0, self.capacity)


def wind_errors(plants: Sequence[Renewable], table: WindError, horizon: Horizon) -> WindErrors | None:
    """None if the case states no errors. Raises `CaseError` if they cannot be."""
    stated = [plant for plant in plants if plant.error_std is not None or plant.error_mean is not None]
    whole = next((key for key in ("samples", "covariance") if getattr(table, key) is not None), None)
    if not stated and not whole:
        if table.given():
            raise CaseError("no plant has an error_std for it to apply to", entry=table.entry)
        return None
    if not plants:
        raise CaseError("the case has no wind or solar plant", entry=table.entry)
    if (size := len(plants) * horizon.periods) > MAX_ERRORS:
        raise CaseError(f"plants times periods are {size:,}; the limit is {MAX_ERRORS:,}", entry=table.entry)
    for plant in stated:
        for key in ("error_std", "error_mean")[: {"samples": 2, "covariance": 1, None: 0}[whole]]:
            if getattr(plant, key):
                raise CaseError(f"cannot go with the {whole} of {table.entry}", entry=plant.entry, field=key)
    try:
        if table.samples is not None:
            return _estimated(tuple(plants), horizon, np.array(table.samples))
        mean = np.concatenate([horizon.spread(plant.error_mean or 0.0) for plant in plants])
        return WindErrors(tuple(plants), horizon, mean, _covariance(plants, table, horizon))
    except CaseError as error:
        raise error.within(entry=table.entry, field=whole or "correlation") from None


def _estimated(plants: tuple[Renewable, ...], horizon: Horizon, samples: Array) -> WindErrors:
    size = len(plants) * horizon.periods
    if samples.shape[1] != size:
        raise CaseError(
            f"a day has {samples.shape[1]} values, but {len(plants)} plants in {horizon.periods} periods need {size}"
        )
    if len(samples) <= size:
        raise CaseError(
            f"too few samples: {len(samples)} days cannot give the covariance of {size} errors, and a policy would "
            f"take the gaps for certainty; give at least {size + 1} days, or state error_std"
        )
    return WindErrors(plants, horizon, samples.mean(axis=0), np.atleast_2d(np.cov(samples.T)), samples)


def _covariance(plants: Sequence[Renewable], table: WindError, horizon: Horizon) -> Array:
    count, steps = len(plants), np.arange(horizon.periods)
    in_time = table.autocorrelation ** (horizon.step_hours * np.abs(steps[:, None] - steps))
    if table.covariance is None:
        if count > 1 and table.correlation < -1 / (count - 1):
            least = f"{count} plants cannot be correlated below {-1 / (count - 1):.3g}"
            raise CaseError(f"makes a covariance that is not positive semidefinite: {least}")
        std = np.concatenate([horizon.spread(plant.error_std or 0.0) for plant in plants])
        return np.asarray(np.outer(std, std) * np.kron(np.where(np.eye(count), 1, table.correlation), in_time))
    given = np.array(table.covariance)
    if given.shape not in ((count, count), (count * len(steps),) * 2):
        sizes = " or ".join(dict.fromkeys(map(str, (count, count * len(steps)))))
        raise CaseError(f"has {given.shape[0]} rows of {given.shape[1]}, but must be square, of size {sizes}")
    scale = np.abs(given).max()
    if len(uneven := np.argwhere(np.abs(given - given.T) > 1e-6 * scale)):
        raise CaseError("is not symmetric: row {0}, column {1} differs from row {1}, column {0}".format(*uneven[0] + 1))
    if (least := np.linalg.eigvalsh(given)[0]) < -1e-9 * scale:
        raise CaseError(f"is not positive semidefinite: some sum of errors would have the variance {least:.4g}")
    if len(given) > count and table.autocorrelation:
        raise CaseError("cannot go with a covariance over all periods", field="autocorrelation")
    return np.asarray(np.kron(given, in_time) if len(given) == count else given, dtype=float)
