"""The program that holds one outside FMU under FMPy. It answers requests, one line of JSON each, until its input ends.

It runs as a script, and imports nothing of nitrofmu so as to start quickly.
"""

import base64
import inspect
import json
import os
import re
import signal
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from ctypes import byref, pythonapi
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from fmpy import calloc, fmi2, fmi3, free
from fmpy.fmi1 import FMICallException

_STATUS = {2: "discard", 3: "error", 4: "fatal", 5: "pending"}
_ERROR = 3
_clear_exception = pythonapi.PyErr_Clear
_CALLED = re.compile(r"do_step|setup_experiment|e\w+_initialization_mode|_?[gs]et_")
Values = list[tuple[str, int, Any]]  # type, value reference and value


class Host:
    def __init__(self, send: Callable[..., None]) -> None:
        self._send = send
        self._fmu: Any = None

    def load(self, name: str, folder: str, version: int, identifier: str, token: str, tool: str) -> None:
        facts = {"guid": token, "modelIdentifier": identifier, "unzipDirectory": folder, "instanceName": name}
        self._version, by_pythonfmu = version, "PythonFMU" in tool
        self._fmu = (fmi2.FMU2Slave if version == 2 else fmi3.FMU3Slave)(**facts, requireFunctions=False)
        with _python_errors_logged(self._log) if by_pythonfmu else nullcontext():
            if version == 2:
                self._instantiate_fmi2(by_pythonfmu)
            else:
                self._fmu.instantiate(loggingOn=True, logMessage=lambda _, status, __, text: self._log(status, text))

    def initialise(self, time: float, values: Values, outputs: Values) -> list[float]:
        fmu = self._fmu
        if self._version == 2:
            fmu.setupExperiment(startTime=time)
        self._set(values)
        fmu.enterInitializationMode(**({"startTime": time} if self._version == 3 else {}))
        fmu.exitInitializationMode()
        return self._get(outputs)

    def step(self, time: float, length: float, values: Values, outputs: Values) -> list[float]:
        self._set(values)
        answer = self._fmu.doStep(time, length, False)
        if self._version == 3 and (answer[1] or answer[2]):
            raise RuntimeError("it asked to end the simulation" if answer[1] else "it did not finish its step")
        return self._get(outputs)

    def save(self) -> str:
        state = self._fmu.getFMUState()
        data = self._fmu.serializeFMUState(state)
        self._fmu.freeFMUState(state)
        return base64.b64encode(data).decode()

    def restore(self, data: str) -> None:
        state = self._fmu.deserializeFMUState(base64.b64decode(data))
        self._fmu.setFMUState(state)
        self._fmu.freeFMUState(state)

    def end(self) -> None:
        """Lets the FMU close its own files."""
        self._fmu.terminate()
        (self._fmu.fmi2FreeInstance if self._version == 2 else self._fmu.fmi3FreeInstance)(self._fmu.component)

    def _instantiate_fmi2(self, by_pythonfmu: bool) -> None:
        fmu, callbacks = self._fmu, fmi2.fmi2CallbackFunctions()
        self._logger = fmi2.fmi2CallbackLoggerTYPE(lambda _, __, status, ___, text: self._log(status, text))
        callbacks.logger, fmu.callbacks = self._logger, callbacks
        callbacks.allocateMemory = fmi2.fmi2CallbackAllocateMemoryTYPE(calloc)
        callbacks.freeMemory = fmi2.fmi2CallbackFreeMemoryTYPE(free)
        resources = Path(fmu.unzipDirectory, "resources").as_uri()
        if by_pythonfmu:  # it neither decodes the URI nor escapes a % in a message
            resources = unquote(resources)
        else:
            from fmpy.logging import addLoggerProxy

            addLoggerProxy(byref(callbacks))
        names = fmu.instanceName.encode(), fmi2.fmi2CoSimulation, fmu.guid.encode(), resources.encode()
        fmu.component = fmu.fmi2Instantiate(*names, byref(callbacks), False, True)
        if not fmu.component:
            raise RuntimeError("it cannot be instantiated")

    def _log(self, status: int, text: bytes | None) -> None:
        _clear_exception()  # pythonfmu logs with its exception pending, which fails the next call on Python 3.13
        # At once, since the FMU may crash next.
        self._send("log", status, (text or b"").decode(errors="replace"))

    def _set(self, values: Values) -> None:
        for kind, reference, value in values:
            if kind == "Boolean":
                value = value > 0.5
            elif "Int" in kind:
                value = round(value)
            getattr(self._fmu, "set" + kind)([reference], [value])

    def _get(self, outputs: Values) -> list[float]:
        return [float(getattr(self._fmu, "get" + kind)([reference])[0]) for kind, reference, _ in outputs]


@contextmanager
def _python_errors_logged(log: Callable[[int, bytes], None]) -> Iterator[None]:
    """pythonfmu reports an exception as "unknown error". So trace its instantiation, then wrap its slave's methods."""
    slaves: list[Any] = []
    raised: list[Any] = []

    def report(error: BaseException, trace: Any) -> None:
        place = traceback.extract_tb(trace)[-1]
        log(_ERROR, f"{type(error).__name__}: {error} ({Path(place.filename).name}, line {place.lineno})".encode())

    def watch(frame: Any, event: str, argument: Any) -> Any:
        if event == "exception":
            raised[:] = argument[1:]
        elif event == "call":
            if frame.f_back.f_globals.get("__package__") != "fmpy" or frame.f_globals.get("__package__") == "fmpy":
                return None  # only what the FMU's library itself calls is of interest
            slaves.extend(item for item in [frame.f_locals.get("self")] if hasattr(item, "do_step"))
        return watch

    def reporting(method: Callable[..., Any]) -> Callable[..., Any]:
        def call(*arguments: Any, **options: Any) -> Any:
            try:
                return method(*arguments, **options)
            except Exception as error:
                report(error, error.__traceback__)
                raise

        return call

    sys.settrace(watch)
    try:
        yield
    except Exception:
        sys.settrace(None)
        if raised:
            report(*raised)
        raise
    sys.settrace(None)
    for slave in slaves[:1]:
        for name in filter(_CALLED.match, dir(slave)):
            if inspect.ismethod(method := getattr(slave, name)):
                setattr(slave, name, reporting(method))


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the run decides when to stop
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # What the FMU reads or prints must stay out of the conversation.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.stdout = sys.stderr

    def send(*message: Any) -> None:
        answers.write(json.dumps(message).encode() + b"\n")
        answers.flush()

    host = Host(send)
    for line in requests:
        method, *arguments = json.loads(line)
        try:
            send("done", getattr(host, method)(*arguments))
        except FMICallException as error:
            send("failed", f"{error.function} returned the status '{_STATUS.get(error.status, error.status)}'")
        except Exception as error:  # FMPy raises plain exceptions
            send("failed", str(error))
    sys.stderr.flush()
    os._exit(0)  # Python FMUs can crash while the interpreter unwinds


if __name__ == "__main__":
    main()
