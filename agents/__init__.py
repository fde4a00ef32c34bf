"""Who decides: each participant's problem as Pyomo blocks. This package builds models and never solves them.

It exports no names: its modules serve `market` and may change between releases.
"""

__all__: list[str] = []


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
