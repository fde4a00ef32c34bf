"""Workers, the journal, and what a kill or a crash leaves."""

import json
import os
import subprocess
import sys
import time
from pathlib import Path

import pytest

from agents.units import algebra, generator
from network import CaseError, Generator, MarketWarning
from scenarios import compare, load_result, roll, save_result, sweep
from scenarios.report.result_json import to_json
from scenarios.work import pools, progress, runner
from scenarios.work.journal import JOURNAL

pytestmark = pytest.mark.usefixtures("no_pictures")
SMALL = {"levels": [5, 20], "samples": 3, "seed": 1}


@pytest.fixture(scope="module")
def alone():
    return to_json(sweep("two-hour", jobs=1, **SMALL))


@pytest.fixture
def performed(monkeypatch):
    """The clearings that this process solves."""
    seen, perform = [], pools.perform
    monkeypatch.setattr(pools, "perform", lambda clearing: seen.append(clearing) or perform(clearing))
    return seen


def test_workers_give_the_same_result(alone):
    assert to_json(sweep("two-hour", jobs=2, **SMALL)) == alone


def test_long_work_spreads_by_itself(monkeypatch):
    expected, made = to_json(roll("week", 3, jobs=1)), []
    monkeypatch.setattr(runner, "cores", lambda: 2)
    monkeypatch.setattr(runner, "Helped", lambda jobs: made.append(jobs) or pools.Helped(jobs))
    monkeypatch.setattr(progress.Progress, "elapsed", 1000.0)
    assert to_json(roll("week", 3)) == expected
    assert made == [2]


@pytest.mark.filterwarnings("ignore:Port 8787")
def test_a_dask_cluster_gives_the_same_result(alone, heatwatt):
    distributed = pytest.importorskip("distributed")
    local = {"host": "127.0.0.1", "dashboard_address": None, "worker_dashboard_address": None}
    with distributed.LocalCluster(n_workers=1, threads_per_worker=2, **local) as cluster:
        options = "--levels", "5,20", "--samples", 3, "--seed", 1, "--json"
        ran = heatwatt("sweep", "two-hour", *options, "--scheduler", cluster.scheduler_address)
        assert cluster.scheduler.n_tasks >= 10
    assert ran.stdout.strip() == alone


def test_a_scheduler_that_does_not_answer(heatwatt, monkeypatch):
    distributed = pytest.importorskip("distributed")

    def refused(*_, **__):
        raise OSError("Timed out")

    monkeypatch.setattr(distributed, "Client", refused)
    ran = heatwatt("sweep", "two-hour", "--scheduler", "nowhere")
    assert (ran.exit_code, ran.stdout) == (2, "")
    assert 'no Dask scheduler answers at "nowhere"' in ran.stderr
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert ".[dask]" in heatwatt("sweep", "two-hour", "--scheduler", "nowhere").stderr


def test_a_worker_that_dies_fails_only_its_own_clearing(two_hour):
    parent = os.getpid()

    class Fatal(Generator):
        """A kind of unit that workers learn of only from the clearing that they are sent."""

    @algebra.register(Fatal)
    def _(unit, block):
        if unit.marginal_cost == 13 and os.getpid() != parent:
            os._exit(1)
        generator(unit, block)

    case = two_hour.replace(units=[*two_hour.units, Fatal(name="F", power_max=0, marginal_cost=1)])
    with pytest.warns(MarketWarning, match="1 of 3 runs failed.*its worker failed"):
        result = sweep(case, "F.marginal_cost", [12, 13, 14], self_schedule="none", jobs=2)
    assert list(result.runs["certified"]) == [True, True, False, False, True, True]
    assert list(result.runs["cost"][-2:]) == pytest.approx([16_425, 14_696.17], abs=0.005)


