from pathlib import Path

import pytest
from hypothesis import settings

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
def shared():
    folder = Path(__file__).parents[2] / "shared"
    if not (folder / "cases").is_dir():
        pytest.skip("the public data in ../shared is not here")
    return folder
