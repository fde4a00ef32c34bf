"""Who decides: each participant's problem as Pyomo blocks. This package builds models and never solves them.

It exports what a new kind of unit or a new design needs. Its other modules serve `market`, and may change.
"""

__all__ = ["Agent", "Market", "UnitBlock", "algebra"]


def _import_pyomo_lightly() -> None:
    """Pyomo imports `scipy.stats`, at 0.9 s and 45 MB a process, as soon as it sees SciPy. Unseen, it waits."""
    import sys

    import scipy

    del sys.modules["scipy"]
    try:
        import pyomo.common.dependencies  # noqa: F401
    finally:
        sys.modules.setdefault("scipy", scipy)


_import_pyomo_lightly()

from agents.agent import Agent  # noqa: E402
from agents.block import UnitBlock  # noqa: E402
from agents.market import Market  # noqa: E402
from agents.units import algebra  # noqa: E402
