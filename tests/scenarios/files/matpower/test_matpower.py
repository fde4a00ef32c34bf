from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from market import integrated
from network import CaseError, MarketWarning
from scenarios import import_matpower, load_case
from scenarios.files.matpower.m_file import tables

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
        (GRID.replace("synthetic", "三角形、合成データ").replace("North", "北表"), "cp932"),
        (GRID.replace("mpc", "grid").replace("'North'", "'50% [N]; it''s }'") + "end\n", "utf-8"),
        (GRID.replace("function mpc = triangle", "mpc = struct();").replace("10 7 0 0", "10 7"), "utf-8"),
        (
            GRID.replace("= triangle", "=")
            .replace("mpc =", "[baseMVA, bus, gen, branch, areas, gencost] = old")
            .replace("mpc.", ""),
            "utf-8",
        ),
    ],
)
def test_a_file_as_people_write_it(tmp_path, text, encoding):
    assert imported(tmp_path, text, encoding) == imported(tmp_path, GRID)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("mpc.gencost", "mpc.other", "has no mpc.gencost"),
        ("1 2 0 0.1", "1 2 0 0.0", 'line 16: line "1-2": reactance: must not be 0'),
        ("1 2 0 0.1", "1 9 0 0.1", 'line 16: there is no bus "9"'),
        ("1 2 0 0.1", "1 2 0 0,1", "line 16 .* has a comma inside a number"),
        ("1 2 0 0.1", "1 2 0 0 0.1", "line 16 .* has 12 numbers, but other rows have 11"),
        (" 140 ", " 140MW ", 'line 7 .* has "MW" where a blank or a comma belongs'),
        (" 140 ", " NaN ", "line 7: PD of mpc.bus must be a finite number"),
        (" 2 2 0 0", " 1 2 0 0", "line 6 lists bus 1, as line 5 does"),
        ("100 0 500", "100 NaN 500", "line 13: GEN_STATUS"),
        ("1 0 0 0 0 1 100 1 500 0", "1 0 0 0 0 1 100 1 500 600", "line 11 has a Pmin of 600, above"),
        ("2 0 0 2 10 7 0 0", "2 0 0 4 1 0 10 7", "higher degree"),
        ("2 0 0 2 10 7 0 0", "2 0 0 3 10 7", "line 22 does not have the 3 terms"),
        ("2 0 0 2 10 7 0 0", "1 0 0 3 0 0 50 900 100 1000", "line 22: .* is not convex"),
        (" 2 0 0 1 0 0 0 0;", " 2 0 0 1 0 0 0 0;" * 2, "3 generators, but 4 rows"),
        ("};", "", "cut short"),
    ],
)
def test_what_cannot_be_read_is_refused(tmp_path, old, new, message):
    (tmp_path / "grid.m").write_text(GRID.replace(old, new))
    with pytest.raises(CaseError, match=message):
        import_matpower(tmp_path / "grid.m")


def two_buses(demand=5, gens=((10, 0, "2 0 0 2 20 0"),), then=""):
    """Each of `gens` is Pmax, Pmin and a cost. `then` stands on line 6."""
    return f"""function mpc = grid
mpc.baseMVA = 10; mpc.bus = [1 3 0 0 0 0 1 1 0 20 1 1.1 0.9; 2 1 {demand} 0 0 0 1 1 0 20 1 1.1 0.9];
mpc.gen = [{";".join(f"1 0 0 0 0 1 100 1 {most} {least}" for most, least, _ in gens)}];
mpc.branch = [1 2 0 8 0 0 0 0 0 0 1 -360 360];
mpc.gencost = [{";".join(cost for *_, cost in gens)}];
{then}
"""


@pytest.mark.parametrize(
    ("then", "demand"),
    [
        ("mpc.bus(:, [PD, QD]) = mpc.bus(:, [PD, QD]) / 1000;", 0.005),
        ("x = 1; mpc.bus(2, 3) = 7;", 7),
        ("pf = 0.8;\nmpc.bus(:, QD) = mpc.bus(:, PD) * sin(acos(pf));\nmpc.bus(:, PD) = mpc.bus(:, QD);", 3),
        ("[~, ~, ~, ~, A, B, ...\n C] = idx_bus; mpc.bus(end, C) = 6", 6),
        ("PD = 4; define_constants; mpc.bus(mpc.bus(:, BUS_TYPE) == PQ, PD) = 2;", 2),
        ("mpc.bus(1:size(mpc.bus, 1), PD) = [1 2]';", 3),
        ("mpc.bus = [mpc.bus; 3 4 9 zeros(1, 10)]; mpc.bus(3, :) = [];", 5),
        ("old.bus = [1 2 3]; old.gencost = [2 0 0 2 99 0]; bus = [];", 5),
        ("fixed = 0;\nif fixed\n for k = 1:2, f(x(end)); end\nelseif 1, mpc.bus(2, PD) = 4; else, g; end", 4),
        ("if 1 < 2\n k = find(~isinf(mpc.bus(:, PD)) & mpc.bus(:, PD) > 0); mpc.bus(k, PD) = 1;\nend", 1),
        ("return\nmpc.bus(2, PD) = 1;", 5),
    ],
)
def test_statements_are_followed(tmp_path, then, demand):
    assert integrated(imported(tmp_path, two_buses(then=then))).cost == pytest.approx(20 * demand)


