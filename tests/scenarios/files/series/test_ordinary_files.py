"""Web pages, spaces between columns, rules, totals and amounts of money, in series and in curves."""

from datetime import UTC, datetime

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from network import CaseError, MarketWarning
from scenarios import load_case
from scenarios.files.series import curve_layout
from scenarios.files.series.curves import CurveFile
from scenarios.files.series.history import past_days
from scenarios.files.series.numerals import read_number

START = datetime(2017, 1, 19, tzinfo=UTC)
ROWS = "2017-01-19 00:00,1.5\n2017-01-19 01:00,2\n2017-01-19 02:00,4\n"
VALUES = [1.5, 2, 4]
CURVES = [[21.5, -3.25, 40], [20, 16.75, 0]]
NORD_POOL = """<html><head><meta charset="utf-8"><title>MW</title><style>td { color: red }</style></head><body>
<table><thead>
<tr><td colspan="4">Elspot Prices in EUR/MWh</td></tr>
<tr><td colspan="4">Data was last updated 31-12-2018</td></tr>
<tr><td></td><td>Hours</td><td>Troms&oslash;</td><td>DK1</td></tr>
</thead><tbody>
<tr><td>19-01-2017</td><td>00&nbsp;-&nbsp;01</td><td>1&nbsp;030,25</td><td>1,50</td></tr>
<tr><td>19-01-2017</td><td>01&nbsp;-&nbsp;02</td><td>31,00</td><td><b>2,00</b></td></tr>
</tbody></table></body></html>"""


@pytest.fixture(scope="module")
def curves(tmp_path_factory):
    path = tmp_path_factory.mktemp("curves") / "curves.txt"

    def curves(text, **keys):
        path.write_text(text, "utf-8")
        return CurveFile(file=str(path), **keys).read(3)

    return curves


def test_nord_pools_page(series):
    assert series(NORD_POOL, "DK1") == (START, [1.5, 2])
    assert series(NORD_POOL, "Tromsø") == (START, [1030.25, 31])


def test_a_page_with_merged_cells_and_no_end_tags(series):
    page = (
        "<TABLE><TR><TD>Menu</TABLE><p>Time zone: UTC+1</p><table>"
        "<tr><th rowspan=2>Date<th rowspan=2>Hour<th colspan=2>Heat<tr><th>°C<th>MW"
        "<tr><td rowspan=2>19.01.2017<td>01:00<td>80<td>1.5<tr><td>02:00<td>81<td>2</table>"
    )
    assert series(page, "Heat / MW") == (START, [1.5, 2])


@pytest.mark.parametrize(
    ("page", "message"),
    [
        (NORD_POOL[: NORD_POOL.index("2,00") + 1], "ends inside its table"),
        (NORD_POOL.replace("2,00", "2<sup>1</sup>"), r'line 5: "2\^1" in column "DK1" is not a number'),
        (NORD_POOL + NORD_POOL, 'on the sheets "table 1", "table 2"; set sheet'),
        (NORD_POOL.replace('colspan="4"', 'colspan="99999999"'), "past the size limit"),
        ("<html><body>Please log in</body></html>", "is a web page or XML, not a table"),
    ],
    ids=["cut off", "footnote", "two tables", "huge span", "no table"],
)
def test_faults_of_a_page(series, page, message):
    with pytest.raises(CaseError, match=message):
        series(page, "DK1")


@given(st.lists(st.integers(-300, 900).map(lambda n: n / 4), min_size=2, max_size=9), st.sampled_from(["MW", "In MW"]))
def test_what_pandas_prints_reads_back(series, values, name):
    times = pd.date_range("2017-01-19", periods=len(values), freq="h")
    table = pd.DataFrame({"time": times, "area": "DK1", name: values})
    assert series(table.to_html(index=False), name) == (START, values)
    assert series(table.to_csv(index=False, sep=" "), name) == (START, values)
    assert series(table.to_string(index=False, col_space=12), name) == (START, values)


