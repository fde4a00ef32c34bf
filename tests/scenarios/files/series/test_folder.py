"""A file is parsed once, never served stale, and refused if it is too large."""

import os
from unittest.mock import Mock

import pytest

from network import CaseError
from scenarios import load_case
from scenarios.files.series import body, folder, grids, table, timeline

TEXT = "time,A,B\n2017-01-19 00:00,1,2\n2017-01-19 01:00,3,4\n"


@pytest.fixture
def case(tmp_path):
    folder.forget_files()
    (tmp_path / "data.csv").write_text(TEXT)
    winds = (f'[[wind]]\nname = "{name}"\navailable = {{ file = "data.csv", column = "{name}" }}\n' for name in "AB")
    (tmp_path / "case.toml").write_text("".join(winds))
    return tmp_path / "case.toml"


def counted(monkeypatch, module, name):
    monkeypatch.setattr(module, name, Mock(wraps=getattr(module, name)))
    return getattr(module, name)


def test_columns_and_windows_share_one_parsing(case, monkeypatch):
    rows, times = counted(monkeypatch, grids, "with_text_rows"), counted(monkeypatch, timeline, "read_clocks")
    assert load_case(case, periods=1).unit("A").available == (1,)
    assert load_case(case, start="2017-01-19T01:00").unit("B").available == (4,)
    assert (rows.call_count, times.call_count) == (1, 1)


def test_an_edit_that_keeps_size_and_time_is_seen(case):
    data = case.with_name("data.csv")
    before = data.stat()
    assert load_case(case).unit("B").available == (2, 4)
    data.write_text(TEXT.replace(",4", ",5"))
    os.utime(data, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert load_case(case).unit("B").available == (2, 5)
    data.unlink()
    with pytest.raises(CaseError, match="cannot be read"):
        load_case(case)


def test_only_the_latest_files_are_kept(case, monkeypatch):
    monkeypatch.setattr(folder, "MAX_SERIES_BYTES", 2 * len(TEXT))
    parsed = counted(monkeypatch, folder, "parse")
    for digit, count in [(5, 1), (6, 2), (5, 2), (7, 3), (5, 3), (6, 4)]:
        case.with_name("data.csv").write_text(TEXT.replace(",4", f",{digit}"))
        assert load_case(case).unit("B").available == (2, digit)
        assert parsed.call_count == count


@pytest.mark.parametrize(
    ("module", "limit", "message"),
    [(table, "MAX_SERIES_ROWS", "has 3 lines, past the limit of 2"), (body, "MAX_SERIES_CELLS", "limit of 2 cells")],
)
def test_size_limits(case, monkeypatch, module, limit, message):
    monkeypatch.setattr(module, limit, 2)
    with pytest.raises(CaseError, match=message):
        load_case(case)
