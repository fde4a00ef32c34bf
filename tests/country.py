"""A seeded synthetic system of a country's shape: two price zones, three cities, and many small committed plants."""

from itertools import pairwise

import numpy as np

import network as n


def country(seed, days=1, generators=40):
    """With 117 generators it is about as large as Denmark. The forecast lies below its prices, which makes it hard."""
    random, hours = np.random.default_rng(seed), np.arange(24 * days)

    def profile(level, swing, peak):
        daily = swing * np.cos(2 * np.pi * (hours - peak) / 24)
        weather = np.convolve(random.normal(0, 0.05, len(hours) + 11), np.ones(12), "valid")
        return (level * np.maximum(0.05, 1 + daily + weather)).round(1)

    def committed(size, cost):
        idle = round(0.02 * size * cost, 2)
        return {"no_load_cost": idle, "startup_cost": 2 * idle, "min_up": 3, "min_down": 2, "initial_on": False}

    zones, units, loads = ("West", "East"), [], []
    network = [n.Bus(name=zone, price_forecast=profile(28, 0.15, 18)) for zone in zones]
    network.append(n.PowerLink(name="Belt", from_bus="West", to_bus="East", limit=3 * generators))
    for number in range(generators):
        size, cost = round(random.uniform(10, 90)), round(random.uniform(25, 110), 1)
        keys = {"power_max": size, "power_min": round(0.2 * size), "marginal_cost": cost, **committed(size, cost)}
        units.append(n.Generator(name=f"G{number}", bus=zones[number % 3 // 2], **keys))
    for zone in zones:
        units.append(n.Wind(name=f"wind {zone}", bus=zone, available=profile(7 * generators, 0.1, 3)))
        loads.append(n.PowerLoad(name=zone, bus=zone, demand=profile(16 * generators + 150, 0.2, 15)))
    for city, zone, boiler_cost in (("Harbour", "East", 30), ("Hill", "West", 60), ("Lake", "West", 80)):
        nodes = [f"{city}_{number}" for number in (1, 2, 3)]
        network += [n.HeatLink(name=f"{a}-{b}", from_node=a, to_node=b, limit=900) for a, b in pairwise(nodes)]
        loads += [n.HeatLoad(name=node, node=node, demand=profile(90, 0.15, 7)) for node in nodes]
        for number in (1, 2):
            fuel, price = round(random.uniform(300, 600)), round(random.uniform(14, 24), 1)
            region = {"fuel_per_power": 2.1, "fuel_per_heat": 0.4, "min_power_per_heat": 0.25, "fuel_min": 0.1 * fuel}
            keys = {"heat_max": 130, "fuel_max": fuel, "fuel_price": price, **region, **committed(fuel, price)}
            units.append(
                n.CHP(name=f"{city} CHP{number}", bus=zone, node=nodes[number], self_scheduling=number == 1, **keys)
            )
        units += [
            n.Boiler(name=f"{city} boiler", node=nodes[0], heat_max=500, marginal_cost=boiler_cost),
            n.HeatPump(name=f"{city} pump", bus=zone, node=nodes[0], heat_max=10, cop=2.5),
            n.Tank(name=f"{city} tank", node=nodes[1], capacity=600, charge_max=100, charge_efficiency=0.95),
        ]
    settings = {"name": f"synthetic-country-{seed}", "start": "2017-01-16", "shortage_price": 500}
    return n.Case(**settings, units=units, loads=loads, network=network)
