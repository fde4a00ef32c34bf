"""Solved networks, and those that were changed after their solve. The results are worked out by hand."""

import pytest

from market import integrated
from network import CaseError

pytestmark = pytest.mark.filterwarnings("ignore::network.MarketWarning")

GENERATORS = (
    "name,bus,carrier,p_nom,p_nom_opt,marginal_cost,efficiency,p_nom_extendable,capital_cost\n"
    "Plant,Grid,,500,500,0\nOil,Town,,500,500,100\nGas,gas,,1000,1000,20\nX,Grid,gas,20,20,30,0.4\n"
)
SOLVED = {
    "network": "name,objective\nn,11800",
    "generators": GENERATORS,
    "generators__p": ",Plant,Oil,X\n0,50,40,0\n1,30,40,20",
    "loads__p": ",Homes,Radiators\n0,50,40\n1,50,40",
    "buses__marginal_price": ",Grid,Town,gas\n0,10,100,20\n1,90,100,20",
}
"""X makes 20 MWh in the dear hour, saves 20 * 60, and emits 20 / 0.4 * 0.2 = 10 t."""


def cap(limit, price=0, sense="<="):
    return {"global_constraints": f"name,sense,constant,mu\nCap,{sense},{limit},{price}"}


def new(capital_cost):
    """A MW of it would earn 90 - 30."""
    return {"generators": GENERATORS + f"New,Grid,,0,0,30,1,True,{capital_cost}"}


def test_a_slack_cap_is_left_out_with_its_figures(town, imported):
    case, said = imported(town(**SOLVED | cap(15)))
    outcome = integrated(case)
    assert (outcome.cost, outcome.emissions) == pytest.approx((11800, 10))
    assert said.startswith('global constraint "Cap" is left out, as the stored dispatch has 10 t against its 15 t')
    assert "last objective was 11,800.00; compare it" in said


@pytest.mark.parametrize(
    ("files", "words"),
    [
        (cap(5), "is not met, as the stored dispatch has 10 t against its 5 t"),
        (cap(15, sense=">="), "is not met"),
        (cap(10), "may bind, as the stored dispatch has 10 t against its 10 t"),
        (cap(10, -42), "binds, at a shadow price of 42; --ignore Cap"),
        (cap(15, -42), "was changed after the solve"),
        (cap(15) | {"generators__p": None}, "holds no dispatch"),
        (cap(15) | {"snapshots": "snapshot,objective,generators\n0,1,2\n1,1,2"}, "has 20 t against its 15 t"),
        # At a cost of 5, X would run in both hours and emit 20 t.
        (cap(15) | {"generators": GENERATORS.replace("20,30", "20,5")}, 'do not fit generator "X"'),
        (cap(15) | {"generators": GENERATORS.replace("gas,20,", "gas,40,")}, 'do not fit generator "X"'),
        (cap(15) | {"loads__p_set": ",Homes\n0,50\n1,60"}, 'do not fit load "Homes"'),
        (new(59), 'generator "New": has an optimum of 0, yet would pay'),
        (
            {"links": "name,bus0,bus1,efficiency,p_nom_extendable,capital_cost\nNew,gas,Town,0.9,True,139"},
            'link "New": has an optimum of 0, yet would pay',
        ),
    ],
)
def test_stale_results_are_not_trusted(town, imported, files, words):
    with pytest.raises(CaseError, match=words):
        imported(town(**SOLVED | files))


def test_a_slack_cap_may_bind_once_something_is_ignored(town, imported):
    folder = town(**SOLVED | cap(15))
    with pytest.raises(CaseError, match="what is ignored changes the dispatch"):
        imported(folder, ignore="X.marginal_cost")
    assert integrated(imported(folder, ignore=["X.marginal_cost", "Cap"])[0]).emissions == pytest.approx(20)


def test_what_does_not_pay_stays_unbuilt(town, imported):
    case, said = imported(town(**SOLVED | new(61)))
    assert integrated(case).cost == pytest.approx(11800)
    assert "do not fit" not in said


def test_a_new_capacity_that_is_free_gets_its_maximum(town, imported):
    case, said = imported(town(**SOLVED | new(0)))
    assert integrated(case).cost == pytest.approx(13000 - 50 * 60)
    assert said.startswith('the stored results do not fit generator "New"')
    assert "last objective" not in said


def triangle(length, other_type):
    """Solved when all three lines were 10 km long."""
    rows = (f"BG,B,Grid,20,a,{length}", "CG,C,Grid,99,a,10", f"BC,B,C,99,{other_type},10")
    lines = "name,bus0,bus1,s_nom,type,length,x,x_pu_eff\n" + "\n".join(f"{row},2,2" for row in rows)
    return {"buses": "+B,AC\nC,AC", "generators": "+Free,B,,500,0", "lines": lines}


@pytest.mark.parametrize(("length", "arrives"), [(10, 30), (20, 40)])
def test_a_mesh_of_one_type_follows_its_lengths(town, imported, length, arrives):
    assert integrated(imported(town(**triangle(length, "a")))[0]).cost == pytest.approx(13000 - 100 * arrives)


def test_a_mesh_of_several_types_needs_fresh_impedances(town, imported):
    assert "left out: any change to a typed branch" in imported(town(**triangle(10, "b")))[1]
    with pytest.raises(CaseError, match=r'line "BG".*does not fit its length.*calculate_dependent_values'):
        imported(town(**triangle(20, "b")))
