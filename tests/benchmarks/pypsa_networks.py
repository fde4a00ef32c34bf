"""Seeded networks that PyPSA solves, against the integrated cost of their imports."""

import sys
import tempfile
import warnings
from pathlib import Path

from market import integrated
from scenarios import import_pypsa, load_case
from tests.benchmarks.measuring import row

NETWORKS, TOLERANCE = 40, 1e-6


def difference(seed):
    """The greatest relative difference in cost over the ways to import one network."""
    from tests.benchmarks.pypsa_systems import System, make_up, quietly, solve

    with tempfile.TemporaryDirectory() as scratch, warnings.catch_warnings():
        quietly()
        network, folders = System(seed, (12, 24, 36)[seed % 3]).n, [Path(scratch, "solved")]
        if "investment" not in make_up(seed):
            folders.append(Path(scratch, "unsolved"))
            network.export_to_csv_folder(folders[1])
        theirs = solve(network) + _value_of_heat_bids(network)
        network.export_to_csv_folder(folders[0])
        cases = [import_pypsa(network)]
        for folder in folders:
            import_pypsa(folder, folder.with_suffix(".toml"))
            cases.append(load_case(folder.with_suffix(".toml")))
        outcomes = [integrated(case, commitment="binary", gap=1e-9) for case in cases]
    if not all(outcome.certified for outcome in outcomes):
        sys.exit(f"the import of network {seed} is not certified")
    return max(abs(outcome.cost - theirs) for outcome in outcomes) / abs(theirs)


def _value_of_heat_bids(network):
    """PyPSA counts the heat that a buyer gets as a gain, and heatwatt what it does not get as a cost."""
    if "Buyer Town" not in network.generators.index:
        return 0.0
    buyer, shares = network.generators.loc["Buyer Town"], network.generators_t.p_min_pu["Buyer Town"]
    return -buyer["p_nom"] * buyer["marginal_cost"] * (shares @ network.snapshot_weightings["objective"])


def pypsa_networks():
    differences = [difference(seed) for seed in range(NETWORKS)]
    same = sum(found <= TOLERANCE for found in differences)
    text = f"{same} have its cost; the greatest relative difference is {max(differences):.0e}"
    row(f"{NETWORKS} networks imported from PyPSA", text, f"all, within {TOLERANCE:.0e}", same == NETWORKS)
