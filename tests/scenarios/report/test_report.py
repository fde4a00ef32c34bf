"""report.html, read as a browser reads it."""

import base64
import csv
import sys
from dataclasses import replace
from html.parser import HTMLParser
from xml.etree import ElementTree

import pytest

from network import MarketWarning
from scenarios import compare, load_result, roll, save_result, sweep
from scenarios.report.page import report
from scenarios.report.study import Study, describe
from scenarios.studies.compare import study

TAGS = "html meta title style h1 h2 p img div table thead tbody tr th td details summary dl dt dd"


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.elements = []
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.elements.append({"tag": tag, "text": "", **dict(attributes)})

    def handle_data(self, data):
        if self.elements:
            self.elements[-1]["text"] += data.strip("\n")

    def all(self, tag, key="text"):
        return [element[key] for element in self.elements if element["tag"] == tag]


def saved_page(folder):
    return Page((folder / "report.html").read_text("utf-8"))


@pytest.fixture(scope="module")
def compared(two_hour):
    return compare(two_hour)


@pytest.mark.parametrize(
    ("study", "pictures"),
    [
        (compare, "total, cost above, dispatch, prices, profits, operating region, operating region, the search"),
        (lambda case: sweep(case, levels=[5], samples=3), "mean cost, spread of the cost, spread of the s, cost ag"),
        (lambda case: sweep(case, "participants"), "cost by level, gains"),
        (roll, "cost above, cost and saving by day, dispatch, prices, profits"),
    ],
    ids=["compare", "forecast", "participants", "roll"],
)
def test_a_report_is_whole_offline_and_keeps_names_as_text(two_hour, tmp_path, study, pictures):
    markup, formula = '"><script>x</script>', "=1+1"
    case = two_hour.replace(name=markup, currency="<i>").replace_unit("CHP1", name=markup)
    result = study(case.replace_unit("CHP2", name=formula))
    page, description = saved_page(save_result(result, tmp_path)), describe(result)

    assert {element["tag"] for element in page.elements} <= set(TAGS.split())
    assert page.all("p")[0] == description.answer
    assert set(description.notes) <= set(page.all("p"))
    assert set(description.tables) <= set(page.all("h2"))
    assert {cell for table in description.tables.values() for cell in table.to_numpy().flat} <= set(page.all("td"))
    assert {markup, result.provenance.input_hash} <= set(page.all("dd"))

    assert "url(" not in page.all("style")[0]
    for alt, source, shown in zip(page.all("img", "alt"), page.all("img", "src"), pictures.split(", "), strict=True):
        assert alt.startswith((f"{markup}: {shown}", f"{formula}: {shown}"))
        kind, data = source.split(",")
        svg = ElementTree.fromstring(base64.b64decode(data))
        assert (kind, svg.find(".//{*}script")) == ("data:image/svg+xml;base64", None)

    cells = set()
    for path in tmp_path.glob("*.csv"):
        cells.update(cell for row in csv.reader(path.read_text("utf-8-sig").splitlines()) for cell in row)
    assert f"'{formula}" in cells
    assert not any(cell.startswith("=") for cell in cells)


def test_a_loaded_result_gives_the_same_page(two_hour, tmp_path):
    sweep(two_hour, "participants", out=tmp_path)
    assert report(load_result(tmp_path)) == ((tmp_path / "report.html").read_text("utf-8"), [])


def test_a_picture_that_fails_costs_only_itself(heatwatt, tmp_path, monkeypatch):
    monkeypatch.setattr("scenarios.studies.sweep.gains_picture.plot_gains", lambda _: 1 / 0)
    ran = heatwatt("sweep", "two-hour", "--over", "participants", "--out", "out")
    fault = 'A picture of "Who gains" could not be drawn (ZeroDivisionError: division by zero)'
    assert (ran.exit_code, fault in ran.stderr) == (0, True)
    page = saved_page(tmp_path / "out")
    assert (len(page.all("img")), fault in page.all("p")) == (1, True)


def test_without_matplotlib_the_report_has_its_tables(compared, tmp_path, monkeypatch):
    monkeypatch.delitem(sys.modules, "scenarios.report.pictures.embedding", raising=False)
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.warns(MarketWarning, match="could not be drawn"):
        page = saved_page(save_result(compared, tmp_path))
    assert (page.all("img"), "16,425.00" in page.all("td")) == ([], True)


@pytest.mark.parametrize(("error", "seen"), [(MemoryError, MarketWarning), (KeyboardInterrupt, KeyboardInterrupt)])
def test_results_are_saved_before_the_report_is_begun(compared, tmp_path, monkeypatch, error, seen):
    def broken(_):
        raise error

    monkeypatch.setattr(study, "STUDY", replace(study.STUDY, sections=broken))
    # The tests turn the warning into an error, as a user may.
    with pytest.raises(seen):
        save_result(compared, tmp_path)
    assert load_result(tmp_path).summary.equals(compared.summary)
    assert saved_page(tmp_path).all("p")[0].startswith("The report was not finished")
    assert not list(tmp_path.glob(".*"))


def test_a_study_without_sections_gets_its_tables(compared, monkeypatch):
    monkeypatch.setattr(study, "STUDY", replace(study.STUDY, sections=Study.sections))
    tables = ["Overview", "Who earns what", "Who causes the excess", "Lost opportunity and make-whole payments"]
    assert Page(report(compared)[0]).all("h2") == [*tables, "Provenance"]


def test_long_tables_are_folded_and_huge_ones_left_to_the_csv_files(compared, monkeypatch):
    monkeypatch.setattr("scenarios.report.page._picture", lambda _: "")
    monkeypatch.setattr("scenarios.report.page._OPEN_ROWS", 5)
    monkeypatch.setattr("scenarios.report.page._MOST_CELLS", 6)
    page = Page(report(compared)[0])
    assert page.all("summary")[0].startswith("Table of 1")
    assert "Heat, sequential, MW" in page.all("summary")
    assert "Power, sequential, MW" not in page.all("summary")
    assert "Tables too large for this page are in the CSV files." in page.all("p")
