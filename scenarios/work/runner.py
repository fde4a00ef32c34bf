"""Running a study's clearings. A record depends on its clearing alone, so workers and order cannot change it."""

import warnings
from collections import deque
from collections.abc import Callable, Collection, Iterable
from concurrent.futures import ALL_COMPLETED, FIRST_COMPLETED, CancelledError, Future, wait
from contextlib import ExitStack
from pathlib import Path
from pickle import PicklingError
from typing import Self

from network import CaseError, MarketWarning
from network.schema import check_whole
from scenarios.files.cases.case_data import Data
from scenarios.work.clearing import Task, failure
from scenarios.work.journal import Journal
from scenarios.work.own_code import OtherCode
from scenarios.work.pools import Cluster, Helped, Pool, Processes, cores
from scenarios.work.progress import Progress

_WORTH_WORKERS = 5.0
"""Seconds of work left above which starting workers pays."""

Follow = Callable[[Task, Data], Iterable[Task]]


class Runner:
    """With `jobs` None, work begins in this process and spreads to the other cores if it turns out long."""

    def __init__(
        self, input_hash: str, jobs: int | None, scheduler: str | None, folder: Path | None, progress: bool
    ) -> None:
        if jobs is not None:
            check_whole("jobs", jobs)
            if scheduler is not None:
                raise CaseError("has no meaning with a scheduler, whose cluster sets the workers", field="jobs")
        self._input_hash, self._jobs, self._scheduler = input_hash, jobs, scheduler
        self._journal = None if folder is None else Journal(folder)
        self._progress = Progress(progress)
        self._pool = Pool()
        self._records: dict[str, Data] = {}
        self._closing = ExitStack()

    def __enter__(self) -> Self:
        with ExitStack() as closing:
            closing.callback(self._progress.close)
            closing.callback(lambda: self._pool.close())
            if self._scheduler is not None:
                self._pool = Cluster(self._scheduler)
            if self._journal is not None:
                self._journal.begin(self._input_hash)
            self._closing = closing.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._closing.close()

    def all(self, clearings: Iterable[Task]) -> dict[str, Data]:
        """The record of each clearing by its key. Equal clearings run once."""
        records = self._records

        def keep(clearing: Task, record: Data) -> Iterable[Task]:
            records[clearing.key] = record
            return ()

        distinct = {clearing.key: clearing for clearing in clearings}
        new = [clearing for key, clearing in distinct.items() if key not in records]
        self.chains(new, keep, len(new))
        return {key: records[key] for key in distinct}

    def chains(self, first: list[Task], follow: Follow, total: int) -> None:
        """Run `first`, and whatever `follow` makes of each record. `total` is how many that will be."""
        self._progress.total += total
        waiting, running = deque(first), dict[Future[Data], Task]()
        saved = {} if self._journal is None else self._journal.records

        def finish(clearing: Task, record: Data, reused: bool = False) -> None:
            if self._journal is not None and not reused:
                self._journal.add(clearing.key, record)
            self._progress.advance(reused)
            waiting.extend(follow(clearing, record))

        while waiting or running:
            while waiting and len(running) < self._pool.width:
                if (clearing := waiting.popleft()).key in saved:
                    finish(clearing, saved.pop(clearing.key), reused=True)
                else:
                    self._spread(len(waiting) + len(running) + 1)
                    running[self._pool.submit(clearing)] = clearing
            done = self._wait(running, FIRST_COMPLETED)
            if any(_fault(future) for future in done):
                done = self._wait(running, ALL_COMPLETED)
            suspects = []
            for future in done:
                if _fault(future):
                    suspects.append(running.pop(future))
                else:
                    finish(running.pop(future), future.result())
            if suspects:
                self._pool.recover()
            for clearing in suspects:
                finish(clearing, self._alone(clearing))

    def _wait(self, futures: "Collection[Future[Data]]", until: str) -> "set[Future[Data]]":
        """A scheduler keeps work for ever, also when its last worker has gone."""
        while True:
            done, running = wait(futures, timeout=1, return_when=until)
            if not running or (done and until == FIRST_COMPLETED):
                return done
            self._pool.check_alive()

    def _spread(self, ready: int) -> None:
        """Move to workers if that is asked for or pays, but to no more than there are clearings `ready`."""
        progress = self._progress
        long = progress.done > progress.reused + 2 and progress.elapsed > 1 and progress.seconds_left > _WORTH_WORKERS
        if type(self._pool) is Pool and (jobs := min(ready, self._jobs or (cores() if long else 1))) > 1:
            self._pool = Processes(jobs) if self._jobs else Helped(jobs)

    def _alone(self, clearing: Task) -> Data:
        """A dying worker takes others' clearings with it. Run alone, only the one at fault fails."""
        future = self._pool.submit(clearing)
        self._wait([future], ALL_COMPLETED)
        if (fault := _fault(future)) is None:
            return future.result()
        if isinstance(fault, OtherCode | PicklingError):
            cause = fault if isinstance(fault, OtherCode) else "your design or unit holds what no worker can be sent"
            warnings.warn(f"the work stays in this process, since {cause}", MarketWarning, stacklevel=2)
            self._pool.close()
            self._pool, self._jobs = Pool(), 1
            return self._pool.submit(clearing).result()
        self._pool.recover()
        return failure(f"its worker failed ({type(fault).__name__}: {str(fault).partition(chr(10))[0]})")


def _fault(future: "Future[Data]") -> BaseException | None:
    try:
        return future.exception()
    except CancelledError as error:
        return error
