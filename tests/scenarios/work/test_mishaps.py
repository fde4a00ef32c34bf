"""Edited algebra, a full disk, a locked file and a lost cluster. Nothing stale is used, and nothing saved is lost."""

import json
from pathlib import Path

import pytest

import network as n
from market import SolverError
from network.entry import TABLES
from scenarios import compare, load_result, save_result, sweep
from scenarios.work import pools
from scenarios.work.journal import JOURNAL

pytestmark = pytest.mark.usefixtures("no_pictures")

SCRIPT = """
from network import Unit
from agents import algebra

PRICE = {price}
RATES = {{"fuel": [{rate}]}}

def tax():
    return {tax} + float(__import__("os").environ["HEATWATT_TEST_LEVY"])

class Plant(Unit):
    table = "edited_plant"
    carriers = ("power",)
    extra: float = {default}

    @property
    def wear(self):
        return {wear}

@algebra.register(Plant)
def plant(unit, block):
    power = block.variable("power", 0, 20)
    block.pay({literal} + PRICE + RATES["fuel"][0] + tax() + unit.extra + unit.wear, lambda t: power[t])
"""
FIGURES = dict.fromkeys(["literal", "price", "rate", "tax", "default", "wear"], 5) | {"levy": 0}


@pytest.mark.parametrize("edited", FIGURES)
def test_a_resume_sees_every_edit_of_a_users_unit(tmp_path, edited, monkeypatch):
    def run(**changes):
        monkeypatch.setenv("HEATWATT_TEST_LEVY", str(changes.get("levy", 0)))
        exec(SCRIPT.format(**FIGURES | changes), names := {"__name__": "notebook"})
        case = n.Case(units=[names["Plant"](name="P")], loads=[n.PowerLoad(name="L", demand=10)])
        result = sweep(case, "shortage_price", [1000], out=tmp_path, jobs=1, progress=False)
        return result.runs["cost"][0], (tmp_path / JOURNAL).read_text().count('"key"')

    try:
        assert run() == run() == (300, 2)
        with pytest.warns(n.MarketWarning, match="inputs have changed"):
            assert run(**{edited: FIGURES[edited] + 40}) == (700, 4)
    finally:
        del TABLES["edited_plant"]


@pytest.mark.parametrize("command", ["sweep --samples 1", "roll", "compare"])
def test_no_time_limit(heatwatt, command):
    ran = heatwatt(*command.split(), "two-hour", "--time-limit", "inf", "--out", "out", "--json")
    assert ran.exit_code == 0
    assert "clarabel" in json.loads(ran.stdout)["versions"]
    assert load_result("out").certified


@pytest.mark.parametrize("left", [b"", b"\n", b'{"jour', b'{"journal": "heatwatt", "form', b"\0" * 50])
def test_what_a_full_disk_leaves_of_a_journal_spoils_nothing(heatwatt, tmp_path, left):
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / JOURNAL).write_bytes(left)
    first, second = (heatwatt("roll", "two-hour", "--out", "out") for _ in range(2))
    assert (first.exit_code, second.exit_code, "4 resumed" in second.stderr) == (0, 0, True)


@pytest.mark.parametrize("locked", ["result.json", "summary.csv", "trace.csv"])
def test_a_locked_file_leaves_the_earlier_result_whole(tmp_path, monkeypatch, two_hour, locked):
    save_result(compare(two_hour), tmp_path)
    before, replace = {path.name: path.read_bytes() for path in tmp_path.iterdir()}, Path.replace

    def refusing(source, target):
        if locked in (source.name, target.name):
            raise PermissionError(13, "Permission denied")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", refusing)
    with pytest.raises(n.CaseError, match=f"{locked}: cannot be replaced"):
        save_result(compare(two_hour.replace(price_forecast=[40, 20])), tmp_path)
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == before


@pytest.mark.filterwarnings("ignore:Port 8787")
def test_a_cluster_that_loses_its_last_worker_ends_the_sweep(monkeypatch, tmp_path):
    distributed = pytest.importorskip("distributed")
    local = {"host": "127.0.0.1", "dashboard_address": None, "worker_dashboard_address": None}
    with distributed.LocalCluster(n_workers=1, processes=False, protocol="tcp", **local) as cluster:
        check = pools.Cluster._check_workers

        def then_lose_it(pool):
            check(pool)
            cluster.scale(0)
            cluster.sync(cluster._correct_state)
            monkeypatch.setattr(pools, "_SECONDS_WITHOUT_WORKERS", 0)

        monkeypatch.setattr(pools.Cluster, "_check_workers", then_lose_it)
        with pytest.raises(SolverError, match="has had no worker"):
            sweep("two-hour", samples=1, scheduler=cluster.scheduler_address, out=tmp_path)