def test_a_killed_sweep_resumes_and_loses_none(heatwatt, tmp_path, performed):
    arguments = ["sweep", "two-hour", "--levels", "20", "--samples", "40", "--floor", "-inf", "--jobs", "1", "--json"]
    journal, root = tmp_path / "out" / JOURNAL, str(Path(__file__).parents[3])
    command = [sys.executable, "-m", "scenarios", *arguments, "--out", "out"]
    with subprocess.Popen(command, env=os.environ | {"PYTHONPATH": root}, stdout=subprocess.DEVNULL) as process:
        while process.poll() is None and (not journal.exists() or journal.read_text().count("\n") < 10):
            time.sleep(0.005)
        process.kill()
    saved = journal.read_text().count("\n") - 1
    with journal.open("a") as file:
        file.write('{"key": "cut off in the mid')
    assert saved >= 9
    if saved < 81:
        with pytest.raises(CaseError, match="has not finished"):
            load_result(tmp_path / "out")
    resumed = heatwatt(*arguments, "--out", "out")
    assert len(performed) == 81 - saved
    assert f"{saved} resumed" in resumed.stderr
    assert resumed.stdout == heatwatt(*arguments).stdout


def test_a_roll_resumes_from_each_designs_saved_state(tmp_path, performed):
    whole = to_json(roll("week", 3, jobs=1, out=tmp_path, forecast="yesterday"))
    lines = (tmp_path / JOURNAL).read_text().splitlines(keepends=True)
    (tmp_path / JOURNAL).write_text("".join(lines[:5]))
    performed.clear()
    assert to_json(roll("week", 3, jobs=1, out=tmp_path, forecast="yesterday")) == whole
    # Five of the nine days, and the lower bound.
    assert len(performed) == 6


def test_changed_inputs_are_noticed_and_nothing_stale_is_used(heatwatt, edited, performed):
    def run(*changes):
        performed.clear()
        ran = heatwatt("sweep", edited(*changes), "--over", "participants", "--out", "out", "--jobs", 1, "--json")
        return json.loads(ran.stdout), len(performed), "inputs have changed" in ran.stderr

    first, changed, again = run(), run("fuel_price = 10", "fuel_price = 11"), run("format = 1", "format = 1 # same")
    assert [found[1:] for found in (first, changed, again)] == [(5, False), (5, True), (0, True)]
    assert first[0] == again[0]
    assert changed[0]["input_hash"] != first[0]["input_hash"]
    assert changed[0]["runs"][0]["designs"]["integrated"]["cost"] > first[0]["runs"][0]["designs"]["integrated"]["cost"]


def test_a_failed_clearing_is_tried_again(heatwatt, monkeypatch):
    def broken(*_):
        raise MemoryError

    arguments = "sweep", "two-hour", "--over", "participants", "--out", "out", "--jobs", 1
    with monkeypatch.context() as patch:
        patch.setattr("market.designs.solving.iterate", broken)
        ran = heatwatt(*arguments)
    assert ran.exit_code == 1
    assert "self_scheduling: 3 of 4 runs failed" in ran.stderr
    assert heatwatt(*arguments).exit_code == 0


def test_an_interrupt_says_how_to_resume(heatwatt, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr("market.designs.solving.iterate", interrupt)
    ran = heatwatt("roll", "week", "--out", "out")
    assert (ran.exit_code, ran.stdout) == (130, "")
    assert "the same command resumes" in ran.stderr


def test_another_study_replaces_only_the_earlier_ones_files(tmp_path):
    save_result(compare("two-hour"), tmp_path)
    (tmp_path / "runs.csv").write_text("mine")
    with pytest.raises(CaseError, match=r"runs\.csv: is not part of an earlier result"):
        sweep("two-hour", "participants", out=tmp_path)
    roll("two-hour", out=tmp_path)
    assert {"trace.csv", "daily.csv", "runs.csv"} & {path.name for path in tmp_path.iterdir()} == {
        "daily.csv",
        "runs.csv",
    }
    (tmp_path / JOURNAL).write_text("mine")
    with pytest.raises(CaseError, match="is not heatwatt's"):
        roll("two-hour", out=tmp_path)
    assert (tmp_path / JOURNAL).read_text() == "mine"


def test_the_bar_goes_to_standard_error(capsys, monkeypatch):
    clock = iter(range(0, 1000, 10))
    monkeypatch.setattr(progress.time, "monotonic", lambda: next(clock))
    bar = progress.Progress(shown=True)
    bar.total = 4
    bar.advance(reused=False)
    shown = capsys.readouterr()
    assert (shown.out, shown.err[:44]) == ("", "[######------------------] 1 of 4 clearings,")
