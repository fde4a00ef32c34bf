import pytest

from scenarios import load_case

LOAD = '[[power_load]]\nname = "Town"\ndemand = 10\n'


@pytest.fixture(scope="module")
def write(tmp_path_factory):
    """Writes a case with a load and these tables, beside units.csv and further CSV files, and gives its path."""
    folder = tmp_path_factory.mktemp("tables")

    def write(units, tables, **files):
        for name, text in {"units": units, **files}.items():
            (folder / f"{name}.csv").write_bytes(text if isinstance(text, bytes) else text.encode())
        (folder / "case.toml").write_text(f"{tables}\n{LOAD}", "utf-8")
        return folder / "case.toml"

    return write


@pytest.fixture(scope="module")
def load(write):
    return lambda units, tables, **files: load_case(write(units, tables, **files))


@pytest.fixture(scope="module")
def generators(load):
    """Reads a file with the headers Unit, Pmax and Cost, and gives those three of each generator."""

    def generators(units, more=""):
        columns = 'rows.columns = { name = "Unit", power_max = "Pmax", marginal_cost = "Cost" }'
        case = load(units, f'[[generator]]\nrows.file = "units.csv"\n{columns}\n{more}')
        return [(unit.name, unit.power_max, unit.marginal_cost) for unit in case.units]

    return generators
