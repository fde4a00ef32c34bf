"""Publishers' files against a reading with pandas that is told each file's layout."""

import re
import warnings
from datetime import timedelta
from zipfile import ZipFile

import numpy as np
import pandas as pd
import pytest

from network import CaseError, MarketWarning
from network.window import Window
from scenarios.files.series.folder import Folder
from scenarios.files.series.series_file import SeriesFile

LOCAL = "Europe/Copenhagen"


def energinet(path, column):
    table = pd.read_csv(path, sep=";", decimal=",").query("PriceArea == 'DK2'")
    return table[column].set_axis(pd.to_datetime(table["HourUTC"], utc=True)).sort_index()


def counted(values, first, step="h", zone=LOCAL):
    """These files have a row for every step, so counting gives the times without reading a clock."""
    if zone == LOCAL:
        values = values.dropna()  # The row that is kept for the skipped hour.
    return values.set_axis(pd.date_range(pd.Timestamp(first, tz=zone), periods=len(values), freq=step))


def numbers_in_sheet(path, letter):
    """Straight from the XML, so as not to rest on openpyxl."""
    with ZipFile(path) as archive:
        xml = archive.read("xl/worksheets/sheet1.xml").decode()
    return pd.Series(map(float, re.findall(rf'<c r="{letter}\d+"(?: s="\d+"| t="n")*><v>([^<]+)', xml)))


EXPORTS = {
    "eds_Elspotprices_2021-2024.csv": ("SpotPriceEUR", energinet),
    "eds_Forecasts_Hour.csv": ("ForecastDayAhead", energinet),
    "entsoe_GUI_ENERGY_PRICES_2024_hourly.csv": (
        "Day-ahead Price (EUR/MWh)",
        lambda path, column: counted(pd.read_csv(path)[column], "2024"),
    ),
    "entsoe_load_DE_2017_15min.csv": (
        "Actual Total Load [MW] - BZN|DE-AT-LU",
        lambda path, column: counted(pd.read_csv(path)[column], "2017", "15min", "UTC"),
    ),
    "entsoe_old_dayahead_2017.csv": (
        "Day-ahead Price [EUR/MWh]",
        lambda path, column: counted(pd.read_csv(path)[column], "2017"),
    ),
    "nordpool_elspot-prices_2017_hourly_eur.csv": (
        "DK1",
        lambda path, column: counted(pd.read_csv(path, skiprows=2, decimal=",")[column], "2017"),
    ),
    "nordpool_elspot_price_17.xlsx": ("DK1", lambda path, column: counted(numbers_in_sheet(path, "I"), "2017")),
    "smard_Gro_handelspreise_Viertelstunde.xlsx": (
        "Dänemark 1 [€/MWh]",
        lambda path, column: counted(numbers_in_sheet(path, "F"), "2025-12-01", "15min"),
    ),
    "smard_Realisierter_Stromverbrauch_Stunde.csv": (
        "Netzlast [MWh] Berechnete Auflösungen",
        lambda path, column: counted(pd.read_csv(path, sep=";", decimal=",", thousands=".")[column], "2025"),
    ),
}


@pytest.mark.parametrize("file", EXPORTS)
def test_an_export_reads_as_with_pandas(shared, file):
    column, independent = EXPORTS[file]
    folder = Folder(shared / "data" / "exports")
    expected = independent(folder.path / file, column).tz_convert("UTC")
    # One file has missing values, which pandas fills in the same way.
    keys = {"gaps": "interpolate"} if expected.isna().any() else {}
    series = SeriesFile(file=file, column=column, where={"PriceArea": "DK2"} if "eds" in file else None, **keys)
    with warnings.catch_warnings(action="ignore" if keys else "error"):
        start, values = series.read(folder, Window(None, None, timedelta(hours=1), LOCAL))
    assert start == expected.index[0]
    np.testing.assert_allclose(values, expected.interpolate().resample("h").mean(), atol=1e-9)


def test_a_local_file_in_a_case_on_utc_asks_for_its_timezone(shared):
    folder = Folder(shared / "data" / "exports")
    series = SeriesFile(file="nordpool_elspot-prices_2017_hourly_eur.csv", column="DK1")

    def day(date):
        return series.read(folder, Window(pd.Timestamp(date, tz="UTC").to_pydatetime(), 24, timedelta(hours=1), "UTC"))

    with pytest.warns(MarketWarning, match="skips 2017-03-26 02:00, as a local clock does.*set timezone"):
        assert day("2017-01-01")[1][:2] == [20.96, 20.90]
    with pytest.raises(CaseError, match=r"both give 2017-10-29 02:00 UTC.*set timezone"):
        day("2017-10-29")
