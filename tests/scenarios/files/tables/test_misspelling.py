"""A slip in a cell must not take a unit out of a case, or put one in, unseen."""

import warnings

import pytest
from hypothesis import given
from hypothesis import strategies as st

from network import MarketWarning
from scenarios.files.tables.misspelling import is_slip

UNITS = "Unit,Type,Pmax,Cost,Zone\nA,diesel,1,2,West\nB,{},3,4,West\nC,boiler,5,6,East\n"
WIDE = "".join(chr(ord(letter) + 0xFEE0) for letter in "diesel")


@pytest.mark.parametrize("cell", ["diesel.", WIDE, "diésel", "deisel", "diesl", "diesels", "die-sel"])
def test_a_row_that_is_missed_by_a_slip_gets_a_warning(generators, cell):
    with pytest.warns(MarketWarning, match=f'row 3, column "Type": "{cell}" is nearly "diesel" .* no table takes'):
        assert generators(UNITS.format(cell), 'rows.where.Type = "diesel"') == [("A", 1, 2)]


def test_so_does_a_row_that_slips_in(generators):
    with pytest.warns(MarketWarning, match='"boiller" is nearly "boiler" .* the generator table takes the row'):
        assert len(generators(UNITS.format("boiller"), 'rows.where.Type.not = "boiler"')) == 2


@pytest.mark.parametrize(
    "tables",
    [
        'rows.where.Type = ["diesel", "diesels"]',
        'rows.where.Type.not = ["diesel", "diesels"]',
        'rows.where = { Unit = "A", Type = "diesel" }',
        'rows.where.Type = "diesel"\n[[wind]]\nname = "{Unit}"\navailable = 1\n'
        'rows = { file = "units.csv", where.Unit = "B" }',
    ],
)
def test_no_warning_if_the_spelling_is_meant_or_decides_nothing(load, tables):
    head = '[[generator]]\nrows.file = "units.csv"\nname = "{Unit}"\npower_max = 50\nmarginal_cost = 1\n'
    with warnings.catch_warnings(action="error"):
        assert load(UNITS.format("diesels"), head + tables).units


@pytest.mark.parametrize(
    "pair",
    ["CHP|HP", "DK1|DK2", "Area A|Area B", "Block I|Block II", "active|inactive", "1.5|15", "10001|100011", "-|"],
)
def test_these_are_different_things(pair):
    assert not is_slip(*pair.split("|"))


@given(st.text("abé 1.-", max_size=8), st.text("abé 1.-", max_size=8))
def test_a_slip_goes_both_ways(one, other):
    assert is_slip(one, other) == is_slip(other, one)


@pytest.mark.parametrize("cell", ["", '""""', "ditto"])
def test_a_cell_that_means_the_one_above_gets_a_warning(generators, cell):
    with pytest.warns(MarketWarning, match='row 3, column "Type": does not repeat the "diesel" above it, so no table'):
        assert len(generators(UNITS.format(cell), 'rows.where.Type = "diesel"')) == 1


@pytest.mark.parametrize(
    ("units", "kept"),
    [(UNITS.format("-"), "diesel"), (UNITS.format(""), "boiler"), (UNITS.format("") + "D,diesel,1,2,", "diesel")],
)
def test_other_empty_cells_get_none(generators, units, kept):
    with warnings.catch_warnings(action="error"):
        assert "B" not in [unit[0] for unit in generators(units, f'rows.where.Type = "{kept}"')]
