"""Plain best responses in turn. Linear agents jump between extremes, so this usually cycles."""

from market.equilibrium.gap import Search, Step, gap, is_closed
from market.game.game import Game, Point
from market.game.responses import best_response
from network.operators import HEAT_OPERATOR, POWER_OPERATOR

_DIGITS = 6


def take_turns(game: Game, rounds: int) -> Search:
    """Each round the heat market clears, then the power market, and self-schedulers answer both prices."""
    operators = [HEAT_OPERATOR, POWER_OPERATOR]
    self_schedulers = [agent for agent in game.agents if agent not in operators]
    steps: list[Step] = []
    seen: dict[bytes, int] = {}
    cycle_length = None
    answer = _answer(game, self_schedulers, game.origin())
    for turn in range(rounds):
        cleared = _answer(game, operators, answer)
        answer = _answer(game, self_schedulers, cleared)
        # Self-schedulers' multipliers at the new prices, so that the gap counts what they would gain.
        point = Point(cleared.x, answer.duals)
        steps.append(step := Step("best response", point, gap(game, point)))
        if is_closed(game, step):
            break
        # Every solve is cold, so the schedules decide all that follows. Adding 0 turns -0.0 into 0.0.
        state = (point.x.round(_DIGITS) + 0.0).tobytes()
        if state in seen:
            cycle_length = turn - seen[state]
            break
        seen[state] = turn
    best = min(steps, key=lambda step: step.gap)
    if is_closed(game, best):
        return Search(best.point, steps)
    ending = f"cycle with period {cycle_length}" if cycle_length else f"did not settle in {rounds} rounds"
    return Search(best.point, steps, [f"best responses {ending}"], cycle_length)


def _answer(game: Game, agents: list[str], point: Point) -> Point:
    for agent in agents:
        point = best_response(game, agent, point)
    return point
