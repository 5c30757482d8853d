"""A worker process, and the study's end of the pipes to it.

It is a fresh interpreter that never imports the caller's script, so scripts and notebooks need no guard. The standard
library's pools cannot offer that, and no pool built on `multiprocessing` may start inside a Dask worker.
"""

import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path
from typing import Any, BinaryIO

from nitrofmu.files.errors import NitrofmuError, SimulationError

_ONE_THREAD = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
_IDLE_SECONDS = 300  # then it leaves, as on a cluster its study may have been killed


class WorkerDied(Exception):
    pass


class Worker:
    """Temporary files go to `scratch`, so that a killed worker leaves none behind."""

    def __init__(self, scratch: Path) -> None:
        environment = os.environ | dict.fromkeys(_ONE_THREAD, "1") | {"TMPDIR": str(scratch)}
        environment["PYTHONPATH"] = os.pathsep.join(str(folder) for folder in sys.path if folder)
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=environment,
            # Ctrl-C is for the study alone, which then stops its workers.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def ask(self, request: str, *arguments: Any) -> Any:
        """`begin` takes the arguments of `Cases`. Any other request names one of its methods."""
        assert self._process.stdin and self._process.stdout
        try:
            _send((request, arguments), self._process.stdin)
            answer = pickle.load(self._process.stdout)
        except (OSError, EOFError, ValueError, pickle.UnpicklingError):
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(1)
            self.close()
            status = self._process.returncode
            raise WorkerDied(f"signal {-status}" if status < 0 else f"exit status {status}") from None
        if isinstance(answer, NitrofmuError):
            raise answer
        return answer

    def close(self) -> None:
        if sys.platform != "win32" and self._process.returncode is None:
            with suppress(OSError):  # its own group, which holds any compiler or FMU that it started
                os.killpg(self._process.pid, signal.SIGKILL)
        self._process.kill()
        self._process.wait()
        for pipe in (self._process.stdin, self._process.stdout):
            with suppress(OSError):
                assert pipe is not None
                pipe.close()


def _send(message: Any, pipe: Any) -> None:
    pipe.write(pickle.dumps(message))
    pipe.flush()


def _listen(pipe: BinaryIO, requests: "queue.Queue[Any]") -> None:
    """The pipe closes when the study ends, however it ends. The worker then goes too, even in the middle of a case."""
    try:
        while True:
            requests.put(pickle.load(pipe))
    finally:
        os._exit(0)


def _serve() -> None:
    # An FMU may print or read, so the standard streams must not be the pipes.
    incoming, outgoing = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    from nitrofmu.studies.sweep.cases import Cases

    requests: queue.Queue[Any] = queue.Queue()
    threading.Thread(target=_listen, args=(incoming, requests), daemon=True).start()
    cases = Cases(*requests.get()[1])
    _send(None, outgoing)
    with suppress(queue.Empty):
        while True:
            request, arguments = requests.get(timeout=_IDLE_SECONDS)
            try:
                answer = getattr(cases, request)(*arguments)
            except NitrofmuError as error:
                answer = error
            except OSError as error:
                answer = SimulationError(str(error))
            _send(answer, outgoing)
    os._exit(0)


if __name__ == "__main__":
    _serve()
