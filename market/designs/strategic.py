"""The strategic design: each firm schedules its own units, and expects the power price to fall as it sells more.

A firm that sells Q MW at a slope s acts as a price taker with a further cost of s Q² / 2, whose margin s Q is its
mark-up (Cournot). Chords stand for that curve. The other units are cleared as under self-scheduling.
"""

import numpy as np

from agents import Agent, Market
from agents.problems import heat_then_power, self_schedulers
from market.designs.design import Design, register
from network import Case, CaseError
from network.firms import Firm


def strategic(market: Market) -> None:
    case = market.case
    if not case.firms:
        raise CaseError("needs a [[firm]] with its units and price_slope")
    owned = {name for firm in case.firms for name in firm.units}
    for firm in sorted(case.firms, key=lambda firm: firm.name):
        tanks = [unit for name in firm.units for unit in case.holdings(name) if unit.name not in owned]
        seller = market.agent(firm.name)
        seller.decides([*firm.units, *tanks])
        seller.sells("power")
        seller.sells("heat")
        _expect_price_fall(seller, firm, case.horizon.spread(firm.price_slope))
    self_schedulers(market)
    heat_then_power(market)


def _expect_price_fall(seller: Agent, firm: Firm, slope: tuple[float, ...]) -> None:
    sales, (least, most) = seller.series("power"), seller.limits("power")
    width = (np.subtract(most, least) / firm.segments).tolist()
    seller.reports("markup", lambda t: slope[t] * sales[t])
    seller.reports("markup_error", lambda t: slope[t] * width[t] / 2)
    if not any(slope):
        return
    chords = [seller.variable(f"chord_{number + 1}", 0, width) for number in range(firm.segments)]
    seller.constraint("sales", lambda t: sales[t] == least[t] + sum(chord[t] for chord in chords))
    seller.perceives_cost(
        lambda t: sum(slope[t] * (least[t] + (k + 0.5) * width[t]) * chord[t] for k, chord in enumerate(chords))
    )


def _price_taking(case: Case) -> Case:
    return case.replace(firms=[firm.replace(price_slope=0) for firm in case.firms], periods=case.periods)


STRATEGIC = register(Design("strategic", strategic), label="strategic bidding", place=8, price_taking=_price_taking)