def test_ohms_become_per_unit(tmp_path):
    then = """[F_BUS, T_BUS, BR_R, BR_X] = idx_brch;
    volts = mpc.bus(1, BASE_KV) * 1e3;  watts = mpc.baseMVA * 1e6;
    mpc.branch(:, [BR_R BR_X]) = mpc.branch(:, [BR_R BR_X]) / (volts^2 / watts);"""
    assert imported(tmp_path, two_buses(then=then)).network[-1].reactance == pytest.approx(8 / 40)


@pytest.mark.parametrize(
    ("then", "message"),
    [
        ("mpc = scale_load(1.2, mpc);", 'uses "scale_load"'),
        ("x = 1; mpc = loadcase('case9');", 'uses "loadcase"'),
        ("for k = 1:2, mpc.bus(k, PD) = 1; end", "is no assignment"),
        ("eval('mpc.bus(2, 3) = 1')", "is no assignment"),
        ("other_script", "is no assignment"),
        ("[mpc, x] = deal(1, 2);", "calls deal"),
        ("mpc.bus(2, PD) *= 2;", 'where "=" belongs'),
        ("mpc.('bus') = [];", "is no assignment"),
        ("mpc.bus(3, PD) = 1;", "names row 3 of a matrix that has 2"),
        ("mpc.bus(6) = 1;", "needs two indices"),
        ("mpc.gen(end) = 1;", "needs two indices"),
        ("mpc.bus(:, PD) = [1 2 3];", "puts 1 by 3 numbers in the place of 2 by 1"),
        ("mpc.bus(:, PD) = [];", "deletes something other"),
        ("mpc.bus = mpc.bus * mpc.bus;", "matrix algebra"),
        ("mpc.bus(2, PD) = sqrt(-1);", "no real number"),
        ("mpc.bus(2, PD) = 2i;", 'has "i"'),
        ("x = zeros(1e9, 1e9);", "past the limit"),
        ("x = " + "(" * 999, "nested too deeply"),
        ("x = {f(1)};", 'has "f"'),
        ("function x = idx_bus", "is no assignment"),
        ("end, mpc.bus(2, PD) = 1;", "stands outside"),
        ("%{", "opens a comment"),
    ],
    ids=lambda value: value[:30],
)
def test_other_statements_are_refused_by_their_line(tmp_path, then, message):
    (tmp_path / "grid.m").write_text(two_buses(then=then))
    with pytest.raises(CaseError, match=f"line 6 .*{message}"):
        import_matpower(tmp_path / "grid.m")


@pytest.mark.parametrize(
    ("written", "values"),
    [
        ("1 -2, 1 - 2, 1-2, 1 +2", [1, -2, -1, -1, 1, 2]),
        ("-2^2 2^-2 2^3^2 (1 -2)", [-4, 0.25, 64, -1]),
        ("50/4 -1/2 12/sqrt(4) 1d2 1.e1 .5", [12.5, -0.5, 6, 100, 10, 0.5]),
        ("1./[2 4] 3:-1:2 pi (2)", [0.5, 0.25, 3, 2, np.pi, 2]),
    ],
)
def test_blanks_and_precedence_are_matlabs(written, values):
    assert tables(f"mpc.x = [{written}]")["x"][0].values == pytest.approx(values)


@given(
    st.recursive(
        st.integers(1, 9).map(str),
        lambda part: st.one_of(
            st.tuples(part, st.sampled_from(["+", " - ", "*", " + -"]), part).map("".join),
            st.tuples(part, st.integers(1, 9)).map(lambda pair: "{}/{}".format(*pair)),
            part.map("(-({})^2)".format),
        ),
        max_leaves=8,
    )
)
def test_arithmetic_is_pythons(expression):
    (row,) = tables(f"mpc.x = [0 {expression} 0];")["x"]
    assert row.values == pytest.approx([0, eval(expression.replace("^", "**")), 0])


@given(st.integers(0, len(GRID)), st.integers(0, 9), st.sampled_from([*"[](){};,:='\"%-.\n", "", "Inf", "end", "1e99"]))
@pytest.mark.filterwarnings("ignore::network.MarketWarning")
def test_a_damaged_file_is_read_or_refused(tmp_path_factory, at, cut, put):
    file = tmp_path_factory.getbasetemp() / "damaged.m"
    file.write_text(GRID[:at] + put + GRID[at + cut :])
    with suppress(CaseError):
        import_matpower(file)