@pytest.mark.parametrize(
    "text",
    [
        "time MW\n" + ROWS.replace(",", " "),
        ("time MW\n" + ROWS.replace(",", " ")).replace(" ", "\u00a0"),
        "Date Time MW\n" + ROWS.replace(",", " "),
        "# time MW\n# checked by the utility\n" + ROWS.replace(" ", "T").replace(",", "   "),
        "In MW\nLoad of 2017, in MW\n\ntime   MW\n----   --\n" + ROWS.replace(",", " "),
        "time MW\n" + ROWS.replace(",", " ").replace(".", ",") + "Total of all 7,5\nSource: the utility, 2017\n",
        "time \t MW\n" + ROWS.replace(",", "  "),
        "YYYY MM DD hh MW\n2017 01 19 00 1.5\n2017 01 19 01 2\n2017 01 19 02 4",
        "time,MW\n****,****\n" + ROWS,
        "time,MW\n*************\n" + ROWS + "*************\n",
        "time,MW\n*,*,*,*\n" + ROWS,
        "time,MW\n(1),(2)\n" + ROWS,
        "| time | MW |\n|:---|---:|\n" + "".join(f"| {row.replace(',', ' | ')} |\n" for row in ROWS.splitlines()),
        "time,MW\n" + ROWS + ",7.5\n",
        "time,MW\n" + ROWS + "Total 2017,7.5\nAverage,2.5\n",
        "area,time,MW\n" + ROWS.replace("2017", "A,2017") + "Total,,7.5\nMax,,4\n",
        "Date,Hour,MW\n2017-01-19,0,1.5\n,1,2\n,2,4\n,Total,7.5\n",
    ],
)
def test_dated_files(series, text):
    assert series(text) == (START, VALUES)


@pytest.mark.parametrize(
    "text",
    [
        "Hour MW\n1 1.5\n2 2\n3 4\n",
        "MW\n*****\n1.5\n2\n4\n",
        "Hour;MW\n;[MW]\n====;====\n1;1.5\n2;2\n3;4\n----;----\nTotal;7.5\nSource: the utility\n",
        "Day;MW\n(1);(2)\nMon;1.5\nTue;2\nWed;4\nSum:;7.5\n",
        "Day;MW\nMon;1.5\nTue;2\nWed;4\n;7.5\n",
        "Hour;MW\n1;1.5\n2;2\n3;4\nAll day;7.5\n",
        "MW\n1.5\n2\n4\n\nTotal: 7.5\n",
    ],
)
def test_files_without_times(series, text):
    assert series(text) == (None, VALUES)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time A MW\n2017-01-19T00:00 1 2\n2017-01-19T01:00 3\n2017-01-19T02:00 4 5", "line 3 has 2 cells between"),
        ("time A MW B\n2017-01-19 00:00 1 2\n2017-01-19 01:00 3 4", 'has no column "MW"'),
        ("Load in MW\ntime,Load\n" + ROWS, 'has no column "MW"; choose from time, Load'),
        ("MW\n---\n2\n4", 'line 2: "---" in column "MW" is not a number'),
        ("MW\n1\n****\n4", "line 3: .* is not a number"),
        ("MW\n1\n2\n****", "line 4: .* is not a number"),
        ("Hour;MW\n1;1\n2;2\n3;", "line 4: .* is an empty cell"),
        ("MW\n$1.50\n€2.00", r"mixes \$ and €"),
    ],
)
def test_what_would_shift_is_refused(series, text, message):
    with pytest.raises(CaseError, match=message):
        series(text)


def test_a_sum_without_a_label_stays_a_period(series):
    assert series("MW\n1\n2\n3")[1] == [1, 2, 3]
    assert series("Day;MW\nMon;1\nTue;2\nWed;3")[1] == [1, 2, 3]
    assert series("Date;Hour;MW\n19.01.2017;0;1\n;1;2\n;2;3")[1] == [1, 2, 3]
    with pytest.warns(MarketWarning, match="line 7 is the sum of the rows above"):
        assert len(series("MW\n1\n2\n3\n4\n5\n15")[1]) == 6


