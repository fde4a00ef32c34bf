import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from network import CaseError
from scenarios.files.series.curves import CurveFile

CURVES = [[21.5, -3.25, 1040.0], [20.0, 16.75, 0.0]]


def read(folder, text, periods=3, **keys):
    (folder / "curves.csv").write_text(text, "utf-8")
    return CurveFile(file=str(folder / "curves.csv"), **keys).read(periods)


@given(
    st.sampled_from([(",", "."), (";", ","), (";", "."), ("\t", ","), (",", ",")]),
    st.sampled_from([False, [0, 1, 2], [1, 2, 3], ["h1", "h2", "h3"], ["00:00", "01:00", "02:00"]]),
    st.sampled_from([None, [0, 1], [1, 2], ["low", "high"], ["2017-01-19", "2017-01-20"]]),
    st.sampled_from(["", "Forecasts, in EUR/MWh\n\n"]),
    st.sampled_from(["", "\n\n", "Source: synthetic\n"]),
)
def test_tables_as_people_save_them(tmp_path_factory, marks, header, index, title, foot):
    text = pd.DataFrame(CURVES, index).to_csv(sep=marks[0], decimal=marks[1], header=header, index=index is not None)
    assert read(tmp_path_factory.mktemp("curves"), title + text + foot) == CURVES


def test_a_workbook(tmp_path):
    pd.DataFrame(CURVES).to_excel(tmp_path / "curves.xlsx")
    assert CurveFile(file=str(tmp_path / "curves.xlsx")).read(3) == CURVES


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,b,c\n5,6,7\n5,6\n", "line 3 has 2 values, but the case has 3"),
        ("5,6,7,8\n5,6,7,8\n", "line 1 has 4 values"),
        (",a,b\n0,5,6\n1,7,8\n", "line 2 has 2 values"),
        ("5,x,7\n5,6,7\n", 'line 1, period 2: "x" is not a number'),
        ("x,6,7\n5,6,7\n", 'line 1, period 1: "x" is not a number'),
        ("5,6,7\n5,,7\n", 'line 2, period 2: "" is not a number'),
        ("5,6,7\n5,6,1e99\n", "past the limit"),
        ("5,6\n7,8\n9,4\n", "transpose"),
        ("hour,a,b,c\n1,5,6,7\n2,5,6,7\n3,5,6,7\n", "transpose"),
        ("a,5,6,7\nb,5,6,7\nMean,5,6,7\n", "line 3 looks like a summary"),
        ("h3,h2,h1\n5,6,7\n", "not in order"),
        ("1.234;5;6\n", "decimals or thousands"),
        ("a,b,c\n", "has no row of 3 numbers"),
        ("", "empty|has no row"),
    ],
)
def test_what_is_refused(tmp_path, text, message):
    with pytest.raises(CaseError, match=rf"curves.csv: .*({message})"):
        read(tmp_path, text)


def test_the_decimal_key_settles_a_doubt(tmp_path):
    assert read(tmp_path, "1.234;5;6\n", decimal=",") == [[1234, 5, 6]]
