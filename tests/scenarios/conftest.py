import pytest
from typer.testing import CliRunner

from scenarios.cli.commands import app
from scenarios.files.cases.case_file import locate


@pytest.fixture
def heatwatt(tmp_path, monkeypatch):
    """Runs the command in an empty folder."""
    monkeypatch.chdir(tmp_path)
    return lambda *arguments: CliRunner().invoke(app, [str(part) for part in arguments], catch_exceptions=False)


@pytest.fixture(scope="module")
def no_pictures():
    """Reports without their pictures, which take seconds, for the modules that save results and do not look at them."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("scenarios.report.page._picture", lambda _: "")
        yield


@pytest.fixture
def edited(tmp_path):
    """Writes two-hour with the first occurrence of each old text replaced by the new one."""

    def write(*changes, encoding="utf-8"):
        text = locate("two-hour").read_text()
        for old, new in zip(changes[::2], changes[1::2], strict=True):
            assert old in text
            text = text.replace(old, new, 1)
        (path := tmp_path / "mine.toml").write_bytes(text.encode(encoding))
        return path

    return write
