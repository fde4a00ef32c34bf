"""A case's wind errors, for the models that need some."""

from network import Case, CaseError
from network.wind_errors import WindErrors


def errors_of(case: Case) -> WindErrors:
    if case.wind_errors is None:
        raise CaseError("the case states no wind errors; give a plant an error_std, or add some with --wind-error 0.1")
    return case.wind_errors


def at_expected_wind(case: Case) -> Case:
    """The case with any bias taken into its forecasts."""
    errors = errors_of(case)
    if not errors.mean.any():
        return case
    expected = errors.available(errors.mean).reshape(len(errors.plants), -1)
    changed = {plant.name: plant.replace(available=row) for plant, row in zip(errors.plants, expected, strict=True)}
    return case.replace(units=[changed.get(unit.name, unit) for unit in case.units])
