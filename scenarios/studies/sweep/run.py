"""The study that clears a case many times, with one thing changed."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from market import SolverError
from market.designs.design import StudiedDesign, studied, traits_of
from market.designs.integrated import BENCHMARK
from market.designs.sequential import BASELINE
from market.game.options import TIME_LIMIT, Commitment, Method, Options
from market.programs.program import Vector
from market.programs.threads import with_one_blas_thread
from network import Case, CaseError
from network.limits import MAX_MAGNITUDE
from network.schema import check_whole, number
from scenarios.files.cases.case_data import Data
from scenarios.files.cases.case_file import Source
from scenarios.report.records import with_rounded_cost
from scenarios.studies.common import check_rounding, chosen_units, load_with_wind_errors, save_and_warn
from scenarios.studies.designs import Added, checked_designs, code_of
from scenarios.studies.samples import autocorrelated, curves, deviations, generator
from scenarios.studies.saving import results_folder
from scenarios.studies.sweep import plans
from scenarios.studies.sweep.plans import Change, Run
from scenarios.studies.sweep.result import Sweep
from scenarios.work.clearing import Clearing
from scenarios.work.provenance import Provenance, digest
from scenarios.work.runner import Runner

SAMPLES = 20
MAX_RUNS = 200_000
FORECAST_CORRELATION = 0.92
"""That of DK1's 2017 prices about their mean for the hour of day."""
INFORMATION_LEVELS = (0.0, 0.05, 0.1, 0.2, 0.4)

_READ_ONLY_BY = {"posted_heat_price": "posted-price", "heat_price_forecast": "power-first", "price_slope": "strategic"}
_APPLIES = {
    "a sweep over given forecasts": ("forecasts", "samples"),
    "a sweep over a price history": ("history", "levels", "samples", "floor"),
    "a sweep over forecast": ("levels", "samples", "correlation", "floor"),
    "a sweep over information": ("levels", "samples", "correlation"),
    "a sweep over participants": (),
    "a sweep over a key of the case": ("levels",),
    "a sweep over a function": ("levels", "samples"),
}


