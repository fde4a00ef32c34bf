"""A total must not become a load or a unit unseen."""

import random
import re
import warnings

import pytest
from hypothesis import given
from hypothesis import strategies as st

LOADS = '[[power_load]]\nrows.file = "units.csv"\nrows.columns = { name = "Area", demand = "MW" }\n'
SHARES = """[[power_load]]
rows = { file = "units.csv", columns = { name = "Area" } }
demand = { file = "series.csv", column = "P", scale = "{MW}" }
"""


@pytest.fixture(scope="module")
def read(load):
    """From rows such as "A;20|B;30", the names that are taken, and those that get a warning."""

    def read(rows, tables=LOADS):
        with warnings.catch_warnings(record=True, action="always") as caught:
            case = load("Area;MW;Note\n" + rows.replace("|", "\n"), tables, series="P\n10\n20")
        doubted = [re.search(r'read as power_load "(.*?)"', str(warning.message))[1] for warning in caught]
        return [entry.name for entry in case.loads[:-1]], doubted

    return read


@pytest.mark.parametrize(
    "label",
    [
        "Samlet",
        "Samlet behov",
        "Byer i alt",
        "Hovedtotal",
        "Tilsammen",
        "Gesamtsumme",
        "Insgesamt",
        "Zwischensumme",
        "Sammanlagt",
        "Til sammen",
        "Kaikki yhteensä",
        "Välisumma",
    ],
)
def test_a_total_is_left_out(read, label):
    assert read(f"Nord;20|Syd;30|Vest;10|{label};60") == (["Nord", "Syd", "Vest"], [])
    assert read(f"Nord;20|Syd;30|Vest;10|{label};75") == (["Nord", "Syd", "Vest", label], [label])


@pytest.mark.parametrize("label", ["Gennemsnit", "Gns.", "Genomsnitt", "Durchschnitt", "Keskiarvo"])
def test_a_mean_is_left_out(read, label):
    assert read(f"A;20|B;30|{label};25") == (["A", "B"], [])
    assert read(f"A;20|B;30|{label};27") == (["A", "B", label], [label])


def test_subtotals_and_shares(read):
    assert read("A;20|B;40|Nord i alt;60|C;10|D;15|Syd i alt;25|I alt;85") == (list("ABCD"), [])
    assert read("A;60%|B;40%|Samlet;100%", SHARES) == (list("AB"), [])
    assert read("A;33,3%|B;33,3%|C;33,3%|I alt;100,0%", SHARES) == (list("ABC"), [])
    assert read("A;50%|B;50%|X;100%", SHARES)[1] == ["X"]
    assert read("A;20 MW|B;30 MW|Samlet;50 MW") == (list("AB"), [])


@pytest.mark.parametrize(
    ("rows", "doubted"),
    [
        ("A;20|B;30|X;50", "X"),
        ("X;60|A;20|B;30|C;10", "X"),
        ("A;20,4|B;40,4|C;10,4|X;71", "X"),
        ("A;20|B;40|X;60|C;10|D;15|Y;25|Z;85", "XYZ"),
        ("X;60|A;20|B;40|Y;25|C;10|D;15", "XY"),
        ("A;20|B;40|X;60|C;5|I alt;65", ["X", "I alt"]),
        ("A;20|B;40|C;5|X;65|D;7", "X"),
        ("C;7;c|A;20;a|B;40;b|X;60|D;9;d", "X"),
        ("C;7,13|A;20,51|B;40,27|X;60,78|D;9,02", "X"),
        ("A;10|B;10|C;20", ""),
        ("A;10|B;10|C;20|D;20|E;40", ""),
        ("A;10|B;20|C;30|D;40|E;50", ""),
        ("Lille;10|Stor;30|Middel;20|Nørre Alle;45", ""),
    ],
)
def test_a_sum_of_any_name_gets_a_warning(read, rows, doubted):
    assert read(rows) == ([row.partition(";")[0] for row in rows.split("|")], list(doubted))


def test_a_sum_among_the_rows_that_are_kept(read):
    assert read("A;20;n|C;7;s|B;30;n|X;50;n", LOADS + 'rows.where = { Note = "n" }')[1] == ["X"]


def test_a_row_can_be_vouched_for(read):
    assert read("A;20|B;30|X;50", LOADS + 'rows.overrides."X" = {}') == (list("ABX"), [])


def test_a_price_of_its_own_shows_a_unit(generators):
    assert len(generators("Unit,Pmax,Cost\nA,10,30\nB,20,40\nC,30,55")) == 3


@given(st.lists(st.integers(1000, 90000), min_size=3, max_size=12), st.booleans())
def test_a_total_of_rounded_figures_is_seen(read, hundredths, at_top):
    rows = [f"U{number};{size / 100:.1f}" for number, size in enumerate(hundredths)]
    rows.insert(0 if at_top else len(rows), f"X;{sum(hundredths) / 100:.1f}")
    assert "X" in read("|".join(rows))[1]


def test_fleets_of_round_sizes_rarely_get_a_warning(generators):
    draw, alarms = random.Random(0), 0
    for _ in range(200):
        sizes = draw.choices([5, 10, 15, 20, 25, 30, 40, 50, 60, 80, 100], k=draw.randint(3, 20))
        rows = [f"U{number},{size},{draw.randint(20, 90)}" for number, size in enumerate(sizes)]
        with warnings.catch_warnings(record=True, action="always") as caught:
            generators("\n".join(["Unit,Pmax,Cost", *rows]))
        alarms += bool(caught)
    assert alarms <= 7


@pytest.mark.parametrize("label", ["Total installed capacity", "Total Boilers", "Sum of plants"])
def test_a_stale_total_with_a_long_label_gets_a_warning(read, label):
    assert read(f"A;12|B;20|C;7|{label};45")[1] == [label]
