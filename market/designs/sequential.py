"""The sequential design: heat clears first, on a forecast of the power price, and power clears after it."""

from agents.problems import heat_then_power
from market.designs.design import Design, register

SEQUENTIAL = register(Design("sequential", heat_then_power), place=0, standard=True, self_scheduled=False)
BASELINE = SEQUENTIAL.name
"""The design that savings are measured against."""
