"""The examples of docs/unit-tables.md, and what `check` says of them."""

import json
import re
from pathlib import Path

import pytest

from market import integrated
from scenarios import load_case

PAGE = (Path(__file__).parents[4] / "docs" / "unit-tables.md").read_text("utf-8")


def blocks(language):
    return re.findall(rf"```{language}\n(.*?)```", PAGE, re.DOTALL)


@pytest.fixture
def town(tmp_path):
    (tmp_path / "plants.csv").write_text(blocks("csv")[0], "utf-8")
    (tmp_path / "town.toml").write_text(blocks("toml")[0], "utf-8")
    return tmp_path / "town.toml"


def test_the_example_costs_what_its_rows_say(town):
    assert integrated(load_case(town)).cost == pytest.approx(40 * 55 + 5 * 120 + 20 * 35)


def test_check_prints_what_the_manual_shows(heatwatt, town):
    assert heatwatt("check", town).stdout.endswith(blocks("text")[0])
    (read,) = json.loads(heatwatt("check", town, "--json").stdout)["rows"]
    assert read["left_out"] == [{"row": 5, "name": "Old mill", "reason": 'Type is "retired"'}]


def test_a_fault_reads_as_in_the_manual(heatwatt, town):
    plants = town.with_name("plants.csv")
    plants.write_text(plants.read_text().replace("12500", "-12500"))
    result = heatwatt("check", town.name)
    assert result.exit_code == 2
    assert blocks("text")[1] in result.stderr


def test_check_cuts_a_long_list_short_unless_it_is_full(heatwatt, town):
    with town.with_name("plants.csv").open("a") as plants:
        plants.writelines(f"Shed {number},retired,1,1,,\n" for number in range(10))
    assert "Shed 6 (row 12) and 3 more" in heatwatt("check", town).stdout
    assert "Shed 9 (row 15)" in heatwatt("check", town, "--full").stdout


def test_the_example_of_loads_and_links(town):
    town.with_name("areas.csv").write_text("Area,Profile,Share\nNorth,Homes,0.25\nSouth,Shops,2")
    town.with_name("links.csv").write_text("From,To,MW\nNorth,South,7")
    town.with_name("heat.csv").write_text("Homes,Shops\n40,1\n80,3")
    boiler = '[[boiler]]\nname = "B"\nnode = "North"\nheat_max = 30\nmarginal_cost = 1\n'
    town.write_text(blocks("toml")[1] + boiler)
    case = load_case(town)
    assert [(load.node, load.demand) for load in case.loads] == [("North", (10, 20)), ("South", (2, 6))]
    assert [entry.name for entry in case.network] == ["North", "South", "North-South"]


def test_check_shows_a_tax_only_if_it_is_set(heatwatt, town):
    shown = heatwatt("check", town, "--set", "North.heat_tax=4").stdout
    assert re.findall(r'"(\w+)": (\w+_tax)', shown) == [("North", "heat_tax")]
