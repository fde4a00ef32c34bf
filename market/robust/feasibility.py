"""Why an epsilon is too small, and which one would do."""

import math
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from market.options import Options
from market.robust.chance import ChanceProgram
from market.solver import Deadline, Infeasible
from network import Chance

_STEPS = 9


def too_strict(problem: ChanceProgram, chance: Chance, options: Options) -> str:
    """The message for an infeasible program: families that conflict, and about the least epsilon that works."""
    deadline = Deadline(options.time_limit)
    game = problem.game
    # Only feasibility is asked, and without costs the calmest policy is found in few rounds.
    costless = replace(game, program=game.program.with_cost(np.zeros(len(game.variables))))
    plain = replace(problem, game=costless, factor_cost=np.ones(len(problem.policy)))

    def feasible(asked: Chance, without: Collection[str] = ()) -> bool:
        try:
            plain.solve(plain.safety(asked, without), deadline, binary=options.binary)
        except Infeasible:
            return False
        return True

    families = list(dict.fromkeys(problem.limits.families.tolist()))
    if not feasible(chance, families):
        return f'at any epsilon, the units that the policy "{chance.policy}" moves cannot balance the errors'
    innocent: list[str] = []
    for family in reversed(families):
        if not feasible(chance, [*innocent, family]):
            innocent.append(family)
    guilty = [family for family in families if family not in innocent]

    def at_least(epsilon: float) -> Chance:
        own = {family: max(epsilon, value) for family, value in chance.family_epsilon}
        return chance.replace(epsilon=max(epsilon, chance.epsilon), family_epsilon=own)

    asked = low = min(map(chance.epsilon_of, guilty))
    high = 0.49 if chance.risk == "gaussian" else 0.99
    together = " together" * (len(guilty) > 1)
    text = f"epsilon {asked:g} is too small for the limits of {' and '.join(guilty)}{together}"
    if not feasible(at_least(high)):
        return f"{text}, and so is {high:g}: they leave no room for errors of this size"
    for _ in range(_STEPS):
        middle = math.sqrt(low * high)
        low, high = (low, middle) if feasible(at_least(middle)) else (middle, high)
    step = 10 ** (math.floor(math.log10(high)) - 1)
    return f"{text}; about the smallest that works is {math.ceil(high / step) * step:.2g}"
