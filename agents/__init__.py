"""Who decides: each participant's problem as Pyomo blocks. This package builds models and never solves them.

It exports no names: its modules serve `market` and may change between releases.
"""

__all__: list[str] = []
