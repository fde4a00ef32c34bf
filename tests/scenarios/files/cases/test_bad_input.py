"""Bad input ends with exit code 2 and one line that gives file, unit, field and cause."""

import pytest

FAULTS = [
    ("fuel_price = 10", "fuel_prize = 10", 'chp "CHP1": fuel_prize: unknown key; did you mean "fuel_price"?'),
    ("step_hours", "step_hour", 'step_hour: unknown key; did you mean "step_hours"?'),
    ("[[generator]]", "[[generators]]", 'generators: unknown key; did you mean "generator"?'),
    ("fuel_price = 10", "fuel_price = 10\nperiods = 2", 'chp "CHP1": periods: belongs at the top of the file'),
    ("fuel_price = 10", "", 'chp "CHP1": fuel_price: is required but missing'),
    ('name = "CHP2"', "", "chp number 2: name: is required but missing"),
    ("[200, 200]", "[200, 200, 200]", 'wind "W1": available: series of unequal length: this one has 3 values, but'),
    ("[20, 20]", "[20]", "price_forecast: series of unequal length"),
    ("[200, 200]", '"w.csv"', 'available: must be a number, a list or { file = "...", column = "..." }'),
    ("[[wind]]", "[[geyser]]", "geyser: unknown key; choose from"),
    ("[200, 200]", "[]", 'wind "W1": available: is an empty list'),
    ("[300, 200]", "[300, nan]", 'heat_load "heat": demand: period 2 must be a finite number, not NaN'),
    ("fuel_price = 10", "fuel_price = nan", 'chp "CHP1": fuel_price: must be a finite number, not NaN'),
    ("ramp = 180", "ramp = inf", 'generator "G1": ramp: must be a finite number, not infinity'),
    ("ramp = 180", "ramp = true", 'generator "G1": ramp: must be a number, not True'),
    ("ramp = 180", 'ramp = "180"', 'generator "G1": ramp: must be a number, not the text "180"'),
    ("ramp = 180", "ramp = 1e30", 'generator "G1": ramp: is past the limit'),
    ("ramp = 180", f"ramp = 1{'0' * 400}", 'generator "G1": ramp: is past the limit'),
    ("heat_max = 250", "heat_max = -250", 'chp "CHP1": heat_max: must not be negative, but is -250'),
    ("[200, 200]", "[200, -1]", 'wind "W1": available: period 2 must not be negative'),
    ("power_min = 100", "power_min = 300", 'generator "G1": power_min: 300 is above power_max (200)'),
    ('name = "CHP2"', 'name = "G1"', 'chp "G1": name: duplicate name; an earlier generator has it too'),
    ('name = "CHP2"', 'name = "CHP1 "', 'chp "CHP1": name: duplicate name'),
    ('name = "CHP2"', 'name = "heat_operator"', 'chp "heat_operator": name: results use this name'),
    ("fuel_min = 150", "fuel_min = 501", 'chp "CHP1": fuel_min: 501 is above fuel_max (500), so the operating region'),
    (
        "fuel_per_power = 2.4",
        "fuel_per_power = 0",
        "fuel_per_power: must be positive: at 0 the operating region is empty",
    ),
    (
        "initial_power = 150",
        "initial_power = 400",
        'chp "CHP1": initial_power: the unit cannot leave its initial state',
    ),
    ("initial_on = true", "initial_on = false", 'chp "CHP1": initial_power: is 150 MW, but initial_on is false'),
    ("initial_on = true", 'initial_on = "no"', 'chp "CHP1": initial_on: must be true or false'),
    ("step_hours = 1.0", "step_hours = 0", "step_hours: must be positive"),
    ("step_hours = 1.0", "periods = 1.5", "periods: must be a whole number"),
    ("step_hours = 1.0", "periods = 1_000_000_000_000", "periods: is past the limit of 50,000 periods"),
    ("step_hours = 1.0", 'timezone = "Europe/Kopenhagen"', 'did you mean "Europe/Copenhagen"?'),
    ("step_hours = 1.0", 'start = "yesterday"', "start: must be a time such as"),
    ("format = 1", "format = 2", "format: is 2, but this heatwatt reads up to 1"),
    ("fuel_price = 10", "fuel_price = 10,5", "in: fuel_price = 10,5; write decimals with a point"),
    ("fuel_price = 10", "fuel_price = 10\nfuel_price = 11", "a key or table stands twice"),
    ("[200, 200]", '{ file = "w.csv", colum = "w" }', 'available.colum: unknown key; did you mean "column"?'),
    ("[200, 200]", '{ file = "w.csv", column = "w" }', 'wind "W1": available: w.csv cannot be read: No such file'),
]


def refusal(result):
    assert (result.exit_code, result.stdout) == (2, "")
    (line,) = result.stderr.splitlines()
    return line


@pytest.mark.parametrize("command", ["compare", "check"])
@pytest.mark.parametrize(("old", "new", "message"), FAULTS, ids=[new[:30] for _, new, _ in FAULTS])
def test_a_fault_in_the_case_file(heatwatt, edited, command, old, new, message):
    line = refusal(heatwatt(command, edited(old, new).name, "--json"))
    assert line.startswith("error: mine.toml: ")
    assert message in line


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (
            ["day", "--self-schedule", "CHP1,chp2"],
            'day: --self-schedule: there is no unit "chp2"; did you mean "CHP2"?',
        ),
        (["day", "--self-schedule", "G1"], 'day: --self-schedule: generator "G1" cannot self-schedule'),
        (["twohour"], 'twohour: no such file or built-in case; did you mean "two-hour"?'),
        (["."], ".: cannot be read"),
        (["day", "--time-limit", "nan"], "time_limit: must be 0 or more seconds"),
    ],
)
def test_a_fault_in_the_arguments(heatwatt, arguments, message):
    assert message in refusal(heatwatt("compare", *arguments))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "no units and no loads"),
        (b"PK\x03\x04", "is a workbook"),
        (b"chp = 3", "must be tables, each headed [[chp]]"),
        (b"a = " + b"[" * 5000, "nested too deeply"),
        (b"#" * 10_000_001, "size limit of 10 MB"),
        (b"[[wind]]\n" * 10_001, "10,001 units and loads; the limit is 10,000"),
        (
            b"periods = 50000\n" + b"".join(b'[[wind]]\nname = "W%d"\navailable = 1\n' % n for n in range(3)),
            "150,000 unit-periods; the limit for one clearing is 100,000",
        ),
    ],
    ids=range(7),
)
def test_a_file_that_is_no_case_or_too_large(heatwatt, tmp_path, content, message):
    (tmp_path / "mine.toml").write_bytes(content)
    line = refusal(heatwatt("compare", "mine.toml"))
    assert line.startswith("error: mine.toml: ")
    assert message in line
