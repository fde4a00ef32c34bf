"""How a purchase of reserves is saved and shown."""

from collections.abc import Iterator

from scenarios.report.sections import Section, kit_picture
from scenarios.report.table_result import period_tables, table_study
from scenarios.studies.reserve.result import Reserves
from scenarios.studies.reserve.words import describe_reserves


def sections(result: Reserves) -> Iterator[Section]:
    yield Section("Schedule", [kit_picture("reserves", result)], details=period_tables(result))


STUDY = table_study("reserve", Reserves, describe_reserves, sections)
