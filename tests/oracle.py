"""The paper's problems written out by hand for SciPy. It shares no code with `agents` or `market`."""

from collections import defaultdict

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp


class Model:
    """Variables are keys such as ("p", "CHP1", 3); expressions are dicts from keys to coefficients."""

    def __init__(self, case, binary=False):
        self.case, self.binary = case, binary
        self.steps, self.h = range(case.periods), case.step_hours
        self.bounds, self.rows = {}, []

    def series(self, values):
        return np.broadcast_to(values, self.case.periods)

    def add(self, unit, p="p", q="q"):
        """Add a unit whose power is called `p` and whose heat `q`, and return its cost."""
        cost, n = defaultdict(float), unit.name
        for t in self.steps:
            power, heat, on = (p, n, t), (q, n, t), ("u", n, t)
            if unit.table == "wind":
                self.bounds[power] = (0, self.series(unit.available)[t])
            elif unit.table == "boiler":
                self.bounds[heat] = (0, unit.heat_max)
                cost[heat] = self.h * unit.marginal_cost
            elif unit.table == "heat_pump":
                self.bounds |= {heat: (0, unit.heat_max), power: (-np.inf, 0)}
                self.rows.append(({heat: 1, power: unit.cop}, 0, 0))
            elif unit.table == "generator":
                self.rows += [
                    ({power: 1, on: -unit.power_min}, 0, np.inf),
                    ({power: 1, on: -unit.power_max}, -np.inf, 0),
                ]
                cost[power] = self.h * unit.marginal_cost
            else:
                self.bounds[heat] = (0, unit.heat_max)
                fuel = {power: unit.fuel_per_power, heat: unit.fuel_per_heat}
                self.rows += [
                    ({power: 1, heat: -unit.min_power_per_heat}, 0, np.inf),
                    (fuel | {on: -unit.fuel_min}, 0, np.inf),
                    (fuel | {on: -unit.fuel_max}, -np.inf, 0),
                ]
                cost |= {key: self.h * unit.fuel_price * amount for key, amount in fuel.items()}
            if unit.table in ("chp", "generator"):
                self._commit(unit, p, t)
                cost["v", n, t] = unit.startup_cost
        return cost

    def _commit(self, unit, p, t):
        n = unit.name
        was_on = unit.initial_power != 0 if unit.initial_on is None else unit.initial_on
        self.bounds |= {(p, n, t): (0, np.inf), ("u", n, t): (0, 1), ("v", n, t): (0, np.inf)}
        self.bounds |= {("u", n, -1): (was_on, was_on), (p, n, -1): (unit.initial_power or 0,) * 2}
        self.rows.append(({("v", n, t): 1, ("u", n, t): -1, ("u", n, t - 1): 1}, 0, np.inf))
        if unit.ramp is not None and (t or unit.initial_power is not None):
            for now, then in ((t, t - 1), (t - 1, t)):
                self.rows.append(({(p, n, now): 1, (p, n, then): -1, ("u", n, now): -unit.ramp * self.h}, -np.inf, 0))

    def balance(self, carrier, units, given=0):
        """Meet demand less `given` from `units`, and return the cost of imbalance."""
        loads = [self.series(load.demand) for load in self.case.loads if load.table == f"{carrier}_load"]
        demand, letter, cost = self.series(sum(loads) - given), {"power": "p", "heat": "q"}[carrier], {}
        for t in self.steps:
            slack = {("short", carrier, t): 1, ("surplus", carrier, t): -1}
            self.bounds |= dict.fromkeys(slack, (0, np.inf))
            supply = {(letter, unit.name, t): 1 for unit in units if (letter, unit.name, t) in self.bounds}
            self.rows.append((supply | slack, demand[t], demand[t]))
            cost |= dict.fromkeys(slack, self.h * self.case.shortage_price)
        return cost

    def sales(self, letter, unit, prices):
        """Minus the revenue."""
        keys = [(letter, unit.name, t) for t in self.steps]
        return {
            key: -self.h * price for key, price in zip(keys, self.series(prices), strict=True) if key in self.bounds
        }

    def fix(self, letter, table, units):
        for unit in units:
            if (letter, unit.name, 0) in self.bounds:
                self.bounds |= {(letter, unit.name, t): (value, value) for t, value in enumerate(table[unit.name])}

    def minimise(self, *parts):
        place = {key: at for at, key in enumerate(self.bounds)}
        matrix = sparse.lil_array((len(self.rows) + 1, len(place)))
        for row, terms in enumerate([*(terms for terms, _, _ in self.rows), total(*parts)]):
            for key, value in terms.items():
                matrix[row, place[key]] = value
        matrix = matrix.tocsr()
        result = milp(
            matrix[[-1]].toarray()[0],
            constraints=LinearConstraint(matrix[:-1], [row[1] for row in self.rows], [row[2] for row in self.rows]),
            bounds=Bounds(*np.array(list(self.bounds.values()), dtype=float).T),
            integrality=[self.binary and key[0] == "u" for key in place],
            options={"mip_rel_gap": 0},
        )
        assert result.status == 0, result.message
        self.solution = dict(zip(place, result.x, strict=True))
        return result.fun


