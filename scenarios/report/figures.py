"""How numbers and time spans are written for people. `check` needs these without the solvers."""

from network import Case

SHOWN = 0.005
"""The least size that `figure` does not write as 0.00."""


def figure(value: float) -> str:
    # Adding 0 turns -0.0 into 0.0.
    return f"{round(value, 2) + 0.0:,.2f}"


def span(case: Case) -> str:
    horizon = case.horizon
    text = f"{horizon.periods:,} period{'s' if horizon.periods > 1 else ''} of {horizon.step_hours:g} h"
    return f"{text} from {times[0]:%Y-%m-%d %H:%M} {case.timezone}" if (times := horizon.times()) else text
