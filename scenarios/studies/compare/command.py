"""The command `heatwatt compare`."""

from typing import Annotated

import typer

from scenarios.studies.options import CaseArgument, Markets, Solving, WindRisk


def command(
    case: CaseArgument,
    *,
    ranges: Annotated[bool, typer.Option("--range", help="Find each design's cheapest and dearest outcome.")] = False,
    range_time: Annotated[float, typer.Option(metavar="SECONDS", help="Time for all of the ranges.")] = 20.0,
    quick: Annotated[bool, typer.Option("--quick", help="Only clear and certify: no searches or checks.")] = False,
    reserves: Annotated[
        bool, typer.Option("--reserves", help="Let the markets buy reserves for the same epsilon as drcc.")
    ] = False,
    markets: Markets,
    solving: Solving,
    wind: WindRisk,
) -> object:
    """Compare the sequential, integrated and self-scheduling designs, and with wind errors the robust one."""
    from scenarios.studies.compare.run import compare

    loaded = wind.applied_to(case)
    return compare(
        loaded,
        **markets.arguments(loaded, case),
        **vars(solving),
        ranges=ranges,
        range_time=range_time,
        quick=quick,
        reserves=reserves,
    )
