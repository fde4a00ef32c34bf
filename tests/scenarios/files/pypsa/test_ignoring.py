"""The advice in a refusal can be pasted, and drops no more than was refused."""

import shlex

import pytest

from market import integrated
from network import CaseError

pytestmark = pytest.mark.filterwarnings("ignore::network.MarketWarning")

SET = "name,bus,p_nom,p_set\n"
PLANTS = "name,bus,p_nom,marginal_cost,p_set\nPlant,Grid,500,0,\nOil,Town,500,100,\nGas,gas,1000,20,\nX,Grid,50,30,10"
BATTERY = 10 * 80


@pytest.mark.parametrize(
    ("files", "words", "saving"),
    [
        ({"storage_units": SET + "Bob's cell,Grid,10,1"}, ["Bob's cell.p_set"], BATTERY),
        ({"storage_units": SET + "Homes,Grid,10,1"}, ["Homes.p_set"], BATTERY),
        # The generator of the same name keeps its set point.
        ({"storage_units": SET + "X,Grid,10,1", "generators": PLANTS}, ["storage_units:X.p_set"], BATTERY + 400),
        ({"storage_units": SET + "\n".join(f"{n},Grid,2,1" for n in "ABCDE")}, ["storage_units.p_set"], BATTERY),
        (
            {"storage_units": "name,bus,p_nom,p_nom_extendable,capital_cost\nNew,Grid,10,True,5"},
            ["New.p_nom_extendable"],
            BATTERY,
        ),
        (
            {"links": "name,bus0,bus1,p_nom,ramp_limit_up,ramp_limit_down\nX,gas,Town,10,0.1,0.1"},
            ["X.ramp_limit_up", "X.ramp_limit_down"],
            2 * 10 * 80,
        ),
    ],
)
def test_the_advice_works_as_it_stands(town, imported, files, words, saving):
    folder = town(**files)
    with pytest.raises(CaseError) as refusal:
        imported(folder)
    assert shlex.split(str(refusal.value).rpartition(", give ")[2])[1::2] == words
    assert integrated(imported(folder, ignore=words)[0]).cost == pytest.approx(13000 - saving)


def test_ignoring_set_points_spares_the_loads(town, imported):
    case, said = imported(town(storage_units=SET + "X,Grid,10,1"), ignore="p_set")
    assert integrated(case).cost == pytest.approx(13000 - BATTERY)
    assert 'p_set, as asked: storage unit "X"\n' in said


def test_a_load_goes_only_when_it_is_named_as_one(town, imported):
    with pytest.raises(CaseError, match=r"--ignore loads:Homes\.p_set"):
        imported(town(), ignore="p_set")
    assert integrated(imported(town(), ignore="loads:Homes.p_set")[0]).cost == pytest.approx(8000)
