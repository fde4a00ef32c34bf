"""What any unit pays on its output: fuel, CO2 and taxes."""

from collections.abc import Sequence
from functools import cache

from agents.block import Rule, UnitBlock
from agents.units import algebra
from network import CaseError, Unit
from network.fuels import Charge

DRAWN = ("power_drawn", "heat_drawn")
"""Variables that only count what a taxed store or trade draws."""


def write_unit(unit: Unit, charges: Sequence[Charge], block: UnitBlock) -> None:
    """A unit's algebra, and the charges on it."""
    algebra(unit, block)

    @cache
    def size(carrier: str) -> Rule:
        """|output|, which takes a variable of its own only where the output has either sign."""
        output = block.variables[carrier]
        if all(level.lb >= 0 for level in output.values()):
            return lambda t: output[t]
        if all(level.ub <= 0 for level in output.values()):
            return lambda t: -output[t]
        if any(min(block.horizon.spread(charge.price)) < 0 for charge in charges if charge.carrier == carrier):
            cause = f"must not be negative on a unit that both makes and draws {carrier}, which could do both at once"
            raise CaseError(cause, entry=unit.entry, field=f"{carrier}_tax")
        most_drawn = [max(0.0, -level.lb) for level in output.values()]
        drawn = block.variable(f"{carrier}_drawn", 0, most_drawn, with_power=block.decides(carrier))
        block.constraint(f"{carrier}_intake", lambda t: drawn[t] >= -output[t])
        return lambda t: output[t] + 2 * drawn[t]

    for part, carrier, price in charges:
        if carrier in block.variables:
            block.pay(price, size(carrier), part)
