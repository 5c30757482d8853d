"""The FMI side of a Python FMU.

This file is copied into every Python FMU, so it may use the standard library and pythonfmu only.
"""

import contextlib
import ctypes
import math
import os
import sys
from bisect import bisect_right
from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from operator import itemgetter
from types import SimpleNamespace
from typing import Any

from pythonfmu import Fmi2Slave
from pythonfmu.enums import Fmi2Status

from nitrofmu.solver.stepper import LOOSEST_TOLERANCE, NEVER, SAME_TIME, TIGHTEST_TOLERANCE, StepFailure, Stepper

_DAY = 86400.0
_KEPT_LISTS = 32
_MEMORY = ("t", "h", "tolerance", "v", "x", "d", "stepped")
Picker = Callable[[list[float]], Sequence[float]]
Setter = Callable[[list[float], list[float]], bool]


class BlockSlave(Fmi2Slave):
    """`model` is the generated module: the kernels, and the table of variables."""

    def __init__(self, model: Any, **arguments: Any) -> None:
        super().__init__(**arguments)
        # pythonfmu puts the resources first on the search path at every instantiation. There, the copy of pythonfmu in
        # them would hide the installed one from child processes.
        sys.path[:] = sorted(dict.fromkeys(sys.path), key=lambda folder: folder == self.resources)
        self.modelName, self.model = model.IDENTIFIER, model
        self.stepper = Stepper(with_look_ups(model, model.TABLES) if model.TABLES else model)
        self.starts: list[float] = list(model.STARTS)
        # A host asks for the same few lists of variables again and again.
        self._setters: dict[tuple[int, ...], Setter | None] = {}
        self._pickers_of = lru_cache(_KEPT_LISTS)(partial(pickers, model))
        self.running = False  # the time has moved, so the start values are spent
        self._outlive_a_failure()  # one that we do not raise ourselves, such as Ctrl-C
        self.stepper.start(self.starts)
        release_early(os.path.join(self.resources or "", os.pardir, "binaries", "linux64", model.IDENTIFIER + ".so"))

    def setup_experiment(
        self, start_time: float, stop_time: float | None = None, tolerance: float | None = None
    ) -> None:
        self.stepper.t = start_time / _DAY
        if tolerance is not None and tolerance > 0:
            self.stepper.tolerance = min(max(tolerance, TIGHTEST_TOLERANCE), LOOSEST_TOLERANCE)

    def do_step(self, current_time: float, step_size: float) -> bool:
        if not 0 <= step_size < math.inf or not math.isfinite(current_time):
            raise self._refusal(f"cannot step {step_size} s from {current_time} s.")
        self.running |= step_size > 0
        self.stepper.t = current_time / _DAY
        try:
            self.stepper.advance((current_time + step_size) / _DAY)
        except StepFailure as failure:
            raise self._refusal(str(failure)) from None
        return True

    def set_real(self, references: list[int], values: list[float]) -> None:
        settings, listed = self.stepper.v, tuple(references)
        set_all = self._setters.get(listed)
        if set_all and set_all(settings, values):  # what a master sets at each step
            return
        if listed in self._setters:
            self._setters[listed] = set_all or setter(self.model, listed)
        elif len(self._setters) < _KEPT_LISTS:
            self._setters[listed] = None  # once may be all
        count, ranges = len(settings), self.model.RANGES
        for reference, value in zip(references, values, strict=True):
            if reference >= (count if self.running else len(ranges)):
                raise self._refusal(f"the variable with value reference {reference} cannot be set now.")
            low, high = ranges[reference]
            if not low <= value <= high:
                raise self._refusal(f"{self.model.SETTABLE[reference]} cannot be {value}.")
            if reference < count:
                settings[reference] = value
            else:
                self.starts = self.starts[:]  # a saved state may share the list
                self.starts[reference - count] = value
                self.stepper.start(self.starts)

    def get_real(self, references: list[int]) -> list[float]:
        stepper, model = self.stepper, self.model
        try:
            last, pick, pick_results, are_states = self._pickers_of(tuple(references))
            if pick_results and stepper.stepped:  # what a master reads at each step
                x = stepper.x
                return [*pick_results(x if are_states else x + model.observe(stepper.t, x, stepper.v, stepper.d))]
            x, d, outputs = stepper.observed()
            values = [*stepper.v, *self.starts, *x, *d, stepper.h, *outputs]
            if last >= len(values):
                slopes = model.derivatives(stepper.t, x, stepper.v, d)[: len(x) - model.MEANS]
                values += [slope / _DAY for slope in slopes] + [stepper.t * _DAY]
            return list(pick(values))
        except IndexError:
            raise self._refusal(f"no variable has the value reference {max(references)}.") from None
        except (StepFailure, ArithmeticError, ValueError) as failure:
            raise self._refusal(f"the outputs cannot be computed: {failure}") from None

    def _get_fmu_state(self) -> dict[str, Any]:
        now = self.stepper
        return {
            "t": now.t,
            "h": now.h,
            "tolerance": now.tolerance,
            "v": now.v[:],
            "x": now.x,
            "d": now.d,
            "stepped": now.stepped,
            "running": self.running,
            "starts": self.starts,
        }

    def _set_fmu_state(self, state: dict[str, Any]) -> None:
        for name in _MEMORY:
            setattr(self.stepper, name, state[name])
        # The stepper replaces its other lists, and never changes them in place once they can be seen.
        self.stepper.v, self.starts, self.running = list(state["v"]), list(state["starts"]), state["running"]

    def _refusal(self, message: str) -> Exception:
        """The host sees only a status, so the cause goes to the log."""
        self.log(message, Fmi2Status.error)
        self._outlive_a_failure()
        return RuntimeError(message)

    def _outlive_a_failure(self) -> None:
        """After an exception pythonfmu releases these three, and again when the instance is freed, which crashes."""
        for item in type(self), self, self.log_queue:
            ctypes.pythonapi.Py_IncRef(ctypes.py_object(item))


