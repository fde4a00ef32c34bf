"""Mean-CVaR of sales over a Wasserstein ball of prices, as a transformation of any program."""

from typing import Annotated

import numpy as np
from scipy import sparse

from market.programs.program import Matrix, Program, Vector
from network import CaseError
from network.schema import Efficiency, Flag, Fraction, NonNegative, Number, Record, about, check_order


class Stance(Record):
    """Maximise the worst case of (1 - beta) mean profit + beta mean profit in the worst `tail` share of outcomes."""

    beta: Annotated[Fraction, about("The weight of the tail.")] = 0.5
    tail: Annotated[Efficiency, about("The share of outcomes in it.")] = 0.05
    radius: Annotated[NonNegative, about("Of the ball, in the 1-norm.", "money/MWh")] = 0.0
    whole_day: Annotated[Flag, about("One ball and one tail for the day, and not for each period.")] = False
    price_min: Annotated[Number | None, about("No price lies below it.", "money/MWh")] = None
    price_max: Annotated[Number | None, about("No price lies above it.", "money/MWh")] = None

    @property
    def steepness(self) -> float:
        """How much the objective can lose for each unit of revenue that is taken from the worst outcomes."""
        return 1 - self.beta + self.beta / self.tail

    @property
    def has_closed_form(self) -> bool:
        bounded = self.price_min is not None or self.price_max is not None
        return not (self.whole_day and (self.beta or self.radius)) and not (bounded and self.radius)

    def blend(self, outcomes: Vector) -> Vector:
        """The mean and the lower tail of each column, weighted."""
        return np.asarray((1 - self.beta) * outcomes.mean(axis=0) + self.beta * tail_mean(outcomes, self.tail))

    def score(self, profits: Vector) -> float:
        """The objective on given days, without any ball. `profits` has a row for each day, by period."""
        return float(self.blend(profits.sum(axis=1) if self.whole_day else profits).sum())

    def _check(self) -> None:
        check_order(self, "price_min", "price_max")


def tail_mean(outcomes: Vector, share: float) -> Vector:
    """The mean of the lowest `share` of each column. The outcome on the boundary counts in part."""
    weights = np.clip(share * len(outcomes) - np.arange(len(outcomes)), 0, 1)
    return np.asarray(weights @ np.sort(outcomes, axis=0) / weights.sum())


def selling(program: Program, sales: Matrix, prices: Vector, stance: Stance) -> Program:
    """The program that minimises its cost less the worth of `sales` x, in MWh by period, at past days' `prices`."""
    for field, wrong in (
        ("price_min", stance.price_min is not None and prices.min() < stance.price_min),
        ("price_max", stance.price_max is not None and prices.max() > stance.price_max),
    ):
        if wrong:
            raise CaseError(f"must hold the past prices, from {prices.min():g} to {prices.max():g}", field=field)
    return (closed_form if stance.has_closed_form else full_form)(program, sales, prices, stance)


def closed_form(program: Program, sales: Matrix, prices: Vector, stance: Stance) -> Program:
    """The samples drop out: the schedule is the best at one cautious price for sales, and another for purchases."""
    caution = stance.radius * stance.steepness
    earned, paid = stance.blend(prices) - caution, -stance.blend(-prices) + caution
    priced, periods = program.with_cost(program.cost - sales.T @ earned), len(earned)
    if (sales @ program.lower >= 0).all():
        return priced
    bought = priced.with_columns(paid - earned)
    return bought.with_rows(
        sparse.hstack([sales, sparse.eye_array(periods)]), np.zeros(periods), np.full(periods, np.inf)
    )


def full_form(program: Program, sales: Matrix, prices: Vector, stance: Stance) -> Program:
    """Mohajerin Esfahani and Kuhn's LP, for a loss that is the greater of two lines.

    New columns: sales y; each ball's threshold and multiplier; a loss s for each day and ball; and, for each line and
    period, multipliers of the two price bounds. With a box and the 1-norm, those are the same for all days.
    """
    days, periods = prices.shape
    balls = sparse.csr_array(np.ones((1, periods))) if stance.whole_day else sparse.eye_array(periods, format="csr")
    count, eye = balls.shape[0], sparse.eye_array(periods)

    def by_day(weights: Vector) -> Matrix:
        return sparse.kron(np.ones((days, 1)), balls).multiply(np.repeat(weights, count, axis=0))

    to_floor = by_day(prices - (prices if stance.price_min is None else stance.price_min))
    to_cap = by_day((prices if stance.price_max is None else stance.price_max) - prices)
    each_ball = sparse.kron(np.ones((days, 1)), sparse.eye_array(count))
    lines = (1 - stance.beta, stance.beta), (stance.steepness, stance.beta * (1 - 1 / stance.tail))
    rows: list[list[Matrix]] = [[sales, -eye, *[None] * 7]]
    for number, (slope, weight) in enumerate(lines):

        def own(*pair: Matrix, number: int = number) -> list[Matrix]:
            return [*pair, None, None] if number == 0 else [None, None, *pair]

        losses = sparse.eye_array(days * count)
        rows.append([None, slope * by_day(prices), -weight * each_ball, None, losses, *own(-to_floor, -to_cap)])
        rows += [[None, sign * slope * eye, None, balls.T, None, *own(-sign * eye, sign * eye)] for sign in (1, -1)]
    sizes = [periods, count, count, days * count, *[periods] * 4]
    bounded = [np.inf if bound is not None else 0 for bound in (stance.price_min, stance.price_max)] * 2
    wide = program.with_columns(
        np.repeat([0, 0, stance.radius, 1 / days, 0, 0, 0, 0], sizes),
        np.repeat([-np.inf, -np.inf, 0, -np.inf, 0, 0, 0, 0], sizes),
        np.repeat([np.inf] * 4 + bounded, sizes),
    )
    matrix = sparse.block_array(rows)
    upper = np.where(np.arange(matrix.shape[0]) < periods, 0, np.inf)
    return wide.with_rows(matrix, np.zeros(matrix.shape[0]), upper)