def total(*parts):
    terms = defaultdict(float)
    for part in parts:
        for key, value in part.items():
            terms[key] += value
    return terms


def makes_heat(unit):
    return unit.table in ("chp", "heat_pump", "boiler")


def heat_market(model, units, given=0):
    units = [unit for unit in units if makes_heat(unit)]
    costs = [model.add(unit, "anticipated") for unit in units]
    sales = [model.sales("anticipated", unit, model.case.price_forecast) for unit in units]
    return total(*costs, *sales, model.balance("heat", units, given))


def integrated_cost(case, binary=False):
    model = Model(case, binary)
    costs = [model.add(unit) for unit in case.units]
    return model.minimise(*costs, model.balance("power", case.units), model.balance("heat", case.units))


def sequential_cost(case, binary=False):
    """The tie rule by a cut on the heat operator's objective, where the product uses its optimal face."""
    model = Model(case, binary)
    objective = heat_market(model, case.units)
    best = model.minimise(objective)
    model.rows.append((objective, -np.inf, best + 1e-12 * abs(best) + 1e-9))
    costs = [model.add(unit) for unit in case.units]
    heat_imbalance = {
        key: value for key, value in objective.items() if key[1] == "heat" and key[0] in ("short", "surplus")
    }
    return model.minimise(*costs, heat_imbalance, model.balance("power", case.units))


def gain(model, objective, tables, dispatch, units):
    """What the best schedule saves on the reported one, whose `tables` are among "p", "q" and "u"."""
    best = model.minimise(objective)
    for letter in tables:
        model.fix(letter, dispatch[{"p": "power", "q": "heat", "u": "on"}[letter]], units)
    return model.minimise(objective) - best


def regrets(case, dispatch, prices, self_schedulers=(), binary=False, posted=None):
    """What each agent gains by re-solving its problem against the reported tables."""
    own = [unit for unit in case.units if unit.name in self_schedulers]
    rest = [unit for unit in case.units if unit not in own]
    heat_side = [unit for unit in rest if makes_heat(unit)]

    def supplied(carrier):
        return sum(dispatch[carrier][unit.name].to_numpy() for unit in own)

    model = Model(case, binary)
    found = {"heat_operator": gain(model, heat_market(model, rest, supplied("heat")), "qu", dispatch, heat_side)}
    model = Model(case, binary)
    objective = total(*[model.add(unit) for unit in rest], model.balance("power", rest, supplied("power")))
    model.fix("q", dispatch.heat, heat_side)
    model.fix("u", dispatch.on, heat_side)
    found["power_operator"] = gain(model, objective, "pu", dispatch, rest)
    for unit in own:
        model = Model(case, binary)
        cost = model.add(unit)
        heat_price = prices.heat["system"] if posted is None else posted
        sales = model.sales("p", unit, prices.power["system"]), model.sales("q", unit, heat_price)
        found[unit.name] = gain(model, total(cost, *sales), "pqu", dispatch, [unit])
    return found


def power_market_first(model):
    units = [unit for unit in model.case.units if unit.table != "boiler"]
    costs = [model.add(unit, q="anticipated") for unit in units]
    sales = [model.sales("anticipated", unit, model.case.heat_price_forecast) for unit in units]
    return total(*costs, *sales, model.balance("power", units))


def power_first_cost(case, binary=False):
    """As `sequential_cost`, with the markets in the other order."""
    model = Model(case, binary)
    objective = power_market_first(model)
    best = model.minimise(objective)
    model.rows.append((objective, -np.inf, best + 1e-12 * abs(best) + 1e-9))
    costs = [model.add(unit) for unit in case.units]
    imbalance = {key: value for key, value in objective.items() if key[0] in ("short", "surplus")}
    return model.minimise(*costs, imbalance, model.balance("heat", case.units))


def cournot_regret(case, dispatch, prices, firm, tangents=201):
    """A firm's gain when each further MW lowers the price of all that it sells.

    The price is P - s (Q - Q*), so it earns (P + s Q*) Q - s Q². Tangents stand for the square, and can only
    overstate the gain.
    """
    model, units = Model(case), [case.unit(name) for name in firm.units]
    sold = dispatch.power[list(firm.units)].sum(axis=1).to_numpy()
    slope = firm.price_slope
    parts = [model.add(unit) for unit in units]
    parts += [model.sales("p", unit, prices.power["system"].to_numpy() + slope * sold) for unit in units]
    parts += [model.sales("q", unit, prices.heat["system"]) for unit in units]
    steps = np.linspace(-1, 1, tangents) ** 3 * 2000
    for t in model.steps:
        model.bounds["square", t] = (0, np.inf)
        parts.append({("square", t): model.h * slope})
        for at in sold[t] + steps:
            powers = {("p", unit.name, t): -2 * at for unit in units if unit.table != "boiler"}
            model.rows.append(({("square", t): 1} | powers, -(at**2), np.inf))
    return gain(model, total(*parts), "pqu", dispatch, units)
