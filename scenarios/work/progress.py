"""A progress bar on standard error, for terminals, notebooks and logs."""

import sys
import time

_WIDTH = 24


class Progress:
    """Quiet about work that ends in a moment."""

    def __init__(self, shown: bool) -> None:
        self.shown = shown
        self.total = self.done = self.reused = 0
        # A log cannot redraw a line, so it gets a new one now and then.
        self._redraws = sys.stderr.isatty() or "ipykernel" in sys.modules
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
        line = f"[{bar:-<{_WIDTH}}] {self.done:,} of {self.total:,} clearings, {remark}"
        if self.shown:
            sys.stderr.write(f"\r{line:<79}{end}" if self._redraws else f"{line}\n")
            sys.stderr.flush()
