"""A published unit table, unedited, against the case that a script once made of it."""

import shutil
import tomllib
from pathlib import Path

import pytest

from market import integrated
from network import Boiler, CornerCHP
from scenarios import check_case, load_case


@pytest.fixture(scope="module")
def original(shared):
    return shared / "data" / "denmark" / "denmark.toml"


@pytest.fixture(scope="module")
def tables(original, tmp_path_factory):
    folder = tmp_path_factory.mktemp("denmark")
    for name in ("generators.csv", "denmark.csv"):
        shutil.copyfile(original.with_name(name), folder / name)
    data = tomllib.loads(original.read_text("utf-8"))
    lines = {
        "zones.csv": ["Zone", *(bus["name"] for bus in data["bus"])],
        "nodes.csv": ["Node", *(node["name"] for node in data["node"])],
        "links.csv": ["From,To", *(f"{link['from_node']},{link['to_node']}" for link in data["heat_link"])],
    }
    for name, rows in lines.items():
        (folder / name).write_text("\n".join(rows))
    return Path(shutil.copy(Path(__file__).with_name("denmark.toml"), folder))


def test_it_is_short_and_keeps_its_integrated_cost(tables):
    assert len(tables.read_text().splitlines()) <= 150
    case = load_case(tables)
    assert (len(case.units), len(case.every(Boiler)), case.every(CornerCHP)) == (167, 21, [])
    assert case.self_schedulers() == ("CHP1", "CHP3", "CHP6")
    assert integrated(case).cost == pytest.approx(2_853_454.56, abs=0.01)


def test_all_but_the_boilers_are_the_same_entries(tables, original):
    def entries(case, but):
        return {entry.entry: dict(entry) for entry in load_case(case).entries if not isinstance(entry, but)}

    assert entries(tables, Boiler) == entries(original, CornerCHP)


def test_the_tanks_that_are_left_out_are_listed(tables):
    (units,) = (read for read in check_case(tables).attrs["rows"] if read["file"] == "generators.csv")
    assert [row["name"] for row in units["left_out"]] == [f"HS{number}" for number in range(4, 33)]
    assert [row["row"] for row in units["left_out"]] == list(range(165, 194))
    assert {row["reason"] for row in units["left_out"]} == {'Type is "storage", but UNIT NAME is "extra storage"'}
    assert sum(units["taken"].values()) == 192 - 29
