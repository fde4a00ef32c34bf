import pytest

from market import integrated
from network import CaseError, MarketWarning
from scenarios import import_matpower, load_case

GRID = """function mpc = triangle % synthetic
mpc.version = '2';
mpc.baseMVA = 100;
mpc.bus = [
 1 3 0 0 0 0 1 1 0 230 1 1.1 0.9;
 2 2 0 0 0 0 1 1 0 230 1 1.1 0.9;
 3 1 140 0 10 0 1 1 0 230 1 1.1 0.9;  % the shunt draws 10 MW
 4 4 99 0 0 0 1 1 0 230 1 1.1 0.9;
];
mpc.gen = [
 1 0 0 0 0 1 100 1 500 0;
 2 0 0 0 0 1 100 1 500 0;
 3 0 0 0 0 1 100 0 500 0;
];
mpc.branch = [
 1 2 0 0.1 0 0 0 0 0 0 1;
 2 3 0 0.05 0 0 0 0 2 0 1;
 1 3 0 0.1 0 80 0 0 0 0 1;
 1 3 0 0.1 0 80 0 0 0 0 0;
];
mpc.gencost = [
 2 0 0 2 10 7 0 0;
 1 0 0 2 0 0 500 15000;
 2 0 0 1 0 0 0 0;
];
mpc.bus_name = {
 'North';
};
"""


def imported(tmp_path, text, encoding="utf-8"):
    (tmp_path / "grid.m").write_bytes(text.encode(encoding))
    with pytest.warns(MarketWarning, match="left out"):
        return import_matpower(tmp_path / "grid.m")


def test_the_command_writes_a_case_and_says_what_it_leaves_out(heatwatt, tmp_path):
    (tmp_path / "grid.m").write_text(GRID)
    said = heatwatt("import-matpower", "grid.m", "--out", "mine").stderr
    for left_out in ("reactive power", "isolated buses: 1", "generators out of service: 1", "tables bus_name"):
        assert left_out in said
        assert left_out in (tmp_path / "mine.toml").read_text()
    # The congested triangle of test_grid, with 7 of constant cost.
    assert integrated(load_case("mine.toml")).cost == pytest.approx(900 + 1800 + 7)
    again = heatwatt("import-matpower", "grid.m", "--out", "mine")
    assert (again.exit_code, "already exists" in again.stderr) == (2, True)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (GRID.replace("\n", "\r\n"), "utf-16"),
        (GRID.replace("0.9;", "0.9").replace(" 0 ", ", 0, "), "utf-8-sig"),
        (GRID.replace(" 500 15000", " ... more\n 5e2 1.5E4"), "utf-8"),
        (GRID.replace("[\n", "[").replace(";\n]", "]") + "%{\nmpc.gen = [];\n%}\n% Søren", "cp1252"),
    ],
)
def test_a_file_as_people_write_it(tmp_path, text, encoding):
    assert imported(tmp_path, text, encoding) == imported(tmp_path, GRID)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("mpc.gencost", "mpc.other", "has no mpc.gencost"),
        ("1 2 0 0.1", "1 2 0 0.0", 'line 16: line "1-2": reactance: must not be 0'),
        ("1 2 0 0.1", "1 9 0 0.1", 'there is no bus "9"'),
        ("1 2 0 0.1", "1 2 0 0,1", "line 17 has 11 numbers"),
        (" 140 ", " 70*2 ", 'line 7 has "70\\*2"'),
        ("2 0 0 2 10 7 0 0", "2 0 0 4 1 0 10 7", "higher degree"),
        ("mpc.bus_name", "mpc.bus(:, 3) = mpc.bus(:, 3) / 1e3;\nmpc.bus_name", "line 26 computes values of mpc.bus"),
        ("};", "", "cut short"),
    ],
)
def test_what_cannot_be_read_is_refused(tmp_path, old, new, message):
    (tmp_path / "grid.m").write_text(GRID.replace(old, new))
    with pytest.raises(CaseError, match=message):
        import_matpower(tmp_path / "grid.m")


@pytest.mark.parametrize(
    ("name", "cost", "within"),
    [("case5_pjm", 17479.90, 0.005), ("case118_ieee", 93132.68, 0.005), ("case24_ieee_rts", 61001, 1)],
)
def test_the_dc_costs_of_pglib(shared, tmp_path, name, cost, within):
    with pytest.warns(MarketWarning):
        import_matpower(shared / "data" / "networks" / "pglib" / f"pglib_opf_{name}.m", tmp_path / "grid")
    assert integrated(load_case(tmp_path / "grid")).cost == pytest.approx(cost, abs=within)
