"""What can fail, how likely that is, and the worst expectation that the probabilities' intervals allow."""

import math
from collections.abc import Sequence

import numpy as np
from scipy import sparse

from market.programs.program import Program, Vector
from market.programs.solver import Simplex
from market.realtime.days import Outage
from network import Case, CaseError, Line, PowerLink, Security
from network.grid import islands
from network.kirchhoff import check_lines_can_fail
from network.units import Flexible


def outages_of(case: Case) -> list[Outage]:
    check_lines_can_fail(case.every(Line))
    return [entry for entry in case.entries if isinstance(entry, Flexible | Line | PowerLink) and entry.outage_rate]


def cut_off(case: Case, outage: Outage | None, t: int) -> set[str]:
    """The buses that an outage in period `t` parts from the larger share of their grid."""
    if not isinstance(outage, Line | PowerLink) or not outage.in_service(t):
        return set()
    branches = [branch for branch in (*case.every(Line), *case.every(PowerLink)) if branch.in_service(t)]
    parts = islands(case.places("power"), [branch for branch in branches if branch is not outage])
    first, second = (next(part for part in parts if end in part) for end in outage.ends)
    return set() if first is second else set(first if len(first) < len(second) else second)


class Probabilities:
    """p[c, t] = nominal[c] + radius[c] v[c, t], with |v| <= 1 and within both budgets. No outage takes the rest."""

    def __init__(self, outages: Sequence[Outage], rules: Security, periods: int) -> None:
        self.rules, self.periods, self.count = rules, periods, len(outages)
        self.nominal = np.array([-math.expm1(-outage.outage_rate * rules.lead_time) for outage in outages])
        if (most := self.nominal.sum() * (1 + rules.spread)) > 1:
            raise CaseError(
                f"the outages' probabilities can sum to {most:.3g}; give rates per hour", field="outage_rate"
            )
        self._radius = np.repeat(rules.spread * self.nominal, periods)
        by_period = sparse.kron(np.ones((1, self.count)), sparse.eye_array(periods))
        self._sums = sparse.vstack([by_period, sparse.kron(sparse.eye_array(self.count), np.ones((1, periods)))])
        self._budgets = np.repeat([rules.period_budget, rules.budget], [periods, self.count])
        size, rows = len(self._radius), len(self._budgets)
        sizes = Program(np.zeros(size), self._sums, np.zeros(rows), self._budgets, np.zeros(size), np.ones(size))
        self._worst = Simplex(sizes) if size else None

    def worst(self, costs: Vector) -> Vector:
        """The probabilities that make the expectation of `costs` greatest. Both go by outage, and then by period."""
        if self._worst is None:
            return np.zeros(0)
        self._worst.set_cost(-self._radius * np.abs(costs))
        moves: Vector = self._radius * np.sign(costs) * self._worst.solve().x
        return np.asarray(np.repeat(self.nominal, self.periods) + moves)
