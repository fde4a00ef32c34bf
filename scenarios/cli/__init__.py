"""The `heatwatt` command."""

import gc
import os
import sys
import threading

from scenarios.cli.commands import app
from scenarios.cli.terminal import INTERRUPTED


def main() -> None:
    # Before NumPy loads, so that its threads are never started. Workers inherit this.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imports make many objects and no garbage, and a last collection at exit frees nothing that matters.
    gc.set_threshold(50_000, 20, 100)
    try:
        app(prog_name="heatwatt")
    except SystemExit as ending:
        if ending.code == INTERRUPTED and threading.active_count() > 1:
            # A solver that has not yet noticed would hold up the exit, or crash in it.
            sys.stdout.flush()
            sys.stderr.flush()
            os._exit(INTERRUPTED)
        raise
    finally:
        gc.freeze()
