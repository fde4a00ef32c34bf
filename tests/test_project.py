"""The promised names and the docs."""

import ast
import importlib
import re
import subprocess
import sys
from pathlib import Path

import pytest

from scenarios import load_case
from scenarios.files.cases.reference import key_reference

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
# A name may be added here, but never taken away.
PROMISED = {
    "network": "CHP Boiler Case CaseError Generator HeatLoad HeatPump MarketWarning PowerLoad Wind "
    "BackPressureCHP Battery Bus CornerCHP Coupling ElectricBoiler HeatLink HeatNetwork Line Node Pipe PowerLink "
    "Balancing Chance ReserveRequirement Security WindError Series Solar Tank Trade Unit about "
    "Firm FlexibleLoad Fuel SolarHeat WasteHeat",
    "agents": "Agent Market UnitBlock algebra",
    "market": "Certificate CostRange Design Dispatch Outcome Prices SolverError "
    "best_responses certify clear cost_range integrated self_scheduling sequential simulate_pipes",
    "scenarios": "Comparison Roll Sweep builtin_cases check_case compare load_case load_result "
    "RobustDispatch dispatch "
    "Reserves reserve "
    "plot_policy plot_real_time plot_reliability plot_reserves plot_violations "
    "Offer offer "
    "SecureDispatch secure "
    "plot_assessment plot_frontier plot_offer "
    "plot_bands "
    "plot_stored_heat "
    "import_matpower import_pypsa load_window new_case roll save_result sweep "
    "Diff diff export plot_diff what_if "
    "plot_boxes plot_convergence plot_days plot_dispatch plot_gains plot_levels plot_prices plot_profits "
    "plot_excess plot_ranges plot_region plot_rmse",
}


@pytest.mark.parametrize("package", PROMISED)
def test_promised_names_are_exported_and_documented(package):
    module = importlib.import_module(package)
    assert set(module.__all__) == set(PROMISED[package].split())
    assert all(getattr(module, name).__doc__ for name in module.__all__)


def test_the_key_reference_is_up_to_date():
    assert (ROOT / "docs" / "case-keys.md").read_text("utf-8") == key_reference()


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.DOTALL)


@pytest.mark.filterwarnings("ignore::network.MarketWarning")
@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "python")], ids=lambda page: page.name)
def test_python_examples_run_and_give_what_they_say(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    code, names = "\n".join(blocks(page, "python")), {}
    exec(code, names)
    for expression, stated in re.findall(r"^(\S.*?) +# -> (.*)$", code, re.MULTILINE):
        assert eval(expression, names) == pytest.approx(ast.literal_eval(stated), abs=0.005)


def test_the_example_case_loads(tmp_path):
    (tmp_path / "town.toml").write_text(blocks(ROOT / "docs" / "case-file.md", "toml")[0])
    assert load_case(tmp_path / "town.toml").self_schedulers() == ("Harbour",)


def test_links_lead_somewhere():
    links = [(page, link) for page in PAGES for link in re.findall(r"\]\(([^)#]+)", page.read_text("utf-8"))]
    assert links
    assert [link for page, link in links if not (page.parent / link).exists()] == []


def test_a_plain_comparison_imports_nothing_that_it_does_not_need():
    code = "import sys, scenarios; scenarios.compare('two-hour'); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True, cwd=ROOT).stdout
    assert {"scipy.stats", "pyomo.environ", "networkx", "matplotlib", "clarabel"} & set(loaded.split()) == set()
