"""What an import has to say: what it refuses, what it leaves out, and what else the user must know."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from network import CaseError
from scenarios.files.pypsa.ignoring import options_for
from scenarios.files.pypsa.model import Component, Model, Refused

_MOST_NAMES, _MOST_CAUSES = 5, 12


class Remarks:
    """Collects by cause, so that a hundred components with one fault make one phrase."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._refused: dict[tuple[str, tuple[str, ...]], list[Component]] = defaultdict(list)
        self._lost: dict[str, list[str]] = defaultdict(list)
        self._left_out: dict[str, list[str]] = defaultdict(list)
        self.caveats: list[str] = []
        """What can change the answer."""
        self.notes: list[str] = []
        """What helps to read it."""

    def refuse(self, component: Component, cause: str, *, ignore: Sequence[str] = ()) -> None:
        self._refused[cause, tuple(ignore)].append(component)

    @contextmanager
    def about(self, component: Component) -> Iterator[None]:
        """Keeps a refusal for later, so that one message names them all."""
        try:
            yield
        except Refused as refusal:
            self.refuse(component, str(refusal), ignore=refusal.ignore)

    def raise_refusals(self) -> None:
        phrases = []
        for (cause, attributes), components in self._refused.items():
            options = options_for(self._model, components, attributes)
            cure = f"; to do without that, give {options}" if options else ""
            phrases.append(f"{some([component.label for component in components])}: {cause}{cure}")
        if len(phrases) > _MOST_CAUSES:
            phrases[_MOST_CAUSES:] = [f"and {len(phrases) - _MOST_CAUSES} more"]
        if len(phrases) == 1:
            raise CaseError(phrases[0])
        if phrases:
            raise CaseError("\n  ".join(["cannot be imported:", *phrases]))

    def lose(self, what: str, *labels: str) -> None:
        """Leave out what can change the answer."""
        self._lost[what] += labels

    def leave_out(self, what: str, *labels: str) -> None:
        """Leave out what cannot."""
        self._left_out[what] += labels

    @property
    def lines(self) -> list[str]:
        """What can change the answer comes first, each on a line of its own."""
        lost = [f"left out: {phrase}" for phrase in _phrases(self._lost)]
        return [*self.caveats, *lost, *self.notes, f"also left out: {'; '.join(_phrases(self._left_out))}"]


def _phrases(groups: dict[str, list[str]]) -> list[str]:
    return [f"{what}: {some(labels)}" if labels else what for what, labels in groups.items()]


def some(labels: Sequence[str]) -> str:
    distinct = list(dict.fromkeys(labels))
    more = f" and {len(distinct) - _MOST_NAMES:,} more" if len(distinct) > _MOST_NAMES else ""
    return ", ".join(distinct[:_MOST_NAMES]) + more
