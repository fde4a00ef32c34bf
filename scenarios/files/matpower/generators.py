"""MATPOWER's generators and dispatchable loads, as units that must run."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product

from network import CaseError, Generator, PowerLoad, Trade, Unit
from network.limits import MAX_MAGNITUDE
from scenarios.files.cases.case_data import Data
from scenarios.files.matpower.m_file import Row

SEGMENTS = 20
_FAR = 2
_PIECEWISE, _POLYNOMIAL = 1, 2


@dataclass(frozen=True)
class Cost:
    """Money an hour at a power in MW: a polynomial, or else straight lines through `points`."""

    square: float = 0.0
    linear: float = 0.0
    constant: float = 0.0
    points: tuple[tuple[float, float], ...] = ()

    def counted_from(self, power: float) -> "Cost":
        """The same cost as a function of the power above `power`."""
        return Cost(
            self.square,
            self.linear + 2 * self.square * power,
            self.constant + self.linear * power + self.square * power**2,
            tuple((at - power, cost) for at, cost in self.points),
        )

    def keys(self) -> Data:
        keys: Data = {"marginal_cost": self.linear}
        if self.constant:
            keys["no_load_cost"] = self.constant
        if self.square:
            keys |= {"quadratic_cost": self.square, "cost_segments": SEGMENTS}
        if self.points:
            keys["cost_curve"] = self.points
        return keys


@dataclass(frozen=True)
class Source:
    """A row of mpc.gen that is in service. Its power is negative where it is a dispatchable load."""

    name: str
    bus: str
    least: float
    most: float
    cost: Cost
    lines: tuple[int, int]
    """Where it stands in the file, and where its cost does."""

    @property
    def unlimited(self) -> bool:
        return self.most > MAX_MAGNITUDE or self.least < -MAX_MAGNITUDE

    @property
    def chord_error(self) -> float:
        """The most by which a chord lies above the cost, in money an hour."""
        return self.cost.square * ((self.most - self.least) / SEGMENTS) ** 2 / 4


def cost_of(row: Row) -> Cost:
    model, count, terms = row.values[0], row.values[3], row.values[4:]
    if model not in (_PIECEWISE, _POLYNOMIAL):
        raise CaseError(f"line {row.line} is neither a piecewise cost (1) nor a polynomial (2), but {model:g}")
    needed = 2 * count if model == _PIECEWISE else count
    if not count.is_integer() or not 0 <= needed <= len(terms) or not all(map(math.isfinite, terms[: int(needed)])):
        raise CaseError(f"line {row.line} does not have the {count:g} terms of a cost that it announces")
    terms = terms[: int(needed)]
    if any(abs(term) > MAX_MAGNITUDE for term in terms):
        raise CaseError(f"line {row.line} has a cost past the limit of {MAX_MAGNITUDE:,.0f} on the size of a number")
    if model == _POLYNOMIAL:
        *higher, square, linear, constant = [0.0, 0.0, 0.0, *terms]
        if any(higher):
            raise CaseError(f"line {row.line} has a cost of a higher degree than quadratic")
        return Cost(square, linear, constant)
    # A unit whose power is fixed often has one point, written several times.
    points = tuple(dict.fromkeys(zip(terms[::2], terms[1::2], strict=True)))
    if not points:
        raise CaseError(f"line {row.line} has a piecewise cost without any point")
    return Cost(constant=points[0][1]) if len(points) == 1 else Cost(points=points)


def within_finite_limits(sources: Sequence[Source], demands: Sequence[float]) -> list[Source]:
    """Each infinite limit becomes one that lies beyond all that the rest of the system can take or give.

    So does a far limit of a quadratic cost, whose chords would be spent on power that nobody can take.
    """
    giving = [source for source in sources if source.most > MAX_MAGNITUDE]
    taking = [source for source in sources if source.least < -MAX_MAGNITUDE]
    for first, second in product(giving, taking):
        if first is second:
            continue
        raise CaseError(
            f"line {first.lines[0]} has an infinite Pmax and line {second.lines[0]} an infinite Pmin, "
            "so no limit on their trade is known; give one of them a number"
        )
    intake = sum(max(0.0, demand) for demand in demands)
    intake += sum(-source.least for source in sources if -MAX_MAGNITUDE <= source.least < 0)
    output = sum(max(0.0, -demand) for demand in demands)
    output += sum(source.most for source in sources if 0 < source.most <= MAX_MAGNITUDE)

    def limited(source: Source) -> Source:
        far = bool(source.cost.square)
        if source.most > MAX_MAGNITUDE or (far and not taking and source.most > _FAR * _beyond(intake)):
            source = replace(source, most=max(source.least, _beyond(intake)))
        if source.least < -MAX_MAGNITUDE or (far and not giving and source.least < -_FAR * _beyond(output)):
            source = replace(source, least=min(source.most, -_beyond(output)))
        return source

    return [limited(source) for source in sources]


def _beyond(power: float) -> float:
    # A limit that is reached would leave the price open.
    return min(math.ceil(1.1 * power) + 1.0, MAX_MAGNITUDE)


def entries_of(source: Source) -> list[Unit | PowerLoad]:
    name, bus, least, most, cost = source.name, source.bus, source.least, source.most, source.cost
    if least > most:
        raise CaseError(f"line {source.lines[0]} has a Pmin of {least:g}, above its Pmax of {most:g}")
    try:
        if least >= 0:
            return [Generator(name=name, bus=bus, power_max=most, power_min=least, must_run=True, **cost.keys())]
        if cost == Cost(linear=cost.linear) and most >= 0:
            return [Trade(name=name, bus=bus, import_max=most, export_max=-least, price=cost.linear)]
        # The whole intake is a load, and a generator makes what is not taken after all.
        relief = cost.counted_from(least).keys()
        return [
            PowerLoad(name=f"{name} intake", bus=bus, demand=-least),
            Generator(name=name, bus=bus, power_max=most - least, must_run=True, **relief),
        ]
    except CaseError as error:
        line = source.lines[1] if "cost" in error.field else source.lines[0]
        raise CaseError(f"line {line}: {error}") from None


def highest_marginal_cost(units: Sequence[Unit]) -> float:
    """Of these units, in size. For a dispatchable load that is the value of its power."""
    found = [0.0]
    for unit in units:
        if isinstance(unit, Trade) and isinstance(unit.price, float):
            found.append(unit.price)
        elif isinstance(unit, Generator) and isinstance(unit.marginal_cost, float):
            found += [unit.marginal_cost + slope for slope, _ in unit.cost_lines() or [(0.0, 0.0)]]
    return max(map(abs, found))
