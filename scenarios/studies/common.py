"""How every study begins and ends."""

import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from market.game.options import Options
from network import Case, CaseError, Chance, MarketWarning
from network.units import Renewable
from scenarios.files.cases.case_file import Source
from scenarios.files.cases.sources import clearable, file_label
from scenarios.files.series.history import past_days
from scenarios.report.study import Kind
from scenarios.studies.saving import save_result


def chosen_units(case: Case, names: Iterable[str] | None, source: Case | Source) -> tuple[str, ...]:
    try:
        return case.self_schedulers(names)
    except CaseError as error:
        raise error.within(field="self_schedule", file=file_label(source)) from None


def save_and_warn(result: Kind, folder: Path | None = None) -> Kind:
    """Save the result if that is asked for, and raise its warnings at the line that started the study."""
    if folder is not None:
        save_result(result, folder)
    for message in result.warnings:
        warnings.warn(message, MarketWarning, stacklevel=4)
    return result


def load_with_wind_errors(case: Case | Source, wind_error: float | None, samples: Any = None, **chance: Any) -> Case:
    """The case with the errors and the keys of `[chance]` that a study's options give."""
    loaded = clearable(case)
    if wind_error is not None and samples is not None:
        raise CaseError("cannot go with samples to fit, which give the errors' size", field="wind_error")
    if samples is not None and (names := [plant.name for plant in loaded.every(Renewable)]):
        samples = past_days(samples, loaded, "fit", names)
    if wind_error is not None or samples is not None:
        loaded = loaded.with_wind_error(wind_error, samples=samples)
    if isinstance(epsilon := chance.get("epsilon"), Mapping):
        own = {family: value for family, value in epsilon.items() if family != "all"}
        chance |= {"epsilon": epsilon.get("all"), "family_epsilon": dict(loaded.assumed(Chance).family_epsilon) | own}
    try:
        return clearable(loaded.assuming(Chance, **chance))
    except CaseError as error:
        raise CaseError(error.cause, field=error.field.removeprefix("family_")) from None


def check_rounding(rounded: bool, options: Options) -> None:
    if rounded and options.binary:
        raise CaseError("checks relaxed commitment, but it is binary already", field="rounded")
