"""How a secure dispatch is saved and shown."""

from collections.abc import Iterator
from functools import partial

from scenarios.report.sections import Section, drawing, kit_picture
from scenarios.report.table_result import period_tables, table_study
from scenarios.studies.secure.result import SecureDispatch
from scenarios.studies.secure.words import describe_secure

_picture = partial(drawing, f"{__package__}.pictures")


def sections(result: SecureDispatch) -> Iterator[Section]:
    yield Section("Objective")
    yield Section("Unseen days")
    pictures = [kit_picture("reserves", result)]
    if len(result.band_upper):
        pictures.append(_picture("plot_bands", result))
    yield Section("Reserves and bands", pictures, details=period_tables(result))


STUDY = table_study("secure", SecureDispatch, describe_secure, sections)
