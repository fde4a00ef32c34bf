"""Offers judged on days that they have not seen."""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from market.game.game import Point
from market.offering.producer import Bid, at_the_market
from market.offering.risk import Stance, tail_mean
from market.programs.program import Vector
from market.realtime.days import unseen_days
from market.realtime.orders import Orders
from market.realtime.promises import Promise, tank_promises
from market.results.statistics import margin_of
from network import CaseError

Bidder = Callable[[Vector, Stance], Bid]
FOLDS = 5
TRIALS = 10
SAMPLES = (7, 30, 90)
BETAS = (0.0, 0.1, 0.25, 0.5, 0.75, 1.0)
CHOSEN = "cross-validated"
_RESAMPLES = 100


def radii_for(prices: Vector, stance: Stance) -> list[float]:
    """Those that lower the cautious price by 0 to 1 standard deviation of the prices."""
    unit = float(prices.std(axis=0).mean()) / stance.steepness
    return list(dict.fromkeys(float(f"{share * unit:.2g}") for share in (0, 0.1, 0.25, 0.5, 1)))


def cross_validated(bidder: Bidder, prices: Vector, stance: Stance, radii: Sequence[float]) -> "pd.Series[float]":
    """For each radius, the objective over all days when each was left out of the offer that meets it."""
    if len(prices) < 2:
        raise CaseError("cannot be chosen from a one-day history; give a number, or more days", field="radius")
    # Folds are runs of days, since neighbours are alike and would give each other away.
    folds = np.array_split(np.arange(len(prices)), min(FOLDS, len(prices)))

    def score(trial: Stance) -> float:
        return trial.score(np.vstack([bidder(np.delete(prices, f, axis=0), trial).profits(prices[f]) for f in folds]))

    return pd.Series({radius: score(stance.replace(radius=radius)) for radius in radii}, name="objective")


def best_radius(scores: "pd.Series[float]") -> float:
    """The smallest of those that score best."""
    return float(scores.index[scores >= scores.max() - 1e-9 * abs(scores.max())].min())


def offer_promises(bidder: Bidder, bid: Bid, prices: Vector, stance: Stance) -> list[Promise]:
    """An offer from all but the last of the past days meets those. The tanks of `bid` meet the real heat demand."""
    case, promises = bid.game.case, []
    if len(prices) >= 2 * FOLDS:
        first = len(prices) - len(prices) // FOLDS
        trial = bidder(prices[:first], stance)
        profits = trial.profits(prices[first:])
        noise = np.hypot(_error_of(stance, trial.profits(prices[:first])), _error_of(stance, profits))
        margin = 2 * float(noise) + 1e-6 * abs(trial.objective)
        name = f"The objective on the last {len(profits):,} days, offered from the others"
        promises.append(Promise(name, case.currency, trial.objective, stance.score(profits), margin, at_least=True))
    orders = Orders(at_the_market(bid.game), Point(bid.x, bid.game.origin().duals))
    return promises + tank_promises(orders, unseen_days(case))


def _error_of(stance: Stance, profits: Vector) -> float:
    """The standard error of a score, by a bootstrap over runs of days, since neighbours are alike."""
    days, run = len(profits), int(np.sqrt(len(profits)))
    firsts = np.random.default_rng(0).integers(days, size=(_RESAMPLES, days // run, 1))
    return float(np.std([stance.score(profits[runs.ravel() % days]) for runs in firsts + np.arange(run)]))


class WalkForward:
    """Each trial makes an offer from the days before an origin, and meets the days from there to the next origin."""

    def __init__(self, bidder: Bidder, prices: Vector, stance: Stance) -> None:
        self.bidder, self.prices, self.stance = bidder, prices, stance
        self.sizes = [size for size in SAMPLES if size <= len(prices) // 2]
        if not self.sizes:
            cause = f"needs at least {2 * SAMPLES[0]} days of prices, and the history has {len(prices)}"
            raise CaseError(cause, field="assess")
        ahead = np.arange(self.sizes[-1], len(prices))
        self.tests = np.array_split(ahead, min(TRIALS, len(ahead) // 3))

    def by_radius(self) -> pd.DataFrame:
        """A row for each number of samples and radius. `gain` is in the objective, against the sample average."""
        radii, rows = radii_for(self.prices[: self.sizes[-1]], self.stance), {}

        def chosen(past: Vector) -> Stance:
            return self.stance.replace(radius=best_radius(cross_validated(self.bidder, past, self.stance, radii)))

        for size in self.sizes:
            trials = {f"{r:g}": self._trials(size, lambda _, r=r: self.stance.replace(radius=r)) for r in radii}  # type: ignore[misc]
            trials[CHOSEN] = self._trials(size, chosen)
            for radius, (figures, scores) in trials.items():
                gains = scores - trials["0"][1]
                rows[size, radius] = figures | {"gain": gains.mean(), "gain_margin": margin_of(gains)}
        return pd.DataFrame.from_dict(rows, orient="index").rename_axis(["samples", "radius"])

    def frontier(self) -> pd.DataFrame:
        """Mean and tail profit at each beta, with the most samples."""
        rows = {b: self._trials(self.sizes[-1], lambda _, b=b: self.stance.replace(beta=b))[0] for b in BETAS}  # type: ignore[misc]
        return pd.DataFrame.from_dict(rows, orient="index").rename_axis("beta")

    def _trials(self, size: int, stance_for: Callable[[Vector], Stance]) -> tuple[dict[str, float], Vector]:
        promised, scores, daily = [], [], []
        for test in self.tests:
            stance = stance_for(past := self.prices[test[0] - size : test[0]])
            bid = self.bidder(past, stance)
            profits = bid.profits(self.prices[test])
            promised.append(bid.objective)
            scores.append(stance.score(profits))
            daily += profits.sum(axis=1).tolist()
        figures = {
            "promised": np.mean(promised),
            "objective": np.mean(scores),
            "holds": np.mean(np.array(scores) >= np.array(promised) - 1e-6),
            "profit": np.mean(daily),
            "tail_profit": tail_mean(np.array(daily), self.stance.tail),
        }
        return {key: float(value) for key, value in figures.items()}, np.array(scores)
