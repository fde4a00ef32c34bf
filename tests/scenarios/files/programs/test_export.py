"""Exported files are read back by HiGHS, and by GLPK where that is installed."""

import json
import re

import highspy
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

import network as n
from market import SolverError, integrated, self_scheduling, sequential
from market.game.certificate import Certificate
from market.programs.compiler import Label
from market.programs.program import Program
from scenarios import export, load_case
from scenarios.files.programs.lp import lp_lines
from scenarios.files.programs.mps import mps_lines
from scenarios.files.programs.named import NamedProgram
from scenarios.files.programs.names import names_of, spellings

both_formats = pytest.mark.parametrize("suffix", ["mps", "lp"])


def read(path):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 0)
    assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
    return highs


def solved(path):
    highs = read(path)
    highs.run()
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getObjectiveValue(), dict(zip(highs.getLp().col_names_, highs.getSolution().col_value, strict=True))


def town(*names):
    boilers = [n.Boiler(name=name, heat_max=10, marginal_cost=10 * at) for at, name in enumerate(names, 1)]
    return n.Case(units=boilers, loads=[n.HeatLoad(name="town", demand=[5, 25])], step_hours=0.5)


@both_formats
def test_the_solution_is_the_one_by_hand_under_readable_names(tmp_path, suffix):
    path = export(town("Ørsted værk", "A B", "A_B"), tmp_path / f"a.{suffix}").path
    cost, values = solved(path)
    assert cost == pytest.approx(0.5 * (5 * 10 + 10 * 10 + 10 * 20 + 5 * 30))
    assert [values[f"heat({name},2)"] for name in ("Oersted_vaerk", "A_B.2", "A_B")] == pytest.approx([10, 10, 5])
    assert values["heat(Oersted_vaerk,1)"] == pytest.approx(5)
    assert "A_B.2 stands for A B" in path.read_text("ascii")


@both_formats
@pytest.mark.parametrize(
    ("name", "commitment"), [("day", "relaxed"), ("day", "binary"), ("city", "relaxed"), ("six-bus", "relaxed")]
)
def test_the_optimum_is_the_integrated_cost(tmp_path, suffix, name, commitment):
    done = export(name, tmp_path / f"a.{suffix}", commitment=commitment)
    assert solved(done.path)[0] == pytest.approx(integrated(load_case(name), commitment=commitment).cost, rel=1e-7)
    assert (done.integers > 0, done.objective) == (commitment == "binary", None)


@both_formats
@pytest.mark.parametrize("commitment", ["relaxed", "binary"])
def test_glpk_reads_the_same(tmp_path, day, suffix, commitment):
    glpk = pytest.importorskip("swiglpk")
    path, problem = str(export(day, tmp_path / f"a.{suffix}", commitment=commitment).path), glpk.glp_create_prob()
    if suffix == "lp":
        assert glpk.glp_read_lp(problem, None, path) == 0
    else:
        assert glpk.glp_read_mps(problem, glpk.GLP_MPS_FILE, None, path) == 0
    glpk.glp_simplex(problem, None)
    glpk.glp_intopt(problem, None)
    assert glpk.glp_mip_obj_val(problem) == pytest.approx(integrated(day, commitment=commitment).cost, rel=1e-7)


@both_formats
def test_each_agents_optimum_is_its_money_in_the_outcome(tmp_path, day, suffix):
    def optimum(design, agent):
        done = export(day, tmp_path / f"{design}-{agent}.{suffix}", design, agent=agent)
        assert solved(done.path)[0] == pytest.approx(done.objective)
        return done.objective

    outcome = self_scheduling(day)
    assert optimum("self-scheduling", "CHP2") == pytest.approx(-outcome.profit["CHP2"])
    assert optimum("self_scheduling", "power-operator") == pytest.approx(
        outcome.cost - outcome.unit_costs.loc["CHP2"].sum()
    )
    optimum("self_scheduling", "heat_operator")
    assert optimum("sequential", "power_operator") == pytest.approx(sequential(day).cost)


@pytest.mark.parametrize(
    ("design", "agent"),
    [
        ("posted-price", "CHP2"),
        ("power-first", "power_operator"),
        ("power-first", "heat_operator"),
        ("strategic", "A B"),
    ],
)
def test_no_agent_of_an_added_design_does_better_than_in_the_outcome(tmp_path, two_hour, design, agent):
    case = two_hour.replace(firms=[n.Firm(name="A B", units=["CHP1"], price_slope=0.05)])
    done = export(case, tmp_path / "a.mps", design, agent=agent)
    assert solved(done.path)[0] == pytest.approx(done.objective)


@both_formats
def test_the_objective_holds_its_constant(tmp_path, suffix):
    """The CHPs' heat is settled before the power operator moves, and so is its cost. The total is the paper's."""
    cost, values = solved(export("two-hour", tmp_path / f"a.{suffix}", "sequential", agent="power_operator").path)
    assert (cost, values["constant"]) == pytest.approx((16_425, 1))


