"""The report: one HTML page that needs no network."""

from collections.abc import Iterator

import pandas as pd

from scenarios.files.cases.changes.record import changes_in_words
from scenarios.report import markup
from scenarios.report.markup import tag
from scenarios.report.phrases import amount
from scenarios.report.sections import Drawing, Section
from scenarios.report.study import Result, describe, study_of

_OPEN_ROWS = 25
_MOST_CELLS = 10_000


def report(result: Result) -> tuple[str, list[str]]:
    """The page, and a message for each picture that could not be drawn."""
    description, faults = describe(result), list[str]()
    own = list(study_of(result).sections(result))
    titles = {section.title for section in own}
    others = [Section(title) for title in description.tables if title not in titles]
    # The main table comes first, with the notes.
    sections = [*own, *others] if next(iter(description.tables)) in titles else [*others, *own]
    body = [tag("h1", description.heading)]
    if changes := changes_in_words(result.case):
        body.append(tag("p", f"Changed: {changes}", "note"))
    body += [
        tag("p", description.answer, "answer"),
        *(tag("p", warning, "warning") for warning in result.warnings),
    ]
    for section in sections:
        body += _section(section, description.tables.get(section.title), faults)
        if section is sections[0]:
            body += [tag("p", note, "note") for note in description.notes]
    body += [tag("h2", "Provenance"), markup.facts(_provenance(result))]
    return markup.page(f"heatwatt: {result.case.name}", body), faults


def stand_in(result: Result) -> str:
    """The page that is there until the report is made."""
    text = (
        "The report was not finished. The results are whole, in result.json and the CSV files beside this page. "
        "In Python, save_result(load_result(folder), folder) makes the report again."
    )
    return markup.page(f"heatwatt: {result.case.name}", [tag("h1", result.case.name), tag("p", text, "warning")])


def _section(section: Section, table: pd.DataFrame | None, faults: list[str]) -> Iterator[str]:
    yield tag("h2", section.title)
    if section.text:
        yield tag("p", section.text, "note")
    for draw in section.pictures:
        try:
            yield _picture(draw)
        except Exception as error:  # Whatever went wrong, the rest of the page is still worth having.
            faults.append(f'A picture of "{section.title}" could not be drawn ({type(error).__name__}: {error})')
            yield tag("p", faults[-1], "warning")
    if table is not None:
        shown = markup.table(table)
        yield shown if len(table) <= _OPEN_ROWS else markup.folded(f"Table of {len(table):,} rows", shown)
    for title, numbers in section.details.items():
        if numbers.size <= _MOST_CELLS:
            yield markup.folded(title, markup.table(numbers.map(amount)))
    if any(numbers.size > _MOST_CELLS for numbers in section.details.values()):
        yield tag("p", "Tables too large for this page are in the CSV files.", "note")


def _picture(draw: Drawing) -> str:
    from scenarios.report.pictures.embedding import data_url

    picture = draw()
    return markup.image(data_url(picture), picture.description)


def _provenance(result: Result) -> dict[str, object]:
    made, settings = result.provenance, getattr(result, "settings", {})
    facts = {
        "Study": study_of(result).name,
        "Case": result.case.name,
        "Changes": changes_in_words(result.case) or None,
        **{key.replace("_", " ").capitalize(): value for key, value in settings.items()},
        "Seed": made.seed,
        "Input hash": made.input_hash,
        "Versions": [f"{package} {version or 'unknown'}" for package, version in made.versions.items()],
    }
    listed = {name: ", ".join(map(str, value)) or "none" for name, value in facts.items() if isinstance(value, list)}
    return {name: value for name, value in (facts | listed).items() if value is not None}
