"""Seeded synthetic fleets, for tests and benchmarks."""

from contextlib import suppress

import numpy as np

from network import CHP, Boiler, Case, CaseError, Firm, Generator, HeatLoad, HeatPump, PowerLoad, Wind
from network.horizon import Horizon


def random_fleet(seed, size=None, periods=24, step_hours=1.0):
    """`size` units (4 to 20 by default), of which at least one CHP self-schedules and one does not."""
    random = np.random.default_rng(seed)
    size = size or int(random.integers(4, 21))
    hours = np.arange(periods) * step_hours
    # Round figures make ties, which are the hard part; half of the fleets have them.
    digits = 0 if seed % 2 else 3

    def draw(low, high):
        return round(float(random.uniform(low, high)), digits if high > 5 else digits + 1)

    def profile(level, swing):
        wave = np.sin(2 * np.pi * (hours - random.uniform(0, 24)) / 24) + random.normal(0, 0.4, periods)
        return np.maximum(0, level * (1 + swing * wave)).round(digits)

    def commitment(least, most):
        on = bool(random.integers(2))
        return {
            "startup_cost": draw(0, 12000) if random.random() < 0.85 else 0,
            "ramp": max(draw(0.2 * most, most), np.ceil(least / step_hours)) if random.random() < 0.85 else None,
            "initial_power": (least + most) / 2 if on else 0,
            "initial_on": on,
        }

    def chp(name, self_scheduling):
        fuel_max = draw(200, 700)
        unit = CHP(
            name=name,
            heat_max=draw(100, 300),
            fuel_max=fuel_max,
            fuel_min=draw(0, 0.3 * fuel_max),
            fuel_per_power=draw(1.9, 2.6),
            fuel_per_heat=draw(0.15, 0.4),
            min_power_per_heat=draw(0.3, 0.7),
            fuel_price=draw(4, 18),
            self_scheduling=self_scheduling,
        )
        return unit.replace(**commitment(*unit.power_range))

    def generator(name):
        most = draw(50, 300)
        least = draw(0, 0.5 * most)
        return Generator(
            name=name, power_max=most, power_min=least, marginal_cost=draw(5, 70), **commitment(least, most)
        )

    makers = [
        lambda name: chp(name, random.random() < 0.35),
        generator,
        lambda name: Wind(name=name, available=profile(draw(50, 200), 0.6)),
        lambda name: HeatPump(name=name, heat_max=draw(20, 100), cop=draw(1, 4), self_scheduling=seed % 3 == 0),
        lambda name: Boiler(name=name, heat_max=draw(20, 150), marginal_cost=draw(15, 60)),
    ]
    units = [chp("U0", False), chp("U1", True), generator("U2"), makers[2]("U3")]
    units += [makers[random.choice(5, p=[0.5, 0.3, 0.08, 0.06, 0.06])](f"U{n}") for n in range(4, size)]
    heat = sum(getattr(unit, "heat_max", 0) for unit in units)
    power = sum(unit.power_range[1] for unit in units if hasattr(unit, "power_range"))
    return Case(
        name=f"synthetic-{seed}",
        step_hours=step_hours,
        price_forecast=(profile(draw(25, 55), 0.5) - 10).round(digits),
        units=units,
        loads=[
            PowerLoad(name="power", demand=profile(power * random.uniform(0.45, 0.7), 0.25)),
            HeatLoad(name="heat", demand=profile(heat * random.uniform(0.25, 0.55), 0.3)),
        ],
    )


def degenerate_fleet(seed):
    """A small case from a few round figures: ties, twins, zero capacities, stuck ramps, negative costs."""
    random = np.random.default_rng(seed)

    def pick(*choices):
        return choices[random.integers(len(choices))]

    periods, step_hours = pick(1, 2, 3, 6, 12, 24), pick(1, 1, 0.25, 3)

    def series(*choices):
        return [pick(*choices) for _ in range(periods)]

    def commitment():
        return {
            "startup_cost": pick(0, 0, 100, 5000),
            "ramp": pick(None, None, 0, 10, 50, 100),
            "initial_power": pick(None, 0, 0, 50, 100),
        }

    def chp(name):
        return CHP(
            name=name,
            heat_max=pick(0, 50, 100, 300),
            fuel_max=pick(200, 200, 400),
            fuel_min=pick(0, 0, 100, 200),
            fuel_per_power=pick(1, 2, 2),
            fuel_per_heat=pick(0, 0.25, 1),
            min_power_per_heat=pick(0, 0.5, 1),
            fuel_price=pick(-5, 0, 10, 10, 20),
            self_scheduling=pick(True, False),
            **commitment(),
        )

    def generator(name):
        cost = pick(-10, 0, 20, 20, 40, 5000)
        return Generator(
            name=name, power_max=pick(50, 100), power_min=pick(0, 0, 50), marginal_cost=cost, **commitment()
        )

    units = [Wind(name="wind", available=series(0, 50, 100))]
    makers = [
        *(chp, chp, chp, generator, generator),
        lambda name: HeatPump(name=name, heat_max=pick(0, 50), cop=pick(1, 2), self_scheduling=pick(True, False)),
        lambda name: Boiler(name=name, heat_max=pick(50, 100), marginal_cost=pick(0, 10, 20)),
        lambda name: units[-1].replace(name=name),
    ]
    for number in range(random.integers(1, 8)):
        with suppress(CaseError):
            unit = pick(*makers)(f"U{number}")
            unit.check_horizon(Horizon(periods, step_hours))
            units.append(unit)
    return Case(
        name=f"synthetic-{seed}",
        step_hours=step_hours,
        price_forecast=pick(None, series(-20, 0, 20, 40), 20),
        units=units,
        loads=[
            PowerLoad(name="power", demand=series(0, 50, 100, 150, 300)),
            HeatLoad(name="heat", demand=series(0, 50, 100, 200)),
        ],
    )


def contested_fleet(seed, size=None, periods=24):
    """A `random_fleet` with what the further designs need: a posted heat price, a forecast of it, and 1 or 2 firms."""
    case, random = random_fleet(seed, size, periods), np.random.default_rng([seed, 1])
    sellers = random.permutation([unit.name for unit in case.units if unit.name != "U0"]).tolist()
    holdings = np.array_split(sellers[: max(2, len(sellers) // 2)], random.integers(1, 3))
    return case.replace(
        posted_heat_price=round(random.uniform(0, 30)),
        heat_price_forecast=random.uniform(0, 30, periods).round(),
        firms=[
            Firm(name=f"F{number}", units=units.tolist(), price_slope=round(random.uniform(0.005, 0.1), 3))
            for number, units in enumerate(holdings, 1)
        ],
    )
