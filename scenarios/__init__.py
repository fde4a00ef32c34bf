"""What users run: case files, studies, saved results and the command line."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from scenarios.files.case_file import builtin_cases, load_case
    from scenarios.files.matpower import import_matpower
    from scenarios.files.new_case import new_case
    from scenarios.inspection import check_case
    from scenarios.output.folder import load_result, save_result
    from scenarios.studies.comparison import Comparison, compare
    from scenarios.studies.roll import roll
    from scenarios.studies.roll_result import Roll
    from scenarios.studies.sweep import sweep
    from scenarios.studies.sweep_result import Sweep

__all__ = [
    "Comparison",
    "Roll",
    "Sweep",
    "builtin_cases",
    "check_case",
    "compare",
    "import_matpower",
    "load_case",
    "load_result",
    "new_case",
    "roll",
    "save_result",
    "sweep",
]

# Imported on first use, which keeps Pyomo and SciPy away from `heatwatt --help` and `heatwatt check`.
_MODULES = {
    "Comparison": "studies.comparison",
    "Roll": "studies.roll_result",
    "Sweep": "studies.sweep_result",
    "builtin_cases": "files.case_file",
    "check_case": "inspection",
    "compare": "studies.comparison",
    "import_matpower": "files.matpower",
    "load_case": "files.case_file",
    "load_result": "output.folder",
    "new_case": "files.new_case",
    "roll": "studies.roll",
    "save_result": "output.folder",
    "sweep": "studies.sweep",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