def setter(model: Any, references: tuple[int, ...]) -> Setter:
    """(settings, values) -> whether it set them. It sets all or none, and only parameters and inputs in their range.

    It is written out for these references, as a loop takes three times as long. Only numbers go into its text.
    """
    if not references or max(references) >= len(model.DEFAULTS):
        return lambda settings, values: False
    names = [f"a{place}" for place in range(len(references))]
    ranges = [map(float, model.RANGES[reference]) for reference in references]
    within = " and ".join(
        f"{low} <= {name} and {name} <= {high}" for name, (low, high) in zip(names, ranges, strict=True)
    )
    stores = "; ".join(f"settings[{reference:d}] = {name}" for reference, name in zip(references, names, strict=True))
    lines = [f"{', '.join(names)}, = values", f"if {within}: {stores}; return True", "return False"]
    scope: dict[str, Any] = {"inf": math.inf}
    exec("\n    ".join(["def set_all(settings, values):", *lines]), scope)
    return scope["set_all"]


def pickers(model: Any, references: tuple[int, ...]) -> tuple[int, Picker, Picker | None, bool]:
    """The last reference, what picks them from all values, a short cut if there is one, and whether all are states.

    The short cut picks from the states followed by the outputs. Those wait for events, so it needs a block with none.
    """
    count, first_output = len(model.STATES), len(model.STARTS) + len(model.STATES) - model.DYNAMIC
    places = [reference - len(model.RANGES) for reference in references]
    are_states = all(0 <= place < count for place in places)
    outputs = range(first_output, first_output + (0 if model.SWITCHES else model.OUTPUTS))
    is_short = all(0 <= place < count or place in outputs for place in places)
    short = (
        _picker([place if place < count else place - first_output + count for place in places]) if is_short else None
    )
    return max(references, default=0), _picker(references), short, are_states


def _picker(places: Sequence[int]) -> Picker:
    return itemgetter(*places) if len(places) > 1 else lambda values: [values[place] for place in places]


def with_look_ups(kernels: Any, tables: list[tuple[int, bool, list[list[float]]]]) -> Any:
    """The kernels, with each round of events followed by a look-up. A table is (first discrete, is linear, rows)."""

    def fire(t: float, x: list[float], v: list[float], d: list[float]) -> list[float]:
        d = list(kernels.fire(t, x, v, d))
        for slot, linear, rows in tables:
            found = look_up(rows, linear, t + 2 * SAME_TIME)
            d[slot : slot + len(found)] = found
        return d

    return SimpleNamespace(**vars(kernels) | {"fire": fire})


def look_up(rows: list[list[float]], linear: bool, t: float) -> list[float]:
    """Since and until when the row at that time counts, its values, and their slopes if it is linear."""
    period = rows[-1][0]
    shift = period * math.floor(t / period) if period < NEVER else 0.0
    index = bisect_right(rows, t, 1, len(rows) - 1, key=lambda row: shift + row[0])
    (since, *values), (until, *ends) = rows[index - 1], rows[index]
    slopes = [(end - value) / (until - since) for value, end in zip(values, ends, strict=True)] if linear else []
    return [shift + since, shift + until, *values, *slopes]


def release_early(library: str) -> None:
    """At exit pythonfmu's Linux library frees its hold on Python twice, which now and then aborts the process.

    A host that is Python needs no such hold, so it is given up at once. An embedded Python has no `orig_argv`.
    """
    if sys.platform == "linux" and getattr(sys, "orig_argv", None):
        with contextlib.suppress(OSError, AttributeError):  # not loaded, as during a build, or not pythonfmu's
            loaded = ctypes.CDLL(library, os.RTLD_NOLOAD)
            try:
                loaded.finalizePythonInterpreter()
            finally:
                ctypes.CDLL(None).dlclose(ctypes.c_void_p(loaded._handle))
