"""What users run: case files, studies, pictures, saved results and the command line."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from scenarios.files.cases.case_file import builtin_cases, load_case
    from scenarios.files.cases.inspection import check_case
    from scenarios.files.cases.new_case import new_case
    from scenarios.files.matpower.conversion import import_matpower
    from scenarios.output.folder import load_result, save_result
    from scenarios.plots.convergence import plot_convergence
    from scenarios.plots.days import plot_days
    from scenarios.plots.dispatch import plot_dispatch
    from scenarios.plots.gains import plot_gains
    from scenarios.plots.offers import plot_assessment, plot_frontier, plot_offer
    from scenarios.plots.prices import plot_prices
    from scenarios.plots.profits import plot_profits
    from scenarios.plots.ranges import plot_ranges
    from scenarios.plots.region import plot_region
    from scenarios.plots.robust import plot_policy, plot_real_time, plot_reliability, plot_reserves, plot_violations
    from scenarios.plots.security import plot_bands
    from scenarios.plots.stored_heat import plot_stored_heat
    from scenarios.plots.sweeps import plot_boxes, plot_levels, plot_rmse
    from scenarios.studies.comparison import Comparison, compare
    from scenarios.studies.dispatch import RobustDispatch, dispatch
    from scenarios.studies.offer import Offer, offer
    from scenarios.studies.reserve import Reserves, reserve
    from scenarios.studies.roll import roll
    from scenarios.studies.roll_result import Roll
    from scenarios.studies.secure import SecureDispatch, secure
    from scenarios.studies.sweep import sweep
    from scenarios.studies.sweep_result import Sweep

__all__ = [
    "Comparison",
    "Offer",
    "Reserves",
    "RobustDispatch",
    "Roll",
    "SecureDispatch",
    "Sweep",
    "builtin_cases",
    "check_case",
    "compare",
    "dispatch",
    "import_matpower",
    "load_case",
    "load_result",
    "new_case",
    "offer",
    "plot_assessment",
    "plot_bands",
    "plot_boxes",
    "plot_convergence",
    "plot_days",
    "plot_dispatch",
    "plot_frontier",
    "plot_gains",
    "plot_levels",
    "plot_offer",
    "plot_policy",
    "plot_prices",
    "plot_profits",
    "plot_ranges",
    "plot_real_time",
    "plot_region",
    "plot_reliability",
    "plot_reserves",
    "plot_rmse",
    "plot_stored_heat",
    "plot_violations",
    "reserve",
    "roll",
    "save_result",
    "secure",
    "sweep",
]

# Imported on first use, which keeps Pyomo, SciPy and matplotlib away from the commands that do not need them.
_MODULES = {
    "Comparison": "studies.comparison",
    "Offer": "studies.offer",
    "Reserves": "studies.reserve",
    "RobustDispatch": "studies.dispatch",
    "Roll": "studies.roll_result",
    "SecureDispatch": "studies.secure",
    "Sweep": "studies.sweep_result",
    "builtin_cases": "files.cases.case_file",
    "check_case": "files.cases.inspection",
    "compare": "studies.comparison",
    "dispatch": "studies.dispatch",
    "import_matpower": "files.matpower.conversion",
    "load_case": "files.cases.case_file",
    "load_result": "output.folder",
    "new_case": "files.cases.new_case",
    "offer": "studies.offer",
    "plot_assessment": "plots.offers",
    "plot_bands": "plots.security",
    "plot_boxes": "plots.sweeps",
    "plot_convergence": "plots.convergence",
    "plot_days": "plots.days",
    "plot_dispatch": "plots.dispatch",
    "plot_frontier": "plots.offers",
    "plot_gains": "plots.gains",
    "plot_levels": "plots.sweeps",
    "plot_offer": "plots.offers",
    "plot_policy": "plots.robust",
    "plot_prices": "plots.prices",
    "plot_profits": "plots.profits",
    "plot_ranges": "plots.ranges",
    "plot_real_time": "plots.robust",
    "plot_region": "plots.region",
    "plot_reliability": "plots.robust",
    "plot_reserves": "plots.robust",
    "plot_rmse": "plots.sweeps",
    "plot_stored_heat": "plots.stored_heat",
    "plot_violations": "plots.robust",
    "reserve": "studies.reserve",
    "roll": "studies.roll",
    "save_result": "output.folder",
    "secure": "studies.secure",
    "sweep": "studies.sweep",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
