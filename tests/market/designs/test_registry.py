"""A design that is only registered reaches every study, its words, its pictures and its files."""

from dataclasses import replace

import pytest

from market.designs.design import DESIGNS
from market.designs.sequential import SEQUENTIAL
from scenarios import compare, load_result, plot_profits, roll, save_result, sweep
from scenarios.report.study import describe


@pytest.fixture
def blind(monkeypatch):
    """Sequential clearing in which the heat operator expects power to be worthless."""
    design = replace(SEQUENTIAL, name="blind", label="blind clearing", place=9, uses_forecast=False)
    monkeypatch.setitem(DESIGNS, design.name, design)
    monkeypatch.setattr("scenarios.report.page._picture", lambda _: "")


def test_a_new_design_is_one_value(blind, two_hour, tmp_path):
    two_hour = two_hour.replace(price_forecast=[40, 20])
    expected = compare(two_hour.replace(price_forecast=0))["sequential"].cost
    compared = load_result(save_result(compare(two_hour), tmp_path))
    swept, rolled = sweep(two_hour, levels=[5], samples=2, jobs=1), roll(two_hour, jobs=1)
    assert compared["blind"].cost == pytest.approx(expected)
    assert expected != pytest.approx(compared["sequential"].cost)
    assert swept.summary.loc[(5, "blind"), "cost"] == pytest.approx(expected)
    assert rolled.summary.loc["blind", "cost"] == pytest.approx(expected)
    for result in (compared, swept, rolled):
        assert "blind clearing" in describe(result).answer.lower()
    assert "blind clearing" in plot_profits(rolled).description
