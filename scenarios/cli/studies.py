"""From a study's function to its command: shared options are spread out, and the result is shown and saved."""

from collections.abc import Callable
from dataclasses import is_dataclass
from importlib import import_module
from inspect import Parameter, Signature, signature
from typing import Any

from scenarios.cli.terminal import present, solving
from scenarios.studies.options import JsonOption, OutOption


def command_of(study: str) -> Callable[..., None]:
    function = import_module(f"scenarios.studies.{study}.command").command
    own = signature(function).parameters
    # A study that can resume saves its own results.
    resumes = "out" in own

    def command(as_json: bool, **typed: Any) -> None:
        out = typed["out"]
        with solving(typed["case"], out if resumes else None):
            from scenarios.studies.saving import results_folder

            results_folder(out, study)
            result = function(**{name: _gathered(parameter, typed) for name, parameter in own.items()})
            present(result, as_json, out, saved=resumes)

    options = [option for parameter in own.values() for option in _spread(parameter)]
    options.append(Parameter("as_json", Parameter.KEYWORD_ONLY, default=False, annotation=JsonOption))
    if not resumes:
        options.append(Parameter("out", Parameter.KEYWORD_ONLY, default=None, annotation=OutOption))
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
