"""Columns are read at once. Each step must agree with a plain reading of one cell at a time."""

import csv
import io
import math
from datetime import UTC, datetime, timedelta, timezone
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from network import CaseError, Wind
from network.horizon import instants
from network.schema import tidy_name
from network.window import Window, in_numpy
from scenarios.files.series import body
from scenarios.files.series.clocks import NO_LENGTH, Readings, in_utc
from scenarios.files.series.document import Document
from scenarios.files.series.numerals import Numerals, Stored, read_number
from scenarios.files.series.timestamps import Cells, read_clocks

MOMENTS = st.datetimes(datetime(1900, 1, 1), datetime(2200, 12, 31)).map(lambda at: at.replace(second=0, microsecond=0))
STYLES = ["%Y-%m-%d %H:%M", "%d.%m.%Y %H:%M:%S", "%a, %d %B %Y %I:%M %p", "%b %d, %Y %H.%M", "%Y/%m/%dT%H:%M:%S.%f"]


@settings(max_examples=200)
@given(
    st.lists(st.text("0019.,' -+e\u2212$()", max_size=7) | st.floats(-1e9, 1e9).map(Stored), max_size=20),
    st.sampled_from(".,"),
)
def test_numbers(cells, mark):
    at_once = [None if math.isnan(value) else value for value in Numerals(cells).read(mark)]
    assert at_once == [read_number(cell, mark) for cell in cells]


@given(st.lists(st.tuples(MOMENTS, st.sampled_from(STYLES), st.none() | st.integers(-720, 840)), min_size=1))
def test_times_in_mixed_forms(rows):
    texts = [
        at.strftime(style) + ("" if ahead is None else f"{at.replace(tzinfo=timezone(timedelta(minutes=ahead))):%z}")
        for at, style, ahead in rows
    ]
    readings = read_clocks(Cells(texts, np.arange(len(texts))), None)
    assert readings.shown.tolist() == [at for at, *_ in rows]
    assert readings.offsets.tolist() == [None if ahead is None else timedelta(minutes=ahead) for *_, ahead in rows]


@pytest.mark.parametrize("text", ["2017-02-29", "2017-13-01", "2017-01-00", "1899-12-31", "2017-01-01 10:60"])
def test_the_first_impossible_time_is_named(text):
    with pytest.raises(CaseError, match=f'line 8: "{text}" is not a valid time'):
        read_clocks(Cells(["2016-02-29", text, "2017-04-31 00:00"], np.array([7, 8, 9])), None)


@pytest.mark.parametrize("zone", ["Europe/Copenhagen", "America/Sao_Paulo", "America/Havana", "Australia/Lord_Howe"])
def test_a_year_of_local_times(zone):
    shown = [datetime(2017, 1, 1) + timedelta(minutes=50 * step) for step in range(10_500)]
    times = in_utc(Readings(np.array(shown, "datetime64[us]"), np.full(len(shown), NO_LENGTH)), zone)
    meanings = [instants(at, ZoneInfo(zone)) for at in shown]
    assert times.tolist() == [found[0].replace(tzinfo=None) if found else None for found in meanings]


@given(st.lists(st.lists(st.text(' a1,"\n\t\u00a0\u030a', max_size=4), max_size=3), min_size=1, max_size=12))
def test_rows_in_batches(rows):
    text = io.StringIO()
    csv.writer(text, lineterminator="\n", quoting=csv.QUOTE_ALL).writerows([["x", "y", "z"], [0, 0, 0], *rows])
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(body, "_BATCH_ROWS", 3)
        table = Document(text.getvalue()).table("x", None)
    tidy = [[tidy_name(cell) for cell in [*row, "", "", ""][:3]] for row in rows]
    assert [row.cells for row in table.rows()][1:] == [row for row in tidy if any(row)]


@given(
    st.lists(st.tuples(st.integers(1, 200), st.integers(-99, 99)), min_size=1), st.integers(1, 90), st.integers(0, 9)
)
def test_means(rows, step, late):
    lengths, values = np.array(rows).T
    by_minute = np.repeat(values, lengths)[late:]
    periods, start = len(by_minute) // step, datetime(2017, 1, 1, tzinfo=UTC)
    bounds = in_numpy(start) + (np.cumsum([0, *lengths]) - late).astype("timedelta64[m]")
    means = Window(None, None, timedelta(minutes=step), "UTC").means(bounds[:-1], bounds[1:], values, start, periods)
    assert means == pytest.approx(by_minute[: periods * step].reshape(periods, step).mean(axis=1))


@given(st.lists(st.floats(0, 9) | st.floats(), min_size=1, max_size=6))
def test_a_series_is_checked_in_every_period(values):
    wrong = [period for period, value in enumerate(values, 1) if not 0 <= value <= 1e9]
    if wrong:
        with pytest.raises(CaseError, match=f"period {wrong[0]} "):
            Wind(name="W", available=values)
    else:
        assert Wind(name="W", available=values).available == tuple(values)
