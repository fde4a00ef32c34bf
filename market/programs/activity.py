"""What the solvers are busy with, for whoever shows progress; and long solves that Ctrl-C can end."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import TypeVar

Value = TypeVar("Value")


@dataclass
class _Activity:
    steps: tuple[str, ...] = ()
    gap: float | None = None


_NOW = _Activity()


@contextmanager
def step(name: str) -> Iterator[None]:
    """Name the work inside. Steps may be nested."""
    outer, _NOW.steps, _NOW.gap = _NOW.steps, (*_NOW.steps, name), None
    try:
        yield
    finally:
        _NOW.steps, _NOW.gap = outer, None


def report_gap(share: float) -> None:
    """How far the present step is from its end, as a share of cost."""
    _NOW.gap = share


def activity() -> str:
    steps, gap = _NOW.steps, _NOW.gap
    if gap is None or not gap < float("inf"):
        return ", ".join(steps)
    return ", ".join([*steps, f"gap {100 * gap:.2g} %" if gap < 0.1 else f"gap {100 * gap:,.0f} %"])


def interruptibly(work: Callable[[], Value], cancel: Callable[[], object] | None = None) -> Value:
    """Run compiled code beside this thread, since Python answers a signal only between its own instructions."""
    results: list[Value] = []
    errors: list[BaseException] = []
    done = threading.Event()

    def run() -> None:
        try:
            results.append(work())
        except BaseException as error:
            errors.append(error)
        done.set()

    threading.Thread(target=run, daemon=True).start()
    try:
        while not done.wait(0.1):
            pass
    except KeyboardInterrupt:
        if cancel is not None:
            cancel()
        with suppress(KeyboardInterrupt):
            done.wait(0.3)
        raise
    if errors:
        raise errors[0]
    return results[0]
