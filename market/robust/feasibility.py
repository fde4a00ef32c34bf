"""Why an epsilon is too small, and which one would do."""

import math
from statistics import NormalDist

import numpy as np
import pandas as pd

from market.programs.solver import Deadline, Infeasible
from market.robust.chance import ChanceProgram
from network import Chance
from network.uncertainty import safety_factor

_TRIES = 2


def too_strict(problem: ChanceProgram, chance: Chance, deadline: Deadline) -> str | None:
    """The families at fault and about the least epsilon that works, or None if relaxed commitment has no fault."""
    try:
        scale, weights = problem.largest_errors(problem.safety(chance), deadline)
    except Infeasible:
        return "demand cannot be met within the limits, even without errors"
    if scale >= 1:
        return None
    if scale < 1e-6:
        units = "the units" if chance.policy == "causal" else f'the units that the policy "{chance.policy}" moves'
        return f"at any epsilon, {units} have no room to balance the errors"
    shares = pd.Series(weights).groupby(problem.limits.families).sum().sort_values(ascending=False)
    # If no limit holds the errors back, the caps on reserves do.
    guilty = [str(family) for family in shares.index[shares > max(1e-3, 0.1 * shares.iloc[0])]] or ["reserve"]
    text = f"epsilon {chance.epsilon_of(guilty[0]):g} is too small for the limits of {' and '.join(guilty)}"
    common = chance.replace(family_epsilon=())
    if chance.family_epsilon:
        scale = problem.largest_errors(problem.safety(common), deadline)[0]
    # A plant's own margin, which ends at no wind, does not shrink in step with the others.
    for _ in range(_TRIES):
        if np.array_equal(safety := problem.safety(common, scale), problem.safety(common)):
            break
        scale = min(scale, max(1e-6, problem.largest_errors(safety, deadline)[0]))
    everywhere = " for all families" if chance.family_epsilon else ""
    return f"{text}; about the smallest that works{everywhere} is {_widened(common, scale):.6g}"


def _widened(chance: Chance, scale: float) -> float:
    """The epsilon whose K is `scale` times this one's, rounded up to two digits."""
    safety = scale * safety_factor(chance.risk, chance.epsilon)
    least = 1 / (1 + safety**2) if chance.risk == "moment" else 1 - NormalDist().cdf(safety)
    step = 10 ** (math.floor(math.log10(max(1e-300, min(least, 1 - least)))) - 1)
    return float(math.ceil(least / step) * step)
