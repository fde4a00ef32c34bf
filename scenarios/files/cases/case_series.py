"""The series of a case, read from their files and cut to its window."""

from dataclasses import replace
from datetime import datetime
from typing import Any

from network import CaseError
from network.horizon import part_of, start_in_utc, step_length
from network.schema import Record, tidy_name
from network.settings import Settings
from network.window import Window
from scenarios.files.series.folder import Folder
from scenarios.files.series.series_file import Reading, SeriesFile

SeriesSources = dict[tuple[str, str], Reading]
Keys = dict[str, Any]


class CaseSeries:
    """Reads a case's series files, all over one window."""

    def __init__(self, folder: Folder, top: Keys, records: list[tuple[type[Record], Keys]], skip: int | None) -> None:
        settings = Settings(**{key: value for key, value in top.items() if key not in Settings.series_fields()})
        start, periods = settings.start and start_in_utc(settings.start, settings.timezone), settings.periods
        if start and not periods:
            series = (keys.get(field) for kind, keys in records for field in kind.series_fields())
            periods = next((max(1, len(values) - (skip or 0)) for values in series if isinstance(values, list)), None)
        self.skip = skip
        self.folder = folder
        self.window = Window(start, periods, step_length(settings.step_hours), settings.timezone)
        self.start: datetime | None = None
        self.sources: SeriesSources = {}
        self._profiles: dict[str, Reading] = {}

    def read_into(self, kind: type[Record], keys: Keys, *, of_row: bool = False) -> Keys:
        """`keys` with each series file replaced by its values."""
        read = dict(keys)
        for field in kind.series_fields():
            try:
                if isinstance(keys.get(field), dict):
                    source = SeriesFile(**keys[field])
                    reading = self._shared(source) if of_row else source.reading(self.folder, self.window)
                    entry = kind.entry_for({"name": tidy_name(str(keys.get("name", "")))})
                    self.sources[entry, field] = reading
                    read[field] = self._values(reading)
                elif isinstance(keys.get(field), list):
                    read[field] = self._undated(keys[field])
            except CaseError as error:
                raise CaseError(error.cause, field=f"{field}.{error.field}".rstrip(".")) from None
        return read

    def _shared(self, source: SeriesFile) -> Reading:
        """A table's rows often differ only in the scale of one profile, which is then read once."""
        profile = source.replace(scale=1.0) if source.scale != 1 else source
        key = repr(profile.given())
        if key not in self._profiles:
            self._profiles[key] = profile.reading(self.folder, self.window)
        return replace(self._profiles[key], values=[value * source.scale for value in self._profiles[key].values])

    def _undated(self, values: list[float]) -> list[float]:
        return values if self.skip is None else list(part_of(values, self.skip, self.window.periods))

    def _values(self, source: Reading) -> list[float]:
        start, values = source.start, source.values
        self.start = self.start or start
        if start and self.start and start != self.start:
            show = self.window.show
            raise CaseError(f"{source.file} begins {show(start)}, but another series {show(self.start)}; set start")
        return values if start else self._undated(values)
