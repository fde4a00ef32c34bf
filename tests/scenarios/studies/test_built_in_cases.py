"""Each study under uncertainty runs on every built-in case that has its data. The benchmark runs them whole."""

from pathlib import Path

import pytest

import network as n
import scenarios
from network.units import Renewable
from scenarios import dispatch, load_case, offer, reserve, secure

CASES = sorted(path.stem for path in (Path(scenarios.__file__).parent / "cases").glob("*.toml"))


def studies_of(case):
    """Where a case has wind but no errors, they are a tenth of the forecast."""
    studies = {"offer": lambda: offer(case, samples=20)}
    if case.every(Renewable):
        windy = case if case.wind_errors else case.with_wind_error(0.1)
        outages = any(getattr(entry, "outage_rate", 0) for entry in case.entries)
        studies["dispatch"] = lambda: dispatch(windy, days=200)
        studies["reserve"] = lambda: reserve(windy, days=200)
        studies["secure"] = lambda: secure(windy, dne=True, outages=outages)
    return studies


@pytest.mark.filterwarnings("ignore::network.MarketWarning")
@pytest.mark.parametrize("name", CASES)
def test_each_study_runs_and_keeps_its_guarantees(name):
    case = load_case(name)
    case = (case.window(3, 4) if case.periods > 7 else case).assuming(n.Balancing, days=10)
    for study, run in studies_of(case).items():
        result = run()
        assert result.certified, study
        guarantees = result.promises.filter(regex="is broken|inside the bands|real pipes", axis=0)
        assert (len(guarantees) > 0 or study == "offer", guarantees["kept"].all()) == (True, True), study
