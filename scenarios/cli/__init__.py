"""The `heatwatt` command."""

import gc

from scenarios.cli.commands import app


def main() -> None:
    # Imports make many objects and no garbage, and a last collection at exit frees nothing that matters.
    gc.set_threshold(50_000, 20, 100)
    try:
        app(prog_name="heatwatt")
    finally:
        gc.freeze()
