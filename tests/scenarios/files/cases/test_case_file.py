"""A case file as people save it gives the same case as a clean one."""

import pytest

from network import MarketWarning
from scenarios import load_case


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(edited, two_hour, encoding, line_end):
    path = edited('"CHP1"', '"Værk 1"')
    path.write_bytes(path.read_text("utf-8").replace("\n", line_end).encode(encoding))
    assert load_case(path) == two_hour.replace_unit("CHP1", name="Værk 1")


def test_a_windows_code_page_is_read_with_a_warning(edited):
    with pytest.warns(MarketWarning, match="Windows-1252"):
        assert load_case(edited('"CHP1"', '"Værk"', encoding="cp1252")).units[2].name == "Værk"


def test_one_stray_byte_leaves_the_other_letters_whole(edited):
    path = edited('"CHP1"', '"Værk"')
    path.write_bytes(b"# 90 \xb0C\n" + path.read_bytes())
    with pytest.warns(MarketWarning):
        assert load_case(path).units[2].name == "Værk"


def test_no_break_spaces_and_single_brackets(edited, two_hour):
    path = edited("ramp = 180", "ramp\u00a0=\u00a0180", "[[wind]]", "[wind]", '"G1"', '"G\u00a01"')
    assert load_case(path) == two_hour.replace_unit("G1", name="G 1")


def test_defaults(tmp_path):
    (tmp_path / "least.toml").write_text('[[generator]]\nname = "G"\npower_max = 1\nmarginal_cost = 2\n')
    case = load_case(tmp_path / "least")
    assert (case.name, case.currency, case.step_hours, case.shortage_price, case.periods) == (
        "least",
        "EUR",
        1,
        3000,
        1,
    )
    assert case.unit("G").starts_on


@pytest.mark.parametrize("start", ['"2017-01-19T00:00"', "2017-01-19T00:00:00", "2017-01-19", "2017-01-18T23:00:00Z"])
def test_start_as_text_or_as_a_toml_time(edited, start):
    case = load_case(edited("step_hours = 1.0", f'start = {start}\ntimezone = "Europe/Copenhagen"'))
    assert case.horizon.start.isoformat() == "2017-01-18T23:00:00+00:00"


def test_the_built_in_cases_hold_the_published_figures(shared):
    for name in ("day", "two-hour"):
        assert load_case(name) == load_case(shared / "cases" / f"{name}.toml")


def test_another_window_is_read_by_load_case_and_not_by_replace(edited, tmp_path):
    (tmp_path / "w.csv").write_text("time,MW\n" + "".join(f"2017-01-19 0{hour}:00,{hour}\n" for hour in range(4)))
    path = edited("[200, 200]", '{ file = "w.csv", column = "MW" }', "step_hours = 1.0", 'start = "2017-01-19"')
    assert load_case(path).unit("W1").available == (0, 1)
    assert load_case(path, start="2017-01-19T02:00").unit("W1").available == (2, 3)
    with pytest.warns(MarketWarning, match="the start has moved but the series have not"):
        load_case(path).replace(start="2017-01-19T02:00")