@with_one_blas_thread
def sweep(
    case: Case | Source,
    over: str | Change = "forecast",
    levels: Any = None,
    *,
    samples: int | None = None,
    seed: int = 0,
    forecasts: Any = None,
    history: Any = None,
    correlation: float | None = None,
    floor: float | None = None,
    self_schedule: Iterable[str] | None = None,
    method: Method = "iterative",
    commitment: Commitment = "relaxed",
    time_limit: float = TIME_LIMIT,
    gap: float | None = None,
    least_regret: bool = False,
    rounded: bool = False,
    wind_error: float | None = None,
    designs: Added = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    out: Source | None = None,
    progress: bool = True,
) -> Sweep:
    """Clear every design at each of `levels`, with `samples` at each level (20 by default). `over` is one of:

    - "forecast": the heat operator expects the integrated market's power prices plus an error, whose standard
      deviations in money per MWh are the levels. Errors are Gaussian with `correlation` from hour to hour, or are
      drawn from the deviations in a price `history`. No forecast falls below `floor`: by default 0, or the lowest
      integrated price if that is less. Or `forecasts`, a file or table, gives one forecast in each row.
    - "information": self-schedulers see 1 + e times the power price. Levels are standard deviations of e.
    - "participants": each set of the units in `self_schedule`, by default all that can, schedules itself.
    - A key such as "shortage_price" or "CHP1.fuel_price". Levels are its values, or a mapping from labels to them.
    - A function of the case and a level that returns a case. With `samples`, it also gets a NumPy generator.

    `jobs` is the number of worker processes, and `scheduler` the address of a Dask cluster. With the folder `out`,
    clearings are saved as they end, the same call resumes, and the result is saved.
    `rounded` also clears with the heat side's commitment whole. Other options are `compare`'s.
    """
    loaded, options = (
        load_with_wind_errors(case, wind_error),
        Options(method, commitment, time_limit, gap=gap, least_regret=least_regret),
    )
    given = {
        "levels": levels,
        "samples": samples,
        "forecasts": forecasts,
        "history": history,
        "correlation": correlation,
        "floor": floor,
    }
    _check_options(over, given, seed)
    if over == "participants" and designs:
        raise CaseError("has no meaning in a sweep over participants, which is about self-scheduling", field="designs")
    if over == "forecast":
        plans.check_no_forecast_is_set(loaded)
    check_rounding(rounded, options)
    names = self_schedule if self_schedule is None or isinstance(self_schedule, str) else list(self_schedule)
    units = chosen_units(loaded, "all" if over == "participants" and names is None else names, case)
    settings: Data = {**options.settings(), "self_schedulers": units, "rounded": bool(rounded)}

    runs: list[Run] = []
    errors: list[Vector] = []
    if over == "participants":
        runs = plans.participants(loaded, _needed(units))
    elif forecasts is not None:
        runs = plans.given_forecasts(loaded, units, _first_rows(curves(forecasts, loaded, "forecasts"), samples))
    elif over in plans.KINDS:
        levels = None if levels is None else _deviations(levels)
        errors, source = _errors(loaded, over == "forecast", history, correlation, samples or SAMPLES, seed)
        settings |= source
        if over == "information":
            runs = plans.information_errors(loaded, _needed(units), levels or INFORMATION_LEVELS, errors)
    else:
        change = plans.setter(loaded, over) if isinstance(over, str) else over
        runs = list(plans.parameter_values(loaded, names, change, levels, samples, seed))

    added = checked_designs(designs, *((runs[0].case, runs[0].units) if runs else (loaded, units)))
    _check_effect(over, added)
    name = over if isinstance(over, str) else getattr(over, "__name__", "function").replace("<lambda>", "function")
    inputs = [runs] if runs else [levels, floor, [error.tolist() for error in errors]]
    provenance = Provenance(
        digest("sweep", loaded, name, settings, *inputs, *(one.identity for one in added)),
        int(seed),
        design_code=code_of(added),
    )
    folder = results_folder(out, "sweep")
    with Runner(str(provenance.input_hash), jobs, scheduler, folder, progress) as runner:
        if not runs:
            prices = _integrated_prices(runner, loaded, options)
            levels = levels or _forecast_levels(prices, settings.get("history_deviation"))
            floor = min(0.0, float(prices.min())) if floor is None else float(floor)
            settings["floor"] = floor if np.isfinite(floor) else None
            runs = plans.forecast_errors(loaded, units, prices, levels, errors, floor)
        records = _cleared(runner, [run.clearings(options, added) for run in runs], rounded=rounded)
    data = [_run_data(number, run, found) for number, (run, found) in enumerate(zip(runs, records, strict=True), 1)]
    return save_and_warn(Sweep(loaded, name, settings | {"self_schedulers": list(units)}, data, provenance), folder)


def _cleared(runner: Runner, runs: list[dict[str, Clearing]], *, rounded: bool) -> list[dict[str, Data]]:
    """Each run's records by design."""
    clearings = [clearing for run in runs for clearing in run.values()]
    whole = {one.key: replace(one, rounded=True) for one in clearings if rounded and studied(one.design).stands_alone}
    records = runner.all([*clearings, *whole.values()])
    for key, clearing in whole.items():
        records[key] = with_rounded_cost(records[key], records[clearing.key])
    return [{design: records[clearing.key] for design, clearing in run.items()} for run in runs]


def _check_options(over: str | Change, given: Data, seed: int) -> None:
    if not isinstance(over, str) and not callable(over):
        raise CaseError(f"must be text or a function, not {type(over).__name__}", field="over")
    kind = over if over in plans.KINDS else "a key of the case" if isinstance(over, str) else "a function"
    if over == "forecast" and given["forecasts"] is not None:
        kind = "given forecasts"
    elif over == "forecast" and given["history"] is not None:
        kind = "a price history"
    for option, value in given.items():
        if value is not None and option not in _APPLIES[f"a sweep over {kind}"]:
            # A misspelt kind of sweep is taken for a key, and is then the likelier fault.
            remark = f' ("{over}" is none of {", ".join(plans.KINDS)})' if kind == "a key of the case" else ""
            raise CaseError(f"has no meaning in a sweep over {kind}{remark}", field=option)
    if (floor := given["floor"]) is not None and not (isinstance(floor, int | float) and floor <= MAX_MAGNITUDE):
        raise CaseError(f"must be a price, or -inf for none, not {floor!r}", field="floor")
    check_whole("seed", seed, 0)
    if (samples := given["samples"]) is not None:
        check_whole("samples", samples)
        if samples * (len(given["levels"]) if hasattr(given["levels"], "__len__") else 5) > MAX_RUNS:
            raise CaseError(f"would make more runs than the limit of {MAX_RUNS:,}", field="samples")


