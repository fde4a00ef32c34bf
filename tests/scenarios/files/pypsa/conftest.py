import warnings

import pytest

from network import MarketWarning
from scenarios import import_pypsa

TOWN = {
    "snapshots": "snapshot,objective,stores\n0,1,1\n1,1,1",
    "buses": "name,carrier\nGrid,AC\nTown,heat\ngas,gas",
    "carriers": "name,co2_emissions\ngas,0.2",
    "loads": "name,bus,p_set\nHomes,Grid,50\nRadiators,Town,40",
    "generators": "name,bus,carrier,p_nom,marginal_cost\nPlant,Grid,,500,0\nOil,Town,,500,100\nGas,gas,gas,1000,20",
    "generators-marginal_cost": ",Plant\n0,10\n1,90",
}
"""Alone it costs 50 * (10 + 90) + 40 * 100 * 2 = 13,000."""


@pytest.fixture
def town(tmp_path):
    """Writes a small folder. Each argument replaces a file, or adds rows if it starts with +. "__" stands for "-"."""

    def write(**files):
        (folder := tmp_path / "town").mkdir(exist_ok=True)
        for name, text in (TOWN | {name.replace("__", "-"): text for name, text in files.items()}).items():
            if text is not None:
                whole = f"{TOWN[name]}\n{text[1:]}" if text.startswith("+") else text
                (folder / f"{name}.csv").write_text(whole + "\n", "utf-8")
        return folder

    return write


@pytest.fixture
def imported():
    """The case, and all that the import says."""

    def run(*arguments, **options):
        with warnings.catch_warnings(record=True) as said:
            warnings.simplefilter("always", MarketWarning)
            case = import_pypsa(*arguments, **options)
        return case, "\n".join(str(warning.message) for warning in said)

    return run
