"""The master algorithm: steps that end on switches, adapt to a tolerance, and are retried rather than clipped."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from nitrofmu.cosim.linked.network import Network
from nitrofmu.cosim.linked.observer import Observer
from nitrofmu.cosim.linked.parts import FmuFactory
from nitrofmu.files.errors import SimulationError
from nitrofmu.initial_state.cyclic import Day
from nitrofmu.plant.assembly import PLANT, Plant
from nitrofmu.plant.flowsheet import INFLUENT
from nitrofmu.solver.stepper import FLOOR, RUNS_OUT, SAME_TIME, TOLERANCE, TOO_FAST

_SECOND = 1 / 86400
# At the default tolerance. They were chosen against a single tight ODE; docs/speed.md has the errors that result.
_LONGEST_STEP = 450 * _SECOND
_MISMATCH, _RECYCLE_ERROR, _PREDICTION_ERROR = 0.04, 0.005, 0.08
# A mismatch is a relative error in the rates, and so costs the more g N/m3 the more nitrogen there is to convert.
_USUAL_NITROGEN = 50.0  # g N/m3 of influent, above which less mismatch is allowed
_PH_ERROR = 0.01
_STEP_AFTER_A_JUMP = 20 * _SECOND
_SHORTEST_STEP = 1e-4 * _SECOND
_CROSSING_WIDTH = 0.5 * _SECOND
_LOWEST = 0.8 * FLOOR  # leaves room for the solvers of the FMUs downstream
_MOST_TRIES_A_DAY, _SPARE_TRIES = 2e5, 2000


class LinkedEngine:
    """The engine that co-simulates one FMU for each unit and kinetic model."""

    def __init__(self, plant: Plant, tolerance: float) -> None:
        self._plant, self._tolerance, self._factory = plant, tolerance, FmuFactory()
        try:
            self._network = Network(plant, self._factory)
        except BaseException:
            self.close()
            raise
        self._observer = Observer(plant, self._network.measured)
        self._with_ph = [(vessel, own) for vessel, own in self._network.vessels if own.follows_ph]
        self._predicted = self._network.predicted_signals
        self._switches = [index for index, item in enumerate(plant.system.discretes) if item.switch]
        self._nonnegative = len(plant.system.nonnegative)
        self._scale = tolerance / TOLERANCE
        self._longest = _LONGEST_STEP * math.sqrt(self._scale)
        self._lengths = np.zeros(2)  # of the next step and of the last
        self._mismatch = np.zeros(1)  # that is allowed
        self._trends = np.zeros(len(self._network.measured))
        self.notes: list[str] = []
        if self._factory.native:
            self.notes.append("pythonfmu has no binary for this machine, so native FMUs were linked.")

    def begin(
        self, time: float, values: Mapping[str, float], state: Mapping[str, float], memory: Mapping[str, float]
    ) -> None:
        network = self._network
        network.initialise(time, values, state, memory, self._tolerance)
        self._observer.begin(time, values, state)
        self._contents = self._plant.mixture.content_values(values)
        self._volume = min(values[f"{tank}.volume"] for tank in self._plant.tanks)
        for array in self._remembered().values():
            array[...] = 0.0
        self._lengths[0] = _STEP_AFTER_A_JUMP
        fed = self._contents["nitrogen"] @ [values.get(f"{INFLUENT}.{name}", 0.0) for name in self._plant.mixture.names]
        self._mismatch[0] = _MISMATCH / max(1.0, fed / _USUAL_NITROGEN)
        network.bus.values[:] = 0.0
        network.bus.values[network.now] = network.bus.values[network.predicted] = self._observer.measure()
        for _ in range(len(network.recycles) + 1):
            for slave in network.slaves:
                slave.take_inputs()
                slave.give_outputs()
            for recycle in network.recycles:
                recycle.copy_source()
        for name, array in self._remembered().items():
            array.flat[:] = [memory.get(f"{name}.{index}", value) for index, value in enumerate(array.flat)]

    def writer(self, names: Sequence[str]) -> Callable[[Any], None]:
        indices, write_fmus = [self._observer.indices[name] for name in names], self._network.writer(names)

        def write(values: Any) -> None:
            write_fmus(values)
            self._observer.now.v[indices] = values

        return write

    def reader(self, names: Sequence[str]) -> Callable[[], np.ndarray]:
        indices = np.array([self._observer.indices[name] for name in names], dtype=int)
        stocks = {key: self._observer.indices[f"{PLANT}.{key}"] for key in self._plant.mixture.balanced}

        def read() -> np.ndarray:
            values = self._observer.everything()
            for recycle in self._network.recycles:
                for key, index in stocks.items():
                    values[index] += self._contents[key] @ recycle.owed / 1000
            return values[indices]

        return read

    def step(self, time: float, end: float) -> None:
        now = self._observer.now
        self._budget = _SPARE_TRIES + _MOST_TRIES_A_DAY * (end - time)
        now.t = time
        while now.t < end:
            due = self._switch()
            self._advance(end if due > end - SAME_TIME else due)
        if self._network.outlets:
            for slave in self._network.outlets:
                slave.give_outputs()
            now.x = self._network.states()

    def memory(self) -> dict[str, float]:
        arrays = self._remembered().items()
        own = {f"{name}.{index}": float(value) for name, array in arrays for index, value in enumerate(array.flat)}
        return own | self._network.solver_steps()

    def day(self) -> Day | None:
        return None

    def close(self) -> None:
        self._factory.close()

    def _remembered(self) -> dict[str, np.ndarray]:
        network = self._network
        arrays: dict[str, np.ndarray] = {"linked.step": self._lengths, "linked.trend": self._trends}
        arrays["linked.mismatch"] = self._mismatch
        arrays |= {f"{recycle.name}.recycle": recycle.history for recycle in network.recycles}
        arrays |= {f"{vessel.name}.pH_trend": own.ph_trend for vessel, own in self._with_ph}
        return arrays | {f"{vessel.name}.expected": reactions.expected for vessel, reactions in network.vessels}

    def _switch(self) -> float:
        """Let the controls fire the events that are ready. Returns the time of the next."""
        observer, now = self._observer, self._observer.now
        settled, due = observer.settle()
        if settled is not now.d:
            if any(settled[index] != now.d[index] for index in self._switches):
                self._lengths[0] = min(self._lengths[0], _STEP_AFTER_A_JUMP)  # a longer one would only be refused
            now.d = settled
            held = self._network.discretes(observer.measure())
            now.d = [held[item.name] for item in self._plant.system.discretes]
            due = observer.outlook(now.t)[0]
        return due

    def _advance(self, stop: float) -> None:
        """One accepted step towards `stop`. It ends early, just past a level crossing."""
        observer, now, network = self._observer, self._observer.now, self._network
        time, before, bus = now.t, now.x, network.bus.values.copy()
        measured = observer.measure()
        # A kinetic FMU starts each step from its vessel's concentrations, so it has nothing to roll back.
        for slave in network.retried:
            slave.instance.save()
        length, growth = min(float(self._lengths[0]), self._longest), 3.0
        while True:
            pieces = math.ceil((stop - time) / length - 0.05)
            end = time + (stop - time) / pieces if pieces > 1 else stop
            self._try(time, end, measured)
            error, fault = self._judge(end - time, measured)
            factor = min(growth, max(0.2, 0.85 / math.sqrt(error + 1e-12)))
            level = observer.outlook(time)[1] if error <= 1 else -1.0
            early = (end - time) * level / (level - observer.level_at(time, before)) if level > 0 else 0.0
            if error <= 1 and early < _CROSSING_WIDTH:
                break
            if error <= 1:
                stop = end - early + _CROSSING_WIDTH / 2
            else:
                length, growth = factor * (end - time), 1.0
            for slave in network.retried:
                slave.instance.roll_back()
            network.bus.values[:], now.t, now.x = bus, time, before
            if length < _SHORTEST_STEP or self._budget < 0:
                raise SimulationError(f"at day {time:.6g}, {fault}. The fused engine may get further.")
        for slave in network.outlets:
            slave.take_inputs()
            slave.instance.step(time, end)
        self._accept(end - time, bus)
        # A step cut short by the end of an interval says nothing against the longer one.
        self._lengths[:] = max(factor * (end - time), length if factor >= 1 else 0.0), end - time

    def _try(self, time: float, end: float, measured: np.ndarray) -> None:
        network, now, length = self._network, self._observer.now, end - time
        self._budget -= 1
        network.bus.values[network.now] = measured
        network.bus.values[network.predicted] = measured + self._trends * (length / 2)
        for slave in network.feeders:
            slave.step(time, end)
        network.announce_draws()
        for recycle in network.recycles:
            recycle.guess(length, (self._lengths[1] + length) / 2)
        for slave in network.process_units:
            slave.step(time, end)
        now.t, now.x = end, network.states()

    def _judge(self, length: float, measured: np.ndarray) -> tuple[float, str]:
        """The step's largest error, where 1 is the most allowed, and what it comes from."""
        network, x = self._network, self._observer.now.x
        mismatch, place = network.mismatch()
        errors = [(mismatch / float(self._mismatch[0]), place)]
        errors += [(own.ph_missed / _PH_ERROR, f"the pH in {vessel.name}") for vessel, own in self._with_ph]
        errors += [(recycle.error(self._volume) / _RECYCLE_ERROR, recycle.name) for recycle in network.recycles]
        if self._predicted:
            change = self._observer.measure() - measured
            missed = (abs(change - self._trends * length) / (1.0 + abs(measured + change))).tolist()
            errors += [(missed[index] / _PREDICTION_ERROR, name) for index, name in self._predicted]
            self._trends[:] = change / length  # a retry gains from it too
        error, worst = max(errors)
        if self._nonnegative and x[lowest := x[: self._nonnegative].argmin()] < _LOWEST:
            return max(error / self._scale, 4.0), self._plant.system.nonnegative[lowest].name + RUNS_OUT
        return error / self._scale, worst + TOO_FAST

    def _accept(self, length: float, before: np.ndarray) -> None:
        network = self._network
        for recycle in network.recycles:
            recycle.accept((self._lengths[1] + length) / 2)
        for vessel, reactions in network.vessels:
            if reactions.are_several:
                reactions.accept(before[vessel.liquor], network.bus.values[vessel.liquor])
