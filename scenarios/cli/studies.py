"""From a study's function to its command: shared options are spread out, and the result is shown and saved."""

from collections.abc import Callable
from dataclasses import is_dataclass
from importlib import import_module
from inspect import Parameter, Signature, signature
from typing import Any

from scenarios.cli.changes import SetOption, WithoutOption, changed_source
from scenarios.cli.terminal import present, solving
from scenarios.studies.options import FullOption, JsonOption, OutOption, PeriodsOption, StartOption

_OF_EVERY_STUDY: dict[str, tuple[Any, Any]] = {
    "start": (StartOption, None),
    "periods": (PeriodsOption, None),
    "settings": (SetOption, None),
    "without": (WithoutOption, None),
    "full": (FullOption, False),
    "as_json": (JsonOption, False),
    "out": (OutOption, None),
}


def command_of(study: str) -> Callable[..., None]:
    function = import_module(f"scenarios.studies.{study}.command").command
    own = signature(function).parameters
    # A study that takes `out` saves its own results and can resume. One that takes `start` cuts its own window.
    resumes = "out" in own

    def command(as_json: bool, full: bool, **typed: Any) -> None:
        out = typed["out"]
        with solving(typed["case"], out if resumes else None):
            from scenarios.files.cases.days import load_window
            from scenarios.studies.saving import results_folder
            from scenarios.work.progress import showing_activity

            results_folder(out, study)
            typed["case"] = changed_source(typed["case"], typed["settings"], typed["without"])
            with showing_activity():
                if "start" not in own and (typed["start"], typed["periods"]) != (None, None):
                    typed["case"] = load_window(typed["case"], typed["start"], typed["periods"])
                result = function(**{name: _gathered(parameter, typed) for name, parameter in own.items()})
            present(result, as_json, out, full=full, saved=resumes)

    options = [option for parameter in own.values() for option in _spread(parameter)]
    for name, (annotation, default) in _OF_EVERY_STUDY.items():
        if name not in own:
            options.append(Parameter(name, Parameter.KEYWORD_ONLY, default=default, annotation=annotation))
    command.__signature__ = Signature(options)  # type: ignore[attr-defined]
    command.__annotations__ = {option.name: option.annotation for option in options}
    command.__name__, command.__doc__ = study, function.__doc__
    return command


def _spread(parameter: Parameter) -> list[Parameter]:
    group = parameter.annotation
    options = signature(group).parameters.values() if is_dataclass(group) else [parameter]  # type: ignore[arg-type]
    return [option.replace(kind=Parameter.KEYWORD_ONLY) for option in options]


def _gathered(parameter: Parameter, typed: dict[str, Any]) -> Any:
    if not is_dataclass(parameter.annotation):
        return typed[parameter.name]
    return parameter.annotation(**{option.name: typed[option.name] for option in _spread(parameter)})  # type: ignore[operator]
