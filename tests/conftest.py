import signal
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import settings

import network as n
from scenarios import load_case

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def two_hour():
    return load_case("two-hour")


@pytest.fixture(scope="session")
def day():
    return load_case("day")


@pytest.fixture(scope="session")
def six_bus():
    return load_case("six-bus")


@pytest.fixture(scope="session")
def two_chp():
    with pytest.warns(n.MarketWarning, match="can neither start nor stop"):
        return load_case("two-chp")


@pytest.fixture(scope="session")
def shared():
    folder = Path(__file__).parents[2] / "shared"
    if not (folder / "cases").is_dir():
        pytest.skip("the public data in ../shared is not here")
    return folder


@pytest.fixture(scope="session")
def barry_island(shared):
    """Its published pipes, flows and loads over four hours, with chosen boilers."""
    folder = shared / "data" / "networks" / "barry_island"
    nodes, pipes = (pd.read_csv(folder / f"li2019_{table}.csv") for table in ("nodes", "pipes"))
    return n.Case(
        units=[n.Boiler(name=f"S{k}", node=k, heat_max=2, marginal_cost=[k, 40, 10, 30]) for k in (1, 31, 32)],
        loads=[
            n.HeatLoad(name=f"L{row.node}", node=row.node, demand=row.heat_load_MW, mass_flow=row.mass_flow_kg_s)
            for row in nodes.query("heat_load_MW > 0").itertuples()
        ],
        network=[
            n.HeatNetwork(supply_min=70, supply_max=100, return_min=35, return_max=65),
            *(
                n.Pipe(
                    name=f"P{row.pipe}",
                    from_node=row.from_node,
                    to_node=row.to_node,
                    length=row.length_m,
                    diameter=row.diameter_mm / 1000,
                    loss=row.heat_loss_W_per_mK,
                    mass_flow=row.mass_flow_kg_s,
                )
                for row in pipes.itertuples()
            ),
        ],
    )


@pytest.fixture(scope="session", autouse=True)
def ctrl_c_is_heard():
    """A shell starts background jobs with Ctrl-C ignored, and the tests that press it would wait in vain."""
    signal.signal(signal.SIGINT, signal.default_int_handler)
