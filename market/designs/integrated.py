"""The integrated design: one operator clears heat and power together. It is the benchmark."""

from agents.problems import one_operator
from market.designs.design import Design, register

INTEGRATED = register(
    Design("integrated", one_operator), place=1, standard=True, uses_forecast=False, self_scheduled=False
)
BENCHMARK = INTEGRATED.name
"""The design that none is cheaper than."""
