from datetime import timedelta

import pytest

from network.window import Window
from scenarios.files.series.series_file import Folder, SeriesFile


@pytest.fixture(scope="module")
def series(tmp_path_factory):
    """Reads a text as a series file of hours, and gives its start and values."""
    folder = tmp_path_factory.mktemp("series")

    def series(text, column="MW", start=None, periods=None, zone="UTC", **keys):
        (folder / "data.csv").write_text(text, "utf-8")
        window = Window(start, periods, timedelta(hours=1), zone)
        return SeriesFile(file="data.csv", column=column, **keys).read(Folder(folder), window)

    return series
