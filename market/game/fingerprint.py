"""What a user's own unit or design is made of, as a hash. Any edit of it must outdate what was kept."""

import hashlib
import sys
import sysconfig
from collections.abc import Iterable, Iterator, Mapping
from functools import partial
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

from agents.units import algebra
from network.units import Unit

_OWN_PACKAGES = ("agents", "network", "market", "scenarios")
_INSTALLED = tuple(sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib"))
_SKIPPED_ATTRIBUTES = ("__", "_abc", "model_")


def is_built_in(unit: Unit) -> bool:
    """Whether both its class and its algebra are heatwatt's own."""
    return is_heatwatts(type(unit)) and is_heatwatts(algebra.dispatch(type(unit)))


def code_fingerprints(units: Iterable[Unit]) -> tuple[str, ...]:
    """One for each kind among the units that is not built in."""
    examples = {type(unit): unit for unit in units}
    return tuple(sorted(_fingerprint(kind) for kind, unit in examples.items() if not is_built_in(unit)))


def _fingerprint(kind: type[Unit]) -> str:
    rule = algebra.dispatch(kind)
    defaults = {key: field.default for key, field in kind.model_fields.items()}
    return code_fingerprint(kind, defaults, rule)


def code_fingerprint(*things: Any) -> str:
    # An installed package may define them, and is then read like the user's own code. So is a worker's main.
    walk = _Walk({"__main__", *(_package(thing) for thing in things if callable(thing))})
    return hashlib.sha256("\n".join(walk.parts(list(things))).encode()).hexdigest()


def _package(thing: Any) -> str:
    name = thing.__name__ if isinstance(thing, ModuleType) else getattr(thing, "__module__", None)
    return str(name).partition(".")[0]


def is_heatwatts(thing: Any) -> bool:
    # A function that wraps one of ours takes its module's name, but not its globals.
    module = thing.__globals__.get("__name__", "") if isinstance(thing, FunctionType) else _package(thing)
    return module.partition(".")[0] in _OWN_PACKAGES


class _Walk:
    """Through code, and the values and further code that it names."""

    def __init__(self, packages: set[str]) -> None:
        self._packages = packages
        self._seen: dict[int, Any] = {}

    def parts(self, thing: Any, names: tuple[str, ...] = ()) -> Iterator[str]:
        """`names` are those that the code which refers to `thing` uses, and so all that it can take from a module."""
        if thing is None or isinstance(thing, str | bytes | int | float | complex):
            yield repr(thing)
        elif isinstance(thing, ModuleType | type | FunctionType) and self._is_library(thing):
            yield f"{_package(thing)} {thing.__name__}"
        elif isinstance(thing, ModuleType):
            yield from self.parts({name: vars(thing)[name] for name in names if name in vars(thing)})
        elif id(thing) in self._seen and not isinstance(thing, tuple):
            yield "again"
        else:
            self._seen[id(thing)] = thing
            yield type(thing).__name__
            yield from self._contents(thing)

    def _contents(self, thing: Any) -> Iterator[str]:
        if isinstance(thing, FunctionType):
            names = tuple(_names(thing.__code__))
            cells = [cell.cell_contents for cell in thing.__closure__ or () if cell != type(cell)()]
            used = [thing.__globals__[name] for name in names if name in thing.__globals__]
            for part in (thing.__code__, thing.__defaults__, thing.__kwdefaults__, *cells, *used):
                yield from self.parts(part, names)
        elif isinstance(thing, CodeType):
            yield from self.parts([thing.co_code, thing.co_names, thing.co_consts])
        elif isinstance(thing, type):
            # Sorted, since a class that was sent to a worker has them in another order.
            own = {key: vars(thing)[key] for key in sorted(vars(thing)) if not key.startswith(_SKIPPED_ATTRIBUTES)}
            yield from self.parts([thing.__name__, thing.__bases__, own, vars(thing).get("__call__")])
        elif isinstance(thing, Mapping):
            yield from self.parts(list(thing.items()))
        elif isinstance(thing, set | frozenset):
            yield from sorted(map(repr, thing))
        elif isinstance(thing, list | tuple):
            for item in thing:
                yield from self.parts(item)
        else:
            yield from self.parts(self._state(thing))

    def _state(self, thing: Any) -> Any:
        if isinstance(thing, partial):
            return thing.func, thing.args, thing.keywords
        if isinstance(thing, property):
            return thing.fget
        if isinstance(thing, MethodType):
            return thing.__func__, thing.__self__
        for plain in ("to_dict", "tolist"):
            if hasattr(thing, plain):
                return getattr(thing, plain)()
        if inner := getattr(thing, "__wrapped__", None) or getattr(thing, "func", None):
            return inner
        if not self._is_library(type(thing)) and hasattr(thing, "__dict__"):
            return type(thing), vars(thing)
        return repr(thing)

    def _is_library(self, thing: Any) -> bool:
        if is_heatwatts(thing):
            return True
        package = _package(thing)
        if package in self._packages:
            return False
        file = getattr(sys.modules.get(package), "__file__", None) or ""
        return package in sys.stdlib_module_names or file.startswith(_INSTALLED)


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)
