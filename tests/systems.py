"""Seeded synthetic systems with every kind of unit, a grid, and heat areas or pipes."""

import numpy as np

import network as n

KINDS = [
    "chp",
    "back_pressure",
    "corner",
    "generator",
    "heat_pump",
    "electric_boiler",
    "boiler",
    "tank",
    "battery",
    "solar",
    "wind",
    "trade",
]


def random_system(seed, periods=24, extra=None, step_hours=1.0):
    """By the seed, heat has one node, three areas, a tree of pipes, or pipes with a loop."""
    random = np.random.default_rng(seed)
    digits = 0 if seed % 3 == 0 else 2

    def draw(low, high):
        return round(float(random.uniform(low, high)), digits if high > 5 else digits + 1)

    def pick(*choices):
        return choices[random.integers(len(choices))]

    def profile(level, swing=0.3):
        wave = np.sin(np.arange(periods) * step_hours / 4 + random.uniform(0, 6)) + random.normal(0, 0.3, periods)
        return np.maximum(0, level * (1 + swing * wave)).round(digits + 1)

    def maybe(share, **keys):
        return keys if random.random() < share else {}

    buses = [f"B{k}" for k in range(random.integers(1, 7))]
    grid = [n.Bus(name=bus) for bus in buses]
    pairs = [(int(random.integers(k)), k) for k in range(1, len(buses))]
    pairs += [random.choice(len(buses), 2, replace=False) for _ in range(len(buses) // 2)]
    for number, (a, b) in enumerate(pairs):
        keys = {"name": f"L{number}", "from_bus": buses[a], "to_bus": buses[b], **maybe(0.8, limit=draw(40, 200))}
        grid.append(n.Line(**keys, reactance=draw(0.1, 0.5)) if random.random() < 0.8 else n.PowerLink(**keys))
    heat_network, sources, loads = _heat_side(seed % 4, draw, pick, profile)

    def commitment(least, most):
        on, reach = bool(random.integers(2)), np.ceil(least / step_hours) + 1
        return {
            "initial_power": (least + most) / 2 if on else 0,
            **maybe(0.7, startup_cost=draw(0, 3000)),
            **maybe(0.3, shutdown_cost=draw(0, 500)),
            **maybe(0.3, no_load_cost=draw(0, 300)),
            **maybe(0.4, min_up=pick(2, 3, 5), min_down=pick(1, 2, 4), initial_hours=pick(1, 2, 9)),
            **maybe(0.6, ramp=max(reach, draw(0.2 * most, most + 6))),
            **maybe(0.3, ramp_down=draw(10, 60), startup_ramp=reach + draw(0, 40), shutdown_ramp=reach + draw(0, 40)),
            **maybe(0.2, quadratic_cost=0.05, cost_segments=3),
            **maybe(0.2, availability=[pick(1, 1, 1, 1, 0.8, 0) for _ in range(periods)]),
        }

    def price(low, high):
        return pick(draw(low, high), profile(draw(low, high), 0.1))

    def store():
        keys = maybe(0.6, charge_efficiency=0.95, discharge_efficiency=0.9) | maybe(0.5, standing_loss=0.01)
        return {"capacity": draw(50, 300), "charge_max": draw(10, 60), **keys}

    makers = {
        "chp": lambda **k: n.CHP(
            **k,
            heat_max=draw(60, 200),
            fuel_max=draw(300, 500),
            fuel_min=draw(0, 90),
            fuel_per_power=draw(1.9, 2.6),
            fuel_per_heat=draw(0.15, 0.4),
            min_power_per_heat=draw(0.3, 0.7),
            fuel_price=price(6, 18),
        ),
        "back_pressure": lambda **k: n.BackPressureCHP(
            **k,
            heat_max=draw(60, 150),
            heat_min=draw(0, 30),
            power_per_heat=0.5,
            efficiency=0.9,
            fuel_price=price(6, 25),
        ),
        "corner": lambda **k: n.CornerCHP(
            **k,
            corners=[[0, 20], [0, 100], [draw(70, 120), 80], [30, 15]],
            power_cost=price(20, 50),
            heat_cost=draw(0, 8),
        ),
        "generator": lambda **k: n.Generator(
            **k, power_max=draw(100, 300), power_min=draw(0, 50), marginal_cost=price(20, 70)
        ),
        "heat_pump": lambda **k: n.HeatPump(**k, heat_max=draw(20, 60), cop=profile(3, 0.1)),
        "electric_boiler": lambda **k: n.ElectricBoiler(**k, heat_max=draw(20, 60), efficiency=pick(1, 0.98)),
        "boiler": lambda **k: n.Boiler(**k, heat_max=draw(100, 200), marginal_cost=price(30, 60)),
        "tank": lambda **k: n.Tank(**k, **store(), **maybe(0.6, owner="U1")),
        "battery": lambda **k: n.Battery(**k, **store()),
        "solar": lambda **k: n.Solar(**k, available=profile(40, 1.5)),
        "wind": lambda **k: n.Wind(**k, available=profile(draw(40, 150), 0.7)),
        "trade": lambda **k: n.Trade(
            **k,
            import_max=draw(20, 80),
            export_max=draw(0, 80),
            price=(p := profile(40)),
            **maybe(0.5, export_price=p - 5),
        ),
    }
    kinds = [pick(*KINDS[:3]), pick(*KINDS[:3]), "generator", "boiler"]
    kinds += [pick(*KINDS) for _ in range(random.integers(2, 11) if extra is None else extra)]
    units = []
    for number, kind in enumerate(kinds):
        unit = makers[kind](name=f"U{number}")
        keys = {"bus": pick(*buses)} if "power" in unit.carriers else {}
        keys |= {"node": sources[number % len(sources)]} if "heat" in unit.carriers else {}
        keys |= commitment(*unit.power_range) if hasattr(unit, "power_range") else {}
        if isinstance(unit, n.Coupling):
            keys["self_scheduling"] = number == 1 or (number > 1 and random.random() < 0.3)
        units.append(unit.replace(**keys))
    loads += [n.PowerLoad(name=bus, bus=bus, demand=profile(draw(150, 350) / len(buses))) for bus in buses]
    return n.Case(
        name=f"synthetic-{seed}",
        step_hours=step_hours,
        units=units,
        loads=loads,
        network=[*grid, *heat_network],
        **maybe(0.8, price_forecast=profile(draw(25, 55), 0.5) - 10),
    )


def real_system(seed, periods=24, extra=None, step_hours=1.0):
    """`random_system` with fuels, taxes, committed heat plants, cold starts, lossy links, cyclic stores and bids."""
    case, random = random_system(seed, periods, extra, step_hours), np.random.default_rng([seed, 17])

    def level(low, high):
        """A number or a series."""
        return random.uniform(low, high, periods if random.random() < 0.5 else None) // 0.01 / 100

    def maybe(share, **keys):
        return keys if random.random() < share else {}

    def place(carrier):
        places = [case.place_of(unit, carrier) for unit in case.units if carrier in unit.carriers]
        return {"bus" if carrier == "power" else "node": places[random.integers(len(places))]}

    def real(entry):
        keys, fuel = {}, ["gas", "straw"][random.integers(2)]
        if isinstance(entry, n.CHP | n.BackPressureCHP):
            keys |= maybe(0.8, fuel=fuel, **maybe(0.7, fuel_price=None))
        if isinstance(entry, n.BackPressureCHP):
            keys |= maybe(0.7, bypass_max=int(random.integers(10, 200)))
        if isinstance(entry, n.CornerCHP):
            keys |= maybe(0.7, fuel=fuel, fuel_per_power=2.2, fuel_per_heat=0.3, power_cost=2)
        if isinstance(entry, n.Generator | n.Boiler):
            keys |= maybe(0.7, fuel=fuel, efficiency=0.9 if isinstance(entry, n.Boiler) else 0.45, marginal_cost=3)
        if isinstance(entry, n.Boiler | n.HeatPump | n.ElectricBoiler):
            times = maybe(0.5, min_up=3, min_down=2, initial_hours=1, no_load_cost=40)
            keys |= maybe(0.7, heat_min=0.2 * entry.heat_max, startup_cost=200, initial_on=seed % 2, **times)
        if first := keys.get("startup_cost", getattr(entry, "startup_cost", 0)):
            keys |= maybe(0.6, startup_cost_after=[[2, first + 300], [5, first + 900]])
        if isinstance(entry, n.Wind | n.Solar):
            keys |= maybe(0.7, marginal_cost=level(-20, 5))
        if isinstance(entry, n.Tank | n.Battery):
            keys |= maybe(0.6, cyclic=True) | maybe(0.3, marginal_cost=level(0, 3))
        if isinstance(entry, n.PowerLink | n.HeatLink):
            keys |= maybe(0.8, loss=0.04, limit=entry.limit or 150, **maybe(0.3, limit_back=30))
        for carrier in entry.carriers if isinstance(entry, n.Unit) else ():
            least = 0 if isinstance(entry, n.Tank | n.Battery | n.Trade) else -8
            keys |= maybe(0.3, **{f"{carrier}_tax": level(least, 10)})
        return entry.replace(**keys)

    temperatures = {"source_temperature": level(0, 12), "supply_temperature": level(70, 90)}
    added = [
        n.HeatPump(name="air", heat_max=25, **temperatures, **place("power"), **place("heat")),
        n.SolarHeat(name="field", available=level(0, 20), **place("heat")),
        n.WasteHeat(
            name="works", available=level(2, 9), marginal_cost=level(-5, 9), must_run=seed % 3 == 0, **place("heat")
        ),
        n.FlexibleLoad(name="smelter", carrier="power", demand=level(5, 40), value=level(20, 90), **place("power")),
        n.FlexibleLoad(name="pool", carrier="heat", demand=level(0, 15), value=level(5, 50), **place("heat")),
    ]
    return case.replace(
        units=[real(unit) for unit in (*case.units, *added)],
        network=[real(part) for part in case.network],
        fuels=[
            n.Fuel(name="gas", price=level(12, 25), co2=level(0.19, 0.21), tax=level(0, 6)),
            n.Fuel(name="straw", price=level(10, 22), tax=level(-4, 0)),
        ],
        co2_price=level(10, 80),
    )


def _heat_side(shape, draw, pick, profile):
    """The network, the nodes where units stand, and the loads."""
    if shape == 0:
        return [], [None], [n.HeatLoad(name="town", demand=profile(150))]
    if shape == 1:
        ends = [("a", "b"), ("b", "c"), ("c", "a")]
        links = [n.HeatLink(name=a + b, from_node=a, to_node=b, limit=draw(20, 80)) for a, b in ends]
        return links, list("abc"), [n.HeatLoad(name=node, node=node, demand=profile(60)) for node in "abc"]
    flows = {("s1", "j"): 400, ("s2", "j"): 200, ("j", "a"): 300, ("j", "b"): 300}
    if shape == 3:
        flows |= {("s1", "j"): 300, ("s1", "a"): 150, ("j", "a"): 100, ("j", "b"): 400}
    pipes = [
        n.Pipe(name=a + b, from_node=a, to_node=b, length=draw(300, 6000), diameter=0.7, loss=0.5, mass_flow=flow)
        for (a, b), flow in flows.items()
    ]
    start = pick({}, {"initial_supply": 95, "initial_return": 45})
    shared = n.HeatNetwork(supply_min=70, supply_max=120, return_min=25, return_max=65, ambient=profile(5), **start)
    return [shared, *pipes], ["s1", "s2"], [n.HeatLoad(name=node, node=node, demand=profile(62, 0.2)) for node in "ab"]


def changed(case, kind, only=None, **keys):
    """With some keys changed in every entry of a kind, or in the one called `only`."""
    for entry in case.every(kind):
        case = case.replace_entry(entry, **keys) if only in (None, entry.name) else case
    return case
