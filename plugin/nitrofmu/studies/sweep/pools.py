"""Where cases run. This is the pool of local cores; `cluster` has the one on Dask."""

import itertools
import math
import os
from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import suppress
from pathlib import Path
from typing import Protocol

from nitrofmu.export.native import can_compile
from nitrofmu.studies.sweep.crew import Crew
from nitrofmu.studies.sweep.messages import Case, Outcome, Parcel


class Pool(Protocol):
    def can_compile(self) -> bool: ...

    def run(self, parcel: Parcel, cases: Iterator[Case]) -> Iterator[list[Outcome]]:
        """Outcomes as they come. Only a few cases are under way at a time, so memory does not grow with them."""

    def close(self) -> None: ...


class LocalPool:
    def __init__(self, workers: int) -> None:
        self._workers, self._threads = workers, ThreadPoolExecutor(workers)
        self._crew: Crew | None = None

    def can_compile(self) -> bool:
        return can_compile()

    def run(self, parcel: Parcel, cases: Iterator[Case]) -> Iterator[list[Outcome]]:
        crew = self._crew = Crew(parcel)
        running: set[Future[Outcome]] = set()
        while True:
            room = 3 * self._workers - len(running)
            running |= {self._threads.submit(crew.run, case) for case in itertools.islice(cases, room)}
            if not running:
                return
            # Windows sees Ctrl-C only between waits.
            done, running = wait(running, timeout=0.5, return_when=FIRST_COMPLETED)
            yield [future.result() for future in done]

    def close(self) -> None:
        self._threads.shutdown(wait=False, cancel_futures=True)
        if self._crew is not None:
            self._crew.close()
        self._threads.shutdown()


def local_cores() -> int:
    """Those that this process may use, also in a container with a quota."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    with suppress(OSError, ValueError):
        quota, period = map(int, Path("/sys/fs/cgroup/cpu.max").read_text(encoding="ascii").split())
        return min(cores, math.ceil(quota / period))
    return cores
