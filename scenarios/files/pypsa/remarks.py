"""What an import has to say: what it refuses, what it leaves out, and what else the user must know."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from network import CaseError
from scenarios.files.pypsa.model import Component, Refused

_MOST_NAMES, _MOST_CAUSES = 5, 12


class Remarks:
    """Collects by cause, so that a hundred components with one fault make one phrase."""

    def __init__(self) -> None:
        self._refused: dict[str, list[str]] = defaultdict(list)
        self._left_out: dict[str, list[str]] = defaultdict(list)
        self.notes: list[str] = []

    def refuse(self, component: Component, cause: str) -> None:
        self._refused[cause].append(component.label)

    @contextmanager
    def about(self, component: Component) -> Iterator[None]:
        """Keeps a refusal for later, so that one message names them all."""
        try:
            yield
        except Refused as refusal:
            self.refuse(component, str(refusal))

    def raise_refusals(self) -> None:
        phrases = [f"{some(labels)}: {cause}" for cause, labels in self._refused.items()]
        if len(phrases) > _MOST_CAUSES:
            phrases[_MOST_CAUSES:] = [f"and {len(phrases) - _MOST_CAUSES} more"]
        if len(phrases) == 1:
            raise CaseError(phrases[0])
        if phrases:
            raise CaseError("\n  ".join(["cannot be imported:", *phrases]))

    def leave_out(self, what: str, *labels: str) -> None:
        self._left_out[what] += labels

    @property
    def left_out(self) -> list[str]:
        return [f"{what}: {some(labels)}" if labels else what for what, labels in self._left_out.items()]


def some(labels: Sequence[str]) -> str:
    distinct = list(dict.fromkeys(labels))
    more = f" and {len(distinct) - _MOST_NAMES:,} more" if len(distinct) > _MOST_NAMES else ""
    return ", ".join(distinct[:_MOST_NAMES]) + more
