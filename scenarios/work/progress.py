"""Progress on standard error, for terminals, notebooks and logs."""

import shutil
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from market.programs.activity import activity

_WIDTH = 24
_QUIET_SECONDS = 3.0
_LOG_PAUSE = 6.0


def _redraws() -> bool:
    """A log cannot redraw a line, so it gets a new one now and then."""
    return sys.stderr.isatty() or "ipykernel" in sys.modules


class _Line:
    """The one line that the bar and the solvers' activity share."""

    def __init__(self) -> None:
        self.shown_at = 0.0
        self.bar = ""
        self._width = 0
        self._lock = threading.Lock()

    def show(self, text: str, end: str = "") -> None:
        with self._lock:
            self.shown_at = time.monotonic()
            if _redraws():
                text = text if end else text[: shutil.get_terminal_size().columns - 1]
                sys.stderr.write(f"\r{text:<{self._width}}{end}")
                self._width = 0 if end else len(text)
            else:
                sys.stderr.write(f"{text}\n")
            sys.stderr.flush()

    def erase(self) -> None:
        if self._width:
            self.show("", "\r")


_LINE = _Line()


@contextmanager
def showing_activity() -> Iterator[None]:
    """After a few seconds, say which step the work is in, and its gap."""
    began, ended = time.monotonic(), threading.Event()
    pause = 1.0 if _redraws() else _LOG_PAUSE

    def watch() -> None:
        wait = _QUIET_SECONDS
        while not ended.wait(wait):
            wait = 0.25
            if time.monotonic() - _LINE.shown_at >= pause:
                parts = (
                    _LINE.bar,
                    activity() or ("" if _LINE.bar else "working"),
                    f"{time.monotonic() - began:,.0f} s",
                )
                _LINE.show(", ".join(filter(None, parts)))

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        yield
    finally:
        ended.set()
        watcher.join()
        _LINE.erase()


class Progress:
    """Quiet about work that ends in a moment."""

    def __init__(self, shown: bool) -> None:
        self.shown = shown
        self.total = self.done = self.reused = 0
        self._redraws = _redraws()
        self._began = self._drawn = time.monotonic()
        self._visible = False

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._began

    @property
    def seconds_left(self) -> float:
        return self.elapsed / max(1, self.done - self.reused) * (self.total - self.done)

    def advance(self, reused: bool) -> None:
        self.done, self.reused = self.done + 1, self.reused + reused
        pause = 1 if not self._visible else 0.2 if self._redraws else 5
        if time.monotonic() - self._drawn > pause and self.done < self.total:
            self._draw(f"about {self.seconds_left:,.0f} s left")

    def close(self) -> None:
        if self._visible or self.reused:
            resumed = f", {self.reused:,} resumed from earlier" if self.reused else ""
            self._draw(f"{self.elapsed:,.0f} s{resumed}", "\n")

    def _draw(self, remark: str, end: str = "") -> None:
        self._drawn, self._visible = time.monotonic(), True
        bar = "#" * (_WIDTH * self.done // max(1, self.total))
        line = f"[{bar:-<{_WIDTH}}] {self.done:,} of {self.total:,} clearings"
        if self.shown:
            _LINE.bar = "" if end else line
            _LINE.show(f"{line}, {remark}", end)