def _check_effect(over: str | Change, added: Sequence[StudiedDesign]) -> None:
    needed = _READ_ONLY_BY.get(over.rpartition(".")[2]) if isinstance(over, str) else None
    if needed and not added:
        raise CaseError(f'"{over}" changes no standard design; add --design {needed}', field="over")


def _needed(units: tuple[str, ...]) -> tuple[str, ...]:
    if not units:
        raise CaseError("this sweep needs a unit that can self-schedule, and none is named", field="self_schedule")
    return units


def _first_rows(forecasts: Vector, samples: int | None) -> Vector:
    if samples is not None and samples > len(forecasts):
        raise CaseError(f"is {samples}, but there are only {len(forecasts)} forecasts", field="samples")
    return forecasts[:samples]


def _deviations(levels: Any) -> list[float]:
    try:
        checked = [number(level) for level in (levels if isinstance(levels, Iterable) else [levels])]
    except ValueError as error:
        raise CaseError(f"each {error}", field="levels") from None
    if not checked or min(checked) < 0 or len(set(checked)) < len(checked):
        raise CaseError("must be standard deviations: at least one, none negative, and none twice", field="levels")
    return checked


def _errors(
    case: Case, of_forecast: bool, history: Any, correlation: float | None, samples: int, seed: int
) -> tuple[list[Vector], Data]:
    """Errors of unit variance, and where they came from."""
    generators = [generator(seed, sample) for sample in range(1, samples + 1)]
    if history is not None:
        past = deviations(history, case)
        spread = float(np.sqrt(np.mean(past**2)))
        source = {"history_stretches": len(past), "history_deviation": spread}
        return [past[random.integers(len(past))] / spread for random in generators], source
    if correlation is None:
        correlation = FORECAST_CORRELATION if of_forecast else 0.0
    if not isinstance(correlation, int | float) or not 0 <= correlation <= 1:
        raise CaseError(f"must be from 0 to 1, not {correlation!r}", field="correlation")
    return [autocorrelated(case.horizon, correlation, random) for random in generators], {"correlation": correlation}


def _integrated_prices(runner: Runner, case: Case, options: Options) -> Vector:
    (record,) = runner.all([Clearing(case, options, BENCHMARK)]).values()
    if not record["certified"]:
        raise SolverError(f"there are no integrated prices to add errors to: {record['warnings'][0]}")
    return np.array(
        list(record["prices"]["power"].values()) if "prices" in record else [record["mean_prices"]["power"]]
    )


def _forecast_levels(prices: Vector, history_deviation: float | None) -> Sequence[float]:
    """Up to twice the history's deviation, or else up to about the typical price."""
    if history_deviation is not None:
        return [share * history_deviation for share in (0, 0.5, 1, 1.5, 2)]
    paid = np.abs(prices[np.abs(prices) > 1e-6])
    step = float(f"{np.median(paid) / 4:.1g}") if paid.size else 5.0
    return [round(step * times, 12) for times in range(5)]


def _run_data(number: int, run: Run, records: dict[str, Data]) -> Data:
    forecast: Any = run.forecast or records[BASELINE].get("price_forecast")
    forecast = np.mean(list(forecast.values()), axis=0).tolist() if isinstance(forecast, dict) else forecast

    def rmse(design: str, record: Data) -> float | None:
        """Of the price that was believed, against the one that this design clears at."""
        if record["error"] or forecast is None:
            return None
        real = np.array(record["mean_prices"]["power"])
        if run.price_error is None:
            return float(np.sqrt(np.mean((forecast - real) ** 2)))
        return float(np.sqrt(np.mean((real * run.price_error) ** 2))) if traits_of(design).self_scheduled else 0.0

    return {
        "run": number,
        "level": run.level,
        "sample": run.sample,
        "self_schedulers": list(run.units),
        "price_forecast": forecast and list(forecast),
        "price_error": run.price_error and list(run.price_error),
        "designs": {
            design: {key: value for key, value in record.items() if key not in ("price_forecast", "prices")}
            | {"rmse": rmse(design, record)}
            for design, record in records.items()
        },
    }