def test_the_command_takes_changes_and_a_window(heatwatt, tmp_path):
    options = ["two-hour", "--periods", 1, "--set", "G1.marginal_cost=1", "--without", "W1", "--commitment", "binary"]
    printed = heatwatt("export", *options, "--out", "new/a.LP").stdout
    assert "Changed: G1.marginal_cost = 1; without W1" in printed
    assert "\\ Changed: G1.marginal_cost = 1; without W1" in (tmp_path / "new/a.LP").read_text()
    assert json.loads(heatwatt("export", *options, "--out", "a.mps", "--json").stdout)["changes"]["without"] == ["W1"]
    compared = json.loads(heatwatt("compare", *options, "--quick", "--json").stdout)
    assert solved(tmp_path / "a.mps")[0] == pytest.approx(compared["designs"]["integrated"]["cost"])


def test_a_self_schedulers_milp_says_what_is_certified(heatwatt):
    options = ["--design", "self-scheduling", "--self-schedule", "CHP1", "--agent", "CHP1", "--commitment", "binary"]
    printed = heatwatt("export", "two-hour", *options, "--out", "a.lp").stdout
    assert "(2 integer)" in printed
    assert "certified for its commitment only" in printed


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--out", "mine.lp"], "already exists"),
        (["--out", "a.txt"], "must end in .mps or .lp"),
        (["--out", "mine.lp/a.lp"], "cannot be written"),
        (["--out", "a.lp", "--design", "integratd"], 'did you mean "integrated"?'),
        (["--out", "a.lp", "--design", "drcc"], "not a linear program"),
        (["--out", "a.lp", "--design", "sequential"], "choose from heat_operator, power_operator"),
        (["--out", "a.lp", "--design", "self-scheduling", "--agent", "CHP1"], "does not schedule itself"),
        (["--out", "a.lp", "--agent", "nobody"], "is no agent"),
    ],
)
def test_bad_input_writes_nothing(heatwatt, tmp_path, options, cause):
    (tmp_path / "mine.lp").write_text("mine")
    result = heatwatt("export", "two-hour", *options)
    assert result.exit_code == 2
    assert cause in result.stderr
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("mine.lp", "mine")]


def test_an_uncertified_outcome_is_not_written(tmp_path, monkeypatch):
    monkeypatch.setattr(Certificate, "objections", lambda _: ["CHP2 would gain 5"])
    with pytest.raises(SolverError, match=r"not certified.*CHP2 would gain 5"):
        export("two-hour", tmp_path / "a.lp", "self_scheduling", agent="CHP2")
    assert list(tmp_path.iterdir()) == []


WORDS = st.text(max_size=60) | st.sampled_from(["inflow", "nan", "e1", "1", "free", "end", "a b", "a_b", "a.2"])
LIMITS = st.sampled_from(
    [(0, np.inf), (-np.inf, np.inf), (-np.inf, -2), (-3, -1), (2, 2), (0, 0), (-1, 4), (3, np.inf)]
)
ENTRIES = st.sampled_from([0, 0, 1, -1, 1 / 3, -2.5e-7, 1e9])


@both_formats
@given(st.lists(st.builds(Label, WORDS, WORDS, st.integers(0, 1)), min_size=4, max_size=4), st.data())
def test_any_program_under_any_names_reads_back_as_it_was(tmp_path_factory, suffix, labels, data):
    def drawn(values, count):
        return np.array(data.draw(st.lists(values, min_size=count, max_size=count)), dtype=float)

    columns = names_of(labels, spellings(label.owner for label in labels))
    assert all(re.fullmatch(r"[A-Za-z_][\w(),.]{1,99}", name, re.ASCII) for name in columns)
    matrix, rows = drawn(ENTRIES, 12).reshape(3, 4), drawn(LIMITS.filter(lambda pair: np.isfinite(pair).any()), 3)
    program = Program(drawn(ENTRIES, 4), sparse.csr_array(matrix), *rows.T, *drawn(LIMITS, 4).T)
    named = NamedProgram(program, columns, ["r(a,1)", "r(a,2)", "r(a,3)"], drawn(st.booleans(), 4) > 0, {}, 0.0)
    path = tmp_path_factory.mktemp("programs") / f"a.{suffix}"
    path.write_text("\n".join({"mps": mps_lines, "lp": lp_lines}[suffix](named, "a", ["b"])) + "\n")

    highs = read(path)
    lp = highs.getLp()
    order = [lp.col_names_.index(name) for name in columns]
    for found, written in (
        (lp.col_cost_, program.cost),
        (lp.col_lower_, program.lower),
        (lp.col_upper_, program.upper),
    ):
        assert np.array(found)[order].tolist() == written.tolist()
    assert [bool(lp.integrality_ and lp.integrality_[at].value) for at in order] == named.integer.tolist()
    entries = lp.a_matrix_
    found = sparse.csc_array((entries.value_, entries.index_, entries.start_), (lp.num_row_, 4)).toarray()[:, order]
    for name, row, (lower, upper) in zip(named.rows, matrix, rows, strict=True):
        own = [at for at, other in enumerate(lp.row_names_) if other.startswith(name)]
        assert (found[own] == row).all()
        assert (max(lp.row_lower_[at] for at in own), min(lp.row_upper_[at] for at in own)) == (lower, upper)
