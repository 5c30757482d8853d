"""One machine's worker processes. Each thread that asks for a case gets one, locally and on Dask alike."""

import shutil
import tempfile
import threading
from pathlib import Path

from nitrofmu.files.errors import SimulationError
from nitrofmu.files.output import write_file
from nitrofmu.files.version import __version__
from nitrofmu.studies.sweep.messages import Case, Choices, Outcome, Parcel
from nitrofmu.studies.sweep.worker import Worker, WorkerDied

_TRIES = 2  # a worker may die for reasons that are not its case's


class Dismissed(Exception):
    """The crew was closed while a case was under way."""


class Crew:
    """Close it when done. It keeps its copies of the study's files in a new folder under `within`."""

    def __init__(self, parcel: Parcel, within: str | None = None) -> None:
        if parcel.version != __version__:
            raise SimulationError(
                f"A worker has nitrofmu {__version__}, but this is {parcel.version}. Install the same on every machine."
            )
        self._job, self._engine = parcel.job, parcel.engine
        self._folder = Path(tempfile.mkdtemp(prefix="nitrofmu-", dir=within)).absolute()
        self._workers: dict[int, Worker] = {}
        self._built: set[Choices] = set()
        self._hiring, self._building, self._closed = threading.Lock(), threading.Lock(), False
        self._copies: dict[str, Path] = {}
        try:
            for number, (names, content) in enumerate(parcel.files):
                write_file(self._folder / f"input-{number}", content)
                self._copies |= dict.fromkeys(names, self._folder / f"input-{number}")
        except BaseException:
            self.close()
            raise

    def run(self, case: Case) -> Outcome:
        for _ in range(_TRIES):
            ready = False
            try:
                worker = self._worker_for(case.choices)
                ready = True
                outcome: Outcome = worker.ask("run", case)
                return outcome
            except WorkerDied as death:
                cause = str(death)
        if not ready:
            raise SimulationError(f"A worker process died twice before it could run a case ({cause}).")
        return Outcome(case.number, f"Its process died twice ({cause}): an FMU crashed, or memory ran out.", lost=True)

    def close(self) -> None:
        with self._hiring:
            self._closed = True
        for worker in self._workers.values():
            worker.close()
        shutil.rmtree(self._folder, ignore_errors=True)

    def _worker_for(self, choices: Choices) -> Worker:
        thread = threading.get_ident()
        worker = self._workers.get(thread)
        if worker is None or not worker.alive:
            with self._hiring:
                if self._closed:
                    raise Dismissed
                if worker is not None:
                    worker.close()
                worker = self._workers[thread] = Worker(self._folder)
            worker.ask("begin", self._job, self._engine, self._copies)
        worker.ask("load", choices)
        if choices not in self._built:
            with self._building:  # one worker compiles, and the others find it in the cache
                if choices not in self._built:
                    worker.ask("build", choices)
                    self._built.add(choices)
        return worker