PLANT = (10, 0, "2 0 0 2 20 0")


@pytest.mark.parametrize(
    ("demand", "gens", "cost", "price"),
    [
        (202, [(204, 200, "1 0 0 4 200 1800 201.33333 1812 202.66667 1824 204 1836")], 1818, 9),
        (5, [(10, 0, "2 0 0 2 20 -30")], 70, 20),
        (5, [("Inf", 0, "2 0 0 2 20 0")], 100, 20),
        (5, [(2, 2, "1 0 0 2 2 7 2 7"), PLANT], 67, 20),
        (5, [(10, 0, "2 0 0 2 9000 0")], 45_000, 9000),
        # Dispatchable loads, which take what is left of the 10 MW as far as they value it above 20.
        (5, [PLANT, (0, -8, "2 0 0 2 5000 0")], 200 - 25_000, 5000),
        (5, [PLANT, (0, "-Inf", "2 0 0 2 30 0")], 200 - 150, 30),
        (5, [PLANT, (0, -8, "1 0 0 3 -8 -18060 -2 -18000 0 0")], 140 - 18_000, 20),
        (5, [PLANT, (-1, -8, "2 0 0 2 10 3")], 120 - 7, 20),
        (5, [PLANT, (0, -10, "2 0 0 3 2 32 0")], 160 + 18 - 96, 20),
        (5, [("Inf", 0, "2 0 0 2 20 0"), (0, -80, "2 0 0 2 30 0")], 1700 - 2400, 20),
    ],
)
def test_costs_and_limits_of_generators(tmp_path, demand, gens, cost, price):
    outcome = integrated(imported(tmp_path, two_buses(demand, gens)))
    assert outcome.certified
    assert outcome.cost == pytest.approx(cost)
    assert outcome.prices.power["2"].item() == pytest.approx(price, abs=1e-3)


def test_two_generators_that_could_trade_without_end_are_refused(tmp_path):
    (tmp_path / "grid.m").write_text(two_buses(gens=[("Inf", 0, "2 0 0 2 20 0"), (0, "-Inf", "2 0 0 2 30 0")]))
    with pytest.raises(CaseError, match="line 3 has an infinite Pmax and line 3 an infinite Pmin"):
        import_matpower(tmp_path / "grid.m")


def test_what_would_change_the_dispatch_is_listed(tmp_path):
    then = "mpc.if.map = [1 1; 2 -1]; mpc.if.lims = [1 -2 2; 2 0 9]; mpc.reserves.req = 5; mpc.softlims.VMAX.cost = 1;"
    (tmp_path / "grid.m").write_text(two_buses(then=then))
    with pytest.warns(MarketWarning, match="interface limits.*: 2; reserve requirements: 1; the tables softlims.VMAX"):
        import_matpower(tmp_path / "grid.m")


@pytest.mark.parametrize(
    ("name", "cost", "within"),
    [("case5_pjm", 17479.90, 0.005), ("case118_ieee", 93132.68, 0.005), ("case24_ieee_rts", 61001, 1)],
)
def test_the_dc_costs_of_pglib(shared, tmp_path, name, cost, within):
    with pytest.warns(MarketWarning):
        import_matpower(shared / "data" / "networks" / "pglib" / f"pglib_opf_{name}.m", tmp_path / "grid")
    assert integrated(load_case(tmp_path / "grid")).cost == pytest.approx(cost, abs=within)


def test_a_far_limit_does_not_coarsen_a_quadratic_cost(tmp_path):
    changes = "mpc.gen(:, 9) = 9999; mpc.branch(:, 6) = 0;"
    changes += "mpc.gencost = [2 0 0 3 .1 10 0; 2 0 0 3 .1 30 0; 2 0 0 3 0 0 0];"
    (tmp_path / "far.m").write_text(GRID + changes)
    with pytest.warns(MarketWarning, match="add at most 3.4. an hour"):
        case = import_matpower(tmp_path / "far.m")
    # Equal marginal costs at 125 and 25 MW.
    assert 0 <= integrated(case).cost - (0.1 * 125**2 + 1250 + 0.1 * 25**2 + 750) <= 3.5


def test_no_load_is_shed_behind_a_full_line(tmp_path):
    changes = "mpc.bus(3, 3) = 90; mpc.branch(1, 4) = .01; mpc.branch(3, 6) = 50;"
    changes += "mpc.gencost = [2 0 0 2 10 0; 2 0 0 2 400 0; 2 0 0 2 0 0];"
    (tmp_path / "full.m").write_text(GRID + changes)
    with pytest.warns(MarketWarning, match="ban on shedding"):
        outcome = integrated(import_matpower(tmp_path / "full.m"))
    # Line 1-3 takes 11/21 of the first plant's power and 10/21 of the second's, so each makes 50 MW.
    assert (outcome.cost, outcome.prices.power["3"].item()) == pytest.approx((20_500, 4300))
