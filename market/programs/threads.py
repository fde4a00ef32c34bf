"""One BLAS thread while heatwatt works. Its dense products are small, and further threads only spin."""

import sys
import threading
from collections.abc import Callable
from functools import cache, wraps
from typing import Any, ParamSpec, TypeVar

from threadpoolctl import ThreadpoolController

Arguments = ParamSpec("Arguments")
Value = TypeVar("Value")


@cache
def _blas(scipy_is_loaded: bool) -> Any:
    """Looking for the libraries takes milliseconds. SciPy brings its own, and loads it late."""
    return ThreadpoolController().select(user_api="blas")


class _Limit:
    """The setting is the process's, so the first caller to enter saves it and the last to leave restores it."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._callers = 0
        self._limits: dict[bool, Any] = {}

    def __enter__(self) -> None:
        with self._lock:
            self._callers += 1
            if (loaded := "scipy.linalg" in sys.modules) not in self._limits:
                self._limits[loaded] = _blas(loaded).limit(limits=1)

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._callers -= 1
            while not self._callers and self._limits:
                self._limits.popitem()[1].restore_original_limits()


ONE_BLAS_THREAD = _Limit()


def with_one_blas_thread(function: Callable[Arguments, Value]) -> Callable[Arguments, Value]:
    @wraps(function)
    def limited(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Value:
        with ONE_BLAS_THREAD:
            return function(*arguments, **keywords)

    return limited
