"""One of our own FMUs, running under FMPy, with calls prepared for the hot loop."""

from collections.abc import Callable, Mapping, Sequence
from ctypes import byref, c_double, c_size_t, c_uint, c_void_p, pythonapi
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import numpy as np
from fmpy import calloc, free
from fmpy.fmi2 import (
    FMU2Slave,
    fmi2CallbackAllocateMemoryTYPE,
    fmi2CallbackFreeMemoryTYPE,
    fmi2CallbackFunctions,
    fmi2CallbackLoggerTYPE,
    fmi2CoSimulation,
)

from nitrofmu.cosim.stretch import Stretch, Stride
from nitrofmu.export.variables import VariableTable
from nitrofmu.files.errors import SimulationError
from nitrofmu.model.units import SECONDS_PER_DAY

_WARNING = 1
_clear_exception = pythonapi.PyErr_Clear


class Instance:
    """One running FMU of our own."""

    def __init__(self, name: str, table: VariableTable, folder: Path) -> None:
        self.name, self.table = name, table
        self._log: list[str] = []
        self._saved, self._used = c_void_p(), False
        self._fmu = FMU2Slave(
            guid=table.guid, modelIdentifier=table.identifier, unzipDirectory=str(folder), instanceName=name
        )
        self._component = instantiate(self._fmu, self._log)
        # FMPy has typed these entry points; its wrappers around them cost as much as a whole native step.
        self._calls = self._fmu.dll
        self._step = self._calls.fmi2DoStep
        # These are untyped, and take only arguments that are converted already.
        self._set, self._get = self._calls["fmi2SetReal"], self._calls["fmi2GetReal"]
        self._save, self._free = self._calls["fmi2GetFMUstate"], self._calls["fmi2FreeFMUstate"]
        self._where_saved = c_void_p(self._component), byref(self._saved)

    def initialise(self, time: float, values: Mapping[str, float], tolerance: float | None) -> None:
        """May be called again, to start afresh."""
        if self._used:
            self._forget()
            self._check(self._calls.fmi2Reset(self._component))
        self._used = True
        stop = 0, 0.0
        given = tolerance is not None, tolerance or 0.0
        self._check(self._calls.fmi2SetupExperiment(self._component, *given, time * SECONDS_PER_DAY, *stop))
        self.set(values)
        self._check(self._calls.fmi2EnterInitializationMode(self._component))
        self._check(self._calls.fmi2ExitInitializationMode(self._component))

    def set(self, values: Mapping[str, float]) -> None:
        self.writer(list(values))(list(values.values()))

    def get(self, names: Sequence[str]) -> dict[str, float]:
        return dict(zip(names, self.reader(names)().tolist(), strict=True))

    def writer(self, names: Sequence[str]) -> Callable[[Any], None]:
        arguments, view = self._prepared(names)
        call = self._set

        def write(values: Any) -> None:
            view[:] = values
            if call(*arguments) > _WARNING:
                raise self._failure()

        return write

    def reader(self, names: Sequence[str]) -> Callable[[], np.ndarray]:
        """The array that it returns is overwritten by the next call."""
        arguments, view = self._prepared(names)
        call = self._get

        def read() -> np.ndarray:
            if call(*arguments) > _WARNING:
                raise self._failure()
            return view

        return read

    def step(self, time: float, end: float) -> None:
        """Times in days."""
        begin = time * SECONDS_PER_DAY
        if self._step(self._component, begin, end * SECONDS_PER_DAY - begin, 0) > _WARNING:
            raise self._failure()

    def strider(self, inputs: Sequence[str], outputs: Sequence[str]) -> Stride:
        """Takes many steps in one call. Only our native FMUs can, and `outputs` must be the block's own variables."""
        assert set(outputs) <= self.table.system.block.variables.keys()
        written, read = (self._prepared(names)[0][1:3] for names in (inputs, outputs))
        call = self._calls.nitrofmuStretch
        call.restype = c_size_t
        call.argtypes = [c_void_p, c_double, c_size_t, *[c_void_p] * 3, *[c_void_p, c_size_t, c_void_p] * 2]

        def stride(stretch: Stretch, take: Callable[[np.ndarray, np.ndarray], None]) -> None:
            ends, reads, rows = stretch.ends, stretch.reads, np.empty((len(stretch.ends), len(outputs)))
            plan = (ends * SECONDS_PER_DAY).tobytes(), stretch.pieces.astype(np.intc).tobytes(), reads.tobytes()
            table, begin = np.ascontiguousarray(stretch.table, float), stretch.begin * SECONDS_PER_DAY
            done = call(self._component, begin, len(ends), *plan, *written, table.ctypes.data, *read, rows.ctypes.data)
            times = ends[:done][reads[:done]]
            take(times, rows[: len(times)])
            if done < len(ends):
                raise self._failure()

        return stride

    def save(self) -> None:
        self._forget()
        if self._save(*self._where_saved) > _WARNING:
            raise self._failure()

    def roll_back(self) -> None:
        self._check(self._calls.fmi2SetFMUstate(self._component, self._saved))

    def close(self) -> None:
        """The library stays loaded: the next instance then starts at once."""
        if self._component is not None:
            self._forget()
            self._calls.fmi2FreeInstance(self._component)
            self._component = None

    def _forget(self) -> None:
        if self._saved:
            self._free(*self._where_saved)
            self._saved.value = None

    def _prepared(self, names: Sequence[str]) -> tuple[tuple[Any, ...], np.ndarray]:
        references = (c_uint * len(names))(*(self.table.references[name] for name in names))
        values = (c_double * len(names))()
        arguments = c_void_p(self._component), byref(references), c_size_t(len(names)), byref(values)
        return arguments, np.frombuffer(memoryview(values))

    def _check(self, status: int) -> None:
        if status > _WARNING:
            raise self._failure()

    def _failure(self) -> SimulationError:
        cause = self._log[0] if self._log else "it gave no reason."
        self._log.clear()
        # Ctrl-C landed inside a Python FMU. pythonfmu has no name for it where no handler has seen it yet.
        if cause.endswith(("KeyboardInterrupt()", "unknown error")):
            raise KeyboardInterrupt
        return SimulationError(f"The FMU '{self.name}' failed: {cause}")


def instantiate(fmu: FMU2Slave, log: list[str]) -> Any:
    """FMPy's `instantiate`, with the FMU's messages kept in `log` and a resource path that pythonfmu can read."""

    def keep(*call: Any) -> None:
        _clear_exception()  # pythonfmu logs with its exception pending, which fails the next call on Python 3.13
        log.append(call[-1].decode(errors="replace"))

    fmu.callbacks = fmi2CallbackFunctions()
    fmu.callbacks.logger = fmi2CallbackLoggerTYPE(keep)
    fmu.callbacks.allocateMemory = fmi2CallbackAllocateMemoryTYPE(calloc)
    fmu.callbacks.freeMemory = fmi2CallbackFreeMemoryTYPE(free)
    # pythonfmu does not decode the URI, and crashes when the folder has a space or an accent in it.
    resources = unquote(Path(fmu.unzipDirectory, "resources").as_uri())
    names = fmu.instanceName.encode(), fmi2CoSimulation, fmu.guid.encode(), resources.encode()
    fmu.component = fmu.fmi2Instantiate(*names, byref(fmu.callbacks), False, True)
    if not fmu.component:
        raise SimulationError(f"The FMU '{fmu.instanceName}' cannot be instantiated. {' '.join(log)}")
    return fmu.component
