"""How an offer is saved and shown."""

from collections.abc import Iterator
from functools import partial

from scenarios.report.sections import Section, drawing, kit_picture
from scenarios.report.table_result import period_tables, table_study
from scenarios.studies.offer.result import Offer
from scenarios.studies.offer.words import describe_offer

_picture = partial(drawing, f"{__package__}.pictures")


def sections(result: Offer) -> Iterator[Section]:
    pictures = [_picture("plot_offer", result)]
    if len(result.pipes):
        pictures.append(kit_picture("stored_heat", result))
    yield Section("Offer", pictures, details=period_tables(result))
    if len(result.assessment):
        yield Section("Unseen days", [_picture("plot_assessment", result)])
        yield Section("Risk against profit", [_picture("plot_frontier", result)])


STUDY = table_study("offer", Offer, describe_offer, sections)
