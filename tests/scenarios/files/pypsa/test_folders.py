"""Folders as PyPSA writes them and as people save them again, and networks in memory."""

import shutil
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import pytest

from market import integrated
from network import CaseError
from scenarios import compare, load_case

pytestmark = pytest.mark.filterwarnings("ignore::network.MarketWarning")

FOLDERS = Path(__file__).with_name("folders")
COSTS = {"pypsa-0.25": 137_379.83, "pypsa-0.35": 98_471.77, "pypsa-1.4": 23_865.06}
"""PyPSA's objective, less capital costs, plus the value of all the heat that "Buyer Town" bids for."""


@pytest.mark.parametrize("name", COSTS)
def test_the_written_case_has_pypsas_cost(heatwatt, name):
    result = heatwatt("import-pypsa", FOLDERS / name, "--out", "mine")
    assert result.exit_code == 0
    assert "Wrote mine.toml" in result.stdout
    assert "left out:" in result.stderr
    assert "# - left out:" in Path("mine.toml").read_text("utf-8")
    outcome = integrated(load_case("mine.toml"), commitment="binary", gap=1e-9)
    assert outcome.certified
    assert outcome.cost == pytest.approx(COSTS[name], abs=0.01)


def test_every_design_clears_an_import(imported):
    result = compare(imported(FOLDERS / "pypsa-0.25")[0], self_schedule=["CHP", "Pump"], quick=True)
    assert result.certified
    assert result["self_scheduling"].cost >= result["integrated"].cost - 0.01


def test_pypsa_is_never_imported():
    code = "import sys, scenarios; scenarios.import_pypsa(sys.argv[1]); sys.exit('pypsa' in sys.modules)"
    subprocess.run([sys.executable, "-c", code, FOLDERS / "pypsa-1.4"], check=True, cwd=Path(__file__).parents[4])


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
        lambda text: text.replace(",", "\t").encode("utf-16"),
        lambda text: text.replace(",", ";").replace(".", ",").encode(),
        lambda text: (text.replace("True", "TRUE").replace("False", "FALSE") + ",,\n\n").encode(),
    ],
    ids=["Windows", "Unicode text", "decimal commas", "empty rows"],
)
def test_a_folder_that_a_spreadsheet_saved_is_the_same(imported, tmp_path, save):
    folder = shutil.copytree(FOLDERS / "pypsa-1.4", tmp_path / "pypsa-1.4")
    for path in set(folder.iterdir()) - {folder / "network.csv"}:
        path.write_bytes(save(path.read_text()))
    assert imported(folder)[0] == imported(FOLDERS / "pypsa-1.4")[0]


def test_a_guessed_encoding_is_named(town, imported):
    (folder := town()).joinpath("loads.csv").write_bytes("name,bus,p_set\nKøge,Grid,5".encode("cp1252"))
    case, said = imported(folder)
    assert "Køge" in [entry.name for entry in case.entries]
    assert "loads.csv: read as Windows-1252" in said


def test_the_oldest_snapshots_have_one_weight(town, imported):
    times = "2015-01-01 00:00:00,{}\n2015-01-01 02:00:00,{}"
    files = {"snapshots": "name,weightings\n" + times.format(2, 2)}
    files["generators__marginal_cost"] = "name,Plant\n" + times.format(10, 90)
    assert integrated(imported(town(**files))[0]).cost == pytest.approx(26000)


@pytest.mark.parametrize(
    ("files", "words"),
    [
        ({"buses": None}, "has no buses.csv"),
        ({"loads": "+Homes,Grid,1"}, 'loads.csv: line 4 repeats the name "Homes"'),
        ({"loads": "+Shops,Grid,much"}, 'line 4, column "p_set": "much" must be a number'),
        ({"loads": "name;bus;p_set\nA;Grid;1,5\nB;Grid;2,5\nC;Grid;3.5"}, '"3.5" has another decimal mark'),
        ({"loads__p_set": ",Homes\n0,1"}, "has 1 rows of values, but snapshots.csv has 2"),
        ({"loads__p_set": ",Homes\n1,1\n0,2"}, "another order"),
        ({"loads__p_set": ",Homes\n0,1\n1,"}, 'line 3, column "Homes": has no value'),
        ({"loads__p_set": ",Hoems\n0,1\n1,2"}, 'column "Hoems", which is not in loads.csv'),
    ],
)
def test_a_fault_names_its_place(town, imported, files, words):
    with pytest.raises(CaseError, match=words):
        imported(town(**files))


def test_long_series_go_beside_the_case_and_nothing_is_overwritten(town, imported, tmp_path):
    hours = pd.date_range("2030-03-30", periods=48, freq="h")
    folder = town(
        snapshots="snapshot\n" + "\n".join(map(str, hours)),
        generators__marginal_cost=",Plant\n" + "\n".join(f"{hour},{hour + 0.125}" for hour in range(48)),
    )
    (beside := tmp_path / "mine-series.csv").write_text("mine")
    with pytest.raises(CaseError, match="already exists"):
        imported(folder, tmp_path / "mine")
    assert (beside.read_text(), (tmp_path / "mine.toml").exists()) == ("mine", False)
    imported(folder, tmp_path / "other")
    assert "other-series.csv" in (tmp_path / "other.toml").read_text()
    assert integrated(load_case(tmp_path / "other.toml")).cost == pytest.approx(50 * (47 * 24 + 6) + 48 * 4000)


def test_a_code_for_a_gap_is_a_number_as_in_pypsa_and_reloads(town, imported, tmp_path):
    folder = town(
        snapshots="snapshot\n" + "\n".join(map(str, range(48))),
        generators__marginal_cost=",Plant\n" + "\n".join(f"{hour},{-999 if hour == 5 else 10}" for hour in range(48)),
    )
    said = imported(folder, tmp_path / "mine")[1]
    assert 'generator "Plant": marginal_cost is -999 in the snapshot 5, which may stand for a missing value' in said
    assert integrated(load_case(tmp_path / "mine.toml")).cost == pytest.approx(50 * (470 - 999) + 48 * 4000)


def test_a_network_in_memory_is_read_through_its_frames(town, imported):
    folder = town()
    names = ("buses", "carriers", "loads", "generators", "snapshots", "generators-marginal_cost")
    frames = {name: pd.read_csv(folder / f"{name}.csv", index_col=0) for name in names}
    weights, costs = frames.pop("snapshots"), frames.pop("generators-marginal_cost")
    network = SimpleNamespace(
        name="town",
        snapshots=weights.index,
        snapshot_weightings=weights,
        generators_t={"marginal_cost": costs},
        **frames,
    )
    assert imported(network)[0] == imported(folder)[0]
    with pytest.raises(CaseError, match="give a folder or a PyPSA Network, not a dict"):
        imported({})