def test_a_space_between_thousands_separates_nothing(series):
    assert series("Load MW\nMW\n1 500\n2 000")[1] == [1500, 2000]


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        *[("(4.5)", -4.5), ("$31.25", 31.25), ("($1,031.25)", -1031.25), ("$ (4.50)", -4.5), ("-$5", -5), ("$-5", -5)],
        *[("£7", 7), ("31.25 €", 31.25), ("31.25 EUR", 31.25), ("kr. 12", 12), ("$ -", 0), ("4.50-", -4.5)],
        *[(cell, None) for cell in ("(-4.5)", "-(4)", "(4", "4)", "$", "1$2", "$$1", "5.-", "45%", "EUR 2017")],
    ],
)
def test_amounts(cell, value):
    assert read_number(cell, ".") == value


@given(
    st.lists(st.integers(-(10**7), 10**7), min_size=3, max_size=3),
    st.sampled_from(["${}", "{} €", "{}"]),
    st.booleans(),
)
def test_accounts_read_back(series, curves, cents, style, continental):
    cells = [style.format(f"{abs(amount) / 100:,.2f}") for amount in cents]
    cells = [f"({cell})" if amount < 0 else cell for cell, amount in zip(cells, cents, strict=True)]
    cells = [cell.translate(str.maketrans(".,", ",.")) if continental else cell for cell in cells]
    values = [amount / 100 for amount in cents]
    assert series("Hour;MW\n" + "".join(f"{n};{cell}\n" for n, cell in enumerate(cells)), missing=[])[1] == values
    assert curves(";".join(cells), missing=[]) == [values]


@pytest.mark.parametrize(
    "text",
    [
        "21.5 -3.25 40\n20 16.75 0\n",
        "# Prices in EUR\n2.15e+01 -3.25e+00 4.0e+01\n2.0e+01 1.675e+01 0.0e+00\nSource: made up\n",
        pd.DataFrame(CURVES).to_string(),
        pd.DataFrame(CURVES, ["low", "high"], ["h1", "h2", "h3"]).to_html(),
        "id,h1,h2,h3\n**,**,**,**\n7,21.5,-3.25,40\n9,20,16.75,0\n",
        "Prices\n(2017)\n21.5,-3.25,40\n20,16.75,0\n",
        "1,2,3\n=====\n21.5,-3.25,40\n20,16.75,0\n",
        "(1),(2),(3)\n$21.50,($3.25),$40.00\n$20.00,$16.75,$ -\n",
        "a,21.5,-3.25,40\nb,20,16.75,0\n---,---,---,---\nTotal,41.5,13.5,40\n",
        "1,21.5,-3.25,40\n2,20,16.75,0\n,41.5,13.5,40\n",
    ],
)
def test_curves(curves, text):
    assert curves(text) == CURVES


def test_what_may_be_no_curve(curves, monkeypatch):
    with pytest.raises(CaseError, match='line 2, period 2: "-999" stands for a missing value'):
        curves("5,6,7\n5,-999,7")
    assert curves("5,6,7\n5,-999,7", missing=[])[1] == [5, -999, 7]
    with pytest.warns(MarketWarning, match="line 4 is the sum of the rows above"):
        curves("5,6,7\n4,6,8\n3,3,3\n12,15,18")
    monkeypatch.setattr(curve_layout, "MAX_CURVE_LINES", 1)
    with pytest.raises(CaseError, match="past the limit of 1 lines"):
        curves("5,6,7\n5,6,8\n")


@pytest.mark.parametrize("separator", [",", "  "])
def test_a_history_finds_its_column_among_rules_and_totals(tmp_path, separator):
    rows = [("time", "price"), ("****", "*****"), *((f"2017-01-19T{hour:02}:00", f"${hour}.50") for hour in range(24))]
    (tmp_path / "prices.txt").write_text("\n".join(map(separator.join, [*rows, ("Total", "$288.00")])))
    np.testing.assert_equal(past_days(tmp_path / "prices.txt", load_case("day"), "prices"), [np.arange(24) + 0.5])


def test_what_a_page_hides_is_no_part_of_a_number(series):
    page = (
        '<table><tr><th>Time (UTC+1)<th>MW<tr><td>2017-01-19 01:00<td><span style="display: none"><b>7</b>7</span>1.5'
        "<tr><td>2017-01-19 02:00<td><span>2</span><i hidden>9</i></table>"
    )
    assert series(page, "MW") == (START, [1.5, 2])
