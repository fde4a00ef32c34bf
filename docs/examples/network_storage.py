"""Profit and curtailment of the four-node case, with and without storage in its pipes. Its data is synthetic."""

from pathlib import Path

import pandas as pd

from market import integrated
from scenarios import load_case, plot_stored_heat

case = load_case("four-node")
outcomes = {"with storage": integrated(case), "without": integrated(case.without_pipe_storage())}
# The region sells at fixed rates, which are chosen here.
revenue = 120 * sum(case.demand("power")) + 25 * sum(case.demand("heat"))
figures = {name: {"profit": revenue - o.cost, "curtailment": o.curtailment} for name, o in outcomes.items()}
print(pd.DataFrame(figures).round(2))

Path("network_storage").mkdir(exist_ok=True)
plot_stored_heat(outcomes["with storage"]).savefig("network_storage/stored_heat.png")
