"""Where clearings run: in this process, in spawned ones, or on a Dask cluster."""

import gc
import os
import signal
import threading
import time
from concurrent.futures import Future
from typing import Any

from market import SolverError
from market.game.library import compiled_digests
from network import CaseError
from scenarios.files.cases.case_data import Data
from scenarios.work.clearing import Task, designs_of, perform, perform_on_worker
from scenarios.work.provenance import versions

_CONNECT_SECONDS = 10
_SECONDS_WITHOUT_WORKERS = 60
"""Long enough for a cluster to start another."""
_NO_RESTARTS = {"LOKY_MAX_MEMORY_LEAK_SIZE": "1e10"}
"""Loky takes the units that a worker keeps for a leak, and would start it anew without them."""


class Pool:
    """This process, one clearing at a time."""

    width = 1
    """How many clearings to hand over at once."""

    def submit(self, clearing: Task) -> "Future[Data]":
        future: Future[Data] = Future()
        future.set_result(perform(clearing))
        return future

    def recover(self) -> None:
        """Get ready for more work after a worker has died."""

    def check_alive(self) -> None:
        """Raise if the work that was handed over can never end."""

    def close(self) -> None:
        designs_of.cache_clear()


class Processes(Pool):
    """Newly started interpreters: a fork would inherit HiGHS's threads and hang.

    Unlike the standard library's, loky's do not run the user's script again, so it needs no main guard.
    """

    def __init__(self, jobs: int) -> None:
        self.jobs, self.width = jobs, 2 * jobs
        self._executor: Any = None

    def submit(self, clearing: Task) -> "Future[Data]":
        from loky import BrokenProcessPool, ProcessPoolExecutor

        if self._executor is None:
            self._executor = ProcessPoolExecutor(
                self.jobs, initializer=_begin_worker, initargs=(os.getpid(),), env=_NO_RESTARTS
            )
        try:
            future: Future[Data] = self._executor.submit(perform_on_worker, *_parcel(clearing))
        except BrokenProcessPool as error:
            future = Future()
            future.set_exception(error)
        return future

    def recover(self) -> None:
        self.close()

    def close(self) -> None:
        if self._executor is not None:
            self._executor.shutdown(kill_workers=True)
        self._executor = None
        super().close()


class Helped(Processes):
    """This process works too, whenever its workers have enough to do. That saves the memory of one."""

    def __init__(self, jobs: int) -> None:
        super().__init__(jobs - 1)
        self._sent: list[Future[Data]] = []
        self.width += 1

    def submit(self, clearing: Task) -> "Future[Data]":
        self._sent = [future for future in self._sent if not future.done()]
        if len(self._sent) == self.width - 1:
            return Pool.submit(self, clearing)
        self._sent.append(super().submit(clearing))
        return self._sent[-1]


class Cluster(Pool):
    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise CaseError('needs Dask: in the clone, run pip install ".[dask]"', field="scheduler") from None
        try:
            self._client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            raise CaseError(f'no Dask scheduler answers at "{address}" ({error})', field="scheduler") from None
        try:
            self._check_workers()
        except CaseError:
            self._client.close()
            raise
        self._executor = self._client.get_executor(pure=False)
        self._worker_seen = time.monotonic()
        self.width = 4 * max(4, len(self._client.nthreads()))

    def _check_workers(self) -> None:
        try:
            self._client.wait_for_workers(1, timeout=_SECONDS_WITHOUT_WORKERS)
            theirs = self._client.run(_versions)
        except Exception as error:
            raise CaseError(f"it has no worker that can run heatwatt ({error})", field="scheduler") from None
        for worker, found in theirs.items():
            if found != versions():
                raise CaseError(f"worker {worker} has {found}, but this process {versions()}", field="scheduler")

    def submit(self, clearing: Task) -> "Future[Data]":
        self.recover()
        future: Future[Data] = self._executor.submit(perform_on_worker, *_parcel(clearing))
        return future

    def recover(self) -> None:
        if self._client.status != "running":
            raise SolverError("the connection to the Dask scheduler is lost")

    def check_alive(self) -> None:
        self.recover()
        if self._client.nthreads():
            self._worker_seen = time.monotonic()
        elif time.monotonic() - self._worker_seen > _SECONDS_WITHOUT_WORKERS:
            raise SolverError(f"the Dask scheduler has had no worker for {_SECONDS_WITHOUT_WORKERS} s")

    def close(self) -> None:
        self._client.close()


def _parcel(task: Task) -> tuple[Task, dict[type, Any], tuple[str, ...]]:
    return task, task.algebras(), compiled_digests(task.case)


def cores() -> int:
    """The cores that this process may use, a container's limit included."""
    from loky import cpu_count

    return int(cpu_count())


def _versions() -> dict[str, str | None]:
    return versions()


def _begin_worker(parent: int) -> None:
    """Set up a worker. It must not outlive a study that was killed."""

    # Ctrl-C reaches the workers too. The study ends them itself.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # Kept units are many objects and no garbage.
    gc.set_threshold(50_000, 20, 100)

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()
