"""The data of a heat network with pipes."""

import math
from typing import Annotated, Literal

from network.errors import CaseError
from network.grid import Branch, NetworkEntry, Place
from network.schema import (
    Efficiency,
    NonNegative,
    NonNegativeSeries,
    Number,
    PlaceName,
    Positive,
    Series,
    Text,
    about,
    check_order,
)

Side = Literal["supply", "return"]
SIDES: tuple[Side, ...] = ("supply", "return")
_VARIED = "where `reserve` or `offer` chooses the flows."
_SHARED = "that of `[heat_network]`"


class Node(Place):
    """A heat area, or a node of the pipes. Once one is listed, all must be."""

    table = "node"
    carrier = "heat"

    supply_min: Annotated[Number | None, about("Least supply temperature.", "°C", absent=_SHARED)] = None
    supply_max: Annotated[Number | None, about("Highest supply temperature.", "°C", absent=_SHARED)] = None
    return_min: Annotated[Number | None, about("Least return temperature.", "°C", absent=_SHARED)] = None
    return_max: Annotated[Number | None, about("Highest return temperature.", "°C", absent=_SHARED)] = None
    initial_supply: Annotated[
        Series | None,
        about("Supply temperature before the first period, or a list, oldest first.", "°C", absent=_SHARED),
    ] = None
    initial_return: Annotated[Series | None, about("The same for the return.", "°C", absent=_SHARED)] = None
    mass_flow_min: Annotated[
        Positive | None, about(f"Least flow through its station, {_VARIED}", "kg/s", absent="no limit")
    ] = None
    mass_flow_max: Annotated[Positive | None, about("Most flow through its station.", "kg/s", absent="no limit")] = None
    pressure_difference_min: Annotated[
        NonNegative, about("Least supply less return pressure, in `reserve`.", "kPa")
    ] = 0.0
    pump_efficiency: Annotated[Efficiency | None, about("Of its pump, in `reserve`.", absent="no pump")] = None
    pump_max: Annotated[NonNegative | None, about("Most power of its pump.", "MW", absent="no limit")] = None
    pump_bus: Annotated[PlaceName | None, about("Where its pump draws.", absent="the bus of a unit here")] = None

    def _check(self) -> None:
        check_order(self, "mass_flow_min", "mass_flow_max")


class Pipe(Branch):
    """A supply pipe, and the return pipe beside it, at a given flow."""

    table = "pipe"
    carrier = "heat"
    end_keys = ("from_node", "to_node")

    from_node: Annotated[PlaceName, about("Where supply water comes from.")]
    to_node: Annotated[PlaceName, about("Where supply water goes.")]
    length: Annotated[Positive, about("Length of the route.", "m")]
    diameter: Annotated[Positive, about("Inner diameter; at most 5.", "m")]
    mass_flow: Annotated[NonNegativeSeries, about("Flow of water; at 0 it stands and cools.", "kg/s", series=True)]
    loss: Annotated[NonNegative | None, about("Heat loss for each metre of one pipe.", "W/(m K)", absent="none")] = None
    wall_loss: Annotated[
        NonNegative | None, about("The loss by area of wall, in place of `loss`.", "W/(m² K)", absent="none")
    ] = None
    earlier_flow: Annotated[
        NonNegativeSeries | None,
        about("Flow before the first period, or a list, oldest first.", "kg/s", absent="that of the first period"),
    ] = None
    later_flow: Annotated[
        NonNegativeSeries | None,
        about(
            "Flow after the last period, or a list, for `next_ambient`.",
            "kg/s",
            absent="its least flow above 0; `roll` sets it where water stands",
        ),
    ] = None
    mass_flow_min: Annotated[Positive | None, about(f"Least flow, {_VARIED}", "kg/s", absent="`mass_flow`")] = None
    mass_flow_max: Annotated[Positive | None, about("Most flow.", "kg/s", absent="`mass_flow`")] = None
    friction: Annotated[NonNegative, about("Pressure lost over the square of the flow.", "Pa/(kg/s)²")] = 0.0

    @property
    def volume(self) -> float:
        """Of one of the two pipes, m³."""
        return math.pi * self.diameter**2 / 4 * self.length

    @property
    def conductance(self) -> float:
        """What one of the two pipes loses for each kelvin above its surroundings, W/K."""
        return self.length * (self.loss or math.pi * self.diameter * (self.wall_loss or 0.0))

    def _check(self) -> None:
        if self.diameter > 5:
            raise CaseError(f"is {self.diameter:g} m; give metres, not millimetres", field="diameter")
        if self.loss is not None and self.wall_loss is not None:
            raise CaseError("says the same as loss; give one of them", field="wall_loss")
        check_order(self, "mass_flow_min", "mass_flow_max")
        super()._check()


class HeatNetwork(NetworkEntry):
    """What all pipes and their nodes share. A case with pipes has one such table."""

    table = "heat_network"
    single = True
    carrier = "heat"

    name: Annotated[Text, about("Names it in messages.")] = "pipes"
    supply_min: Annotated[Number, about("Least supply temperature at a node.", "°C")]
    supply_max: Annotated[Number, about("Highest supply temperature.", "°C")]
    return_min: Annotated[Number, about("Least return temperature.", "°C")]
    return_max: Annotated[Number, about("Highest return temperature.", "°C")]
    ambient: Annotated[Series, about("Temperature around the pipes.", "°C", series=True)] = 10.0
    initial_supply: Annotated[
        Number | None,
        about("Supply temperature before the first period.", "°C", absent="the day is cyclic: it begins as it ends"),
    ] = None
    initial_return: Annotated[Number | None, about("The same for the return.", "°C", absent="cyclic")] = None
    final_stored_heat: Annotated[
        NonNegative | None,
        about("Least heat in the pipes after the last period, above 0 °C.", "MWh", absent="as much as at the start"),
    ] = None
    stored_heat_min: Annotated[NonNegative | None, about("The same after every period.", "MWh", absent="no limit")] = (
        None
    )
    stored_heat_max: Annotated[NonNegative | None, about("Most heat in the pipes.", "MWh", absent="no limit")] = None
    charge_max: Annotated[NonNegative | None, about("Fastest rise of that heat.", "MW", absent="no limit")] = None
    discharge_max: Annotated[NonNegative | None, about("Fastest fall of it.", "MW", absent="no limit")] = None
    next_ambient: Annotated[
        Number | None,
        about(
            "With this, water that is left in the pipes must arrive within the limits at that ambient temperature.",
            "°C",
            absent="no such condition; `roll` sets it",
        ),
    ] = None
    delay_rule: Annotated[
        Literal["fractional", "paper", "ceil"],
        about('"fractional" splits a delay between two periods; "paper" rounds it down, and "ceil" up.'),
    ] = "fractional"
    pressure_max: Annotated[Positive, about("Highest pressure, in `reserve`.", "kPa")] = 2500.0
    density: Annotated[Positive, about("Of the water.", "kg/m³")] = 1000.0
    heat_capacity: Annotated[Positive, about("Of the water.", "J/(kg K)")] = 4182.0

    def _check(self) -> None:
        for side in SIDES:
            check_order(self, f"{side}_min", f"{side}_max")
        check_order(self, "stored_heat_min", "stored_heat_max")
        if (self.initial_supply is None) != (self.initial_return is None):
            missing = "initial_supply" if self.initial_supply is None else "initial_return"
            raise CaseError("is missing; give both initial temperatures, or neither for a cyclic day", field=missing)
        if self.heat_capacity < 100:
            raise CaseError(f"is {self.heat_capacity:g}; give J/(kg K), such as 4182", field="heat_capacity")
