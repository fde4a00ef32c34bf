"""Confidence intervals of means."""

import numpy as np

from market.programs.program import Vector

CONFIDENCE = 0.95


def student(count: int | Vector) -> Vector:
    """How many standard errors the confidence interval of a mean reaches each way."""
    from scipy.special import stdtrit

    return np.asarray(stdtrit(count - 1.0, (1 + CONFIDENCE) / 2))


def margin_of(values: Vector) -> float:
    return float(student(len(values)) * values.std(ddof=1) / np.sqrt(len(values)))
