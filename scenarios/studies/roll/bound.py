"""The lower bound of a roll, as tasks that run beside its days."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from agents.units import algebras
from market.game.options import Options
from market.programs.activity import step
from market.ranges.lower_bound import Joints, piece_bound, pieces_of, whole_bound
from network import Case, CaseError
from network.units import Store
from scenarios.files.cases.case_data import Data
from scenarios.studies.roll.chain import Chain
from scenarios.studies.roll.result import LowerBound
from scenarios.work.clearing import Task, failure
from scenarios.work.provenance import digest, source_digest, versions


@dataclass(frozen=True, eq=False)
class _BoundTask:
    case: Case
    options: Options
    rolled: bool
    own: tuple[int, int] | None
    """The first period of a piece and its end; None for the whole span."""
    joints: Joints

    @cached_property
    def key(self) -> str:
        return digest(versions(), source_digest(), "bound", self.case, self.options, self.rolled, self.own, self.joints)

    def algebras(self) -> dict[type, Any]:
        return algebras(self.case.units)

    def record(self) -> Data:
        with step("lower bound"):
            if self.own is None:
                value, exact = whole_bound(self.case, self.options, rolled=self.rolled)
                return {"error": None, "value": value, "exact": exact, "joints": []}
            value, joints = piece_bound(self.case, *self.own, self.joints)
            return {"error": None, "value": value, "exact": False, "joints": joints}


class BoundChain:
    """The pieces in turn. If the last day looks beyond the span, the last piece waits to see how the designs end."""

    def __init__(self, span: Case, options: Options, chains: Sequence[Chain], *, open_ended: bool) -> None:
        if span.pipework and (target := span.pipework.final_stored_heat()) is not None:
            # A later piece would take it from its own first period.
            span = span.replace_entry(span.pipework.shared, final_stored_heat=target)
        self._span, self._options, self._chains, self._open_ended = span, options, chains, open_ended
        self._pieces = pieces_of(span)
        self._records: list[Data] = []
        self.waiting: Task | None = None

    def __len__(self) -> int:
        return len(self._pieces)

    def after(self, record: Data) -> list[Task]:
        self._records.append(record)
        self.waiting = None
        return self.next()

    def next(self) -> list[Task]:
        done = len(self._records)
        if self.waiting or done == len(self) or (done and self._records[-1]["error"]):
            return []
        last = done == len(self) - 1
        if last and self._open_ended and not all(chain.finished for chain in self._chains):
            return []
        seen_from, first, end, seen_to = self._pieces[done]
        try:
            case = self._span.window(seen_from, seen_to - seen_from)
            if self._open_ended and last:
                case = _ending_like(case, [chain.records[-1] for chain in self._chains])
        except CaseError as error:
            return self.after(failure(str(error)))
        own = (first - seen_from, end - seen_from) if len(self) > 1 else None
        rolled = self._open_ended or len(self._chains[0].spans) > 1
        self.waiting = _BoundTask(case, self._options, rolled, own, self._records[-1]["joints"] if done else [])
        return [self.waiting]

    def result(self) -> LowerBound:
        if cause := self._records[-1]["error"]:
            return LowerBound(None, fault=cause)
        value = sum(record["value"] for record in self._records)
        for chain in self._chains:
            if all(record["certified"] for record in chain.records):
                cost = sum(record["cost"] for record in chain.records)
                if value > cost + 1e-6 * max(1.0, abs(cost)):
                    return LowerBound(None, fault="a unit's algebra allows more day by day than over the whole span")
        return LowerBound(value, self._records[-1]["exact"])


def _ending_like(case: Case, last_days: Sequence[Data]) -> Case:
    """The case whose stores and pipes may end as empty as those of any design."""
    cleared = [record for record in last_days if not record["error"]]
    for store in case.every(Store):
        levels = [max(0.0, record["storage"]["level"][store.name][-1]) for record in cleared]
        case = case.replace_entry(store, final_level=min([store.last_level, *levels]))
    if case.pipework and (target := case.pipework.final_stored_heat()) is not None:
        stored = [record.get("stored_heat", 0.0) for record in cleared]
        case = case.replace_entry(case.pipework.shared, final_stored_heat=min([target, *stored]))
    return case
