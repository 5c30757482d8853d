"""Balanced coupling of the kinetic FMUs that share a vessel.

The vessel owns the concentrations. Each FMU in turn starts from them, integrates its own reactions under the vessel's
transport and the others' rates, and returns its mean rate. Every mean rate obeys its matrix, so mass is conserved.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence

import numpy as np

from nitrofmu.blocks.mixture import Mixture
from nitrofmu.cosim.linked.parts import FmuFactory, coupled_kinetics
from nitrofmu.export.variables import VariableTable
from nitrofmu.files.memo import Memo
from nitrofmu.model.kinetics import Kinetics
from nitrofmu.plant.external_kinetics import FmuKinetics
from nitrofmu.solver.system import System

_TRACE = 1e-6  # g/m3
_TABLES = Memo[tuple[VariableTable, Kinetics]](32)  # each beside its model, so that the id stays that model's


def transport_names(zone: str, components: Sequence[str]) -> list[str]:
    """The variables by which a vessel tells its kinetics of its transport and its conditions."""
    flows = [f"{zone}{term}.{name}" for term in ("source", "loss") for name in components]
    return [*flows, f"{zone}liquor.temperature", f"{zone}liquor.pH"]


class Reactions:
    """The kinetic FMUs of one vessel. `kinetics` are those that nitrofmu built."""

    def __init__(self, vessel: str, mixture: Mixture, models: Sequence[str], factory: FmuFactory) -> None:
        count = len(mixture.names)
        self._turns = [_turn(vessel, mixture.models[name], mixture.names, factory) for name in models]
        self.kinetics = [turn for turn in self._turns if isinstance(turn, _OwnKinetics)]
        self.are_several = len(models) > 1
        self._overdrawable = np.array([float(not item.signed) for item in mixture.components.values()])
        # What an FMU is given: the concentrations, sources, losses, temperature and pH.
        self._given, offsets = np.zeros(3 * count + 2), np.zeros((len(models), 3 * count + 2))
        self._sources = self._given[count : 2 * count]
        # For each FMU, the sources and losses that stand for those whose turn comes after it.
        self.expected, self._later = offsets[:, count : 3 * count], np.triu(np.ones((len(models),) * 2), 1)
        # And what it returns: its mean rates, then its concentrations after the step.
        self._returned = np.zeros((len(models), 2 * count))
        self._rates, self._ones = self._returned[:, :count], np.ones(len(models))
        self._rounds = list(zip(self._turns, offsets, self._returned, self._rates, strict=True))
        self.read = np.array([column for turn in self._turns for column in turn.read], dtype=int)
        ends = [(2 * row + 1) * count + column for row, turn in enumerate(self._turns) for column in turn.read]
        self._ends = np.array(ends, dtype=int)
        # The FMUs hold a computed pH still for a step, at the value that its trend gives for the middle.
        self.follows_ph = mixture.buffering is not None and any(_reads_ph(turn.model) for turn in self._turns)
        self.ph_trend, self.ph_missed, self._first_ph = np.zeros(1), 0.0, 0.0

    def mean_rates(self, time: float, end: float, start: np.ndarray, transport: np.ndarray) -> np.ndarray:
        """The sum of all models' mean rates over this step."""
        count, given, sources = len(start), self._given, self._sources
        given[:count], given[count:] = start, transport
        if self.follows_ph:
            self._first_ph = given[-1]
            given[-1] = min(max(given[-1] + self.ph_trend[0] * (end - time) / 2, 0.0), 14.0)
        if not self.are_several:  # the same, with no others to allow for
            turn, _, returned, rates = self._rounds[0]
            returned[turn.outputs] = turn.react(time, end, given[turn.inputs])
            return rates
        for turn, offsets, returned, rates in self._rounds:
            returned[turn.outputs] = turn.react(time, end, (given + offsets)[turn.inputs])
            sources += rates
        return self._ones.dot(self._rates)

    def note_ph(self, reached: float, length: float) -> None:
        """Take the pH at the end of a step of that length. A retry gains from the new trend too."""
        self.ph_missed = abs(reached - self._first_ph - self.ph_trend[0] * length)
        self.ph_trend[0] = (reached - self._first_ph) / length

    def ends(self) -> np.ndarray:
        """Where each FMU in turn has left the components `read`, on which its rates depend."""
        return self._returned.take(self._ends)

    def accept(self, start: np.ndarray, end: np.ndarray) -> None:
        """Keep this step's rates for the next. Consumption becomes a first-order loss, which cannot overdraw."""
        count, used = len(start), np.minimum(self._rates, 0.0) * self._overdrawable
        self.expected[:, :count] = self._later.dot(self._rates - used)
        self.expected[:, count:] = self._later.dot(used) / np.minimum(-0.5 * (start + end), -_TRACE)


def _reads_ph(model: Kinetics) -> bool:
    return model.external or model.equations.jac_sparsity(1, 3).nnz() > 0


class _Turn(ABC):
    """One model in one vessel. It follows some of its components through a step, and converts some.

    `inputs` picks the concentrations, sources and losses of those that it follows, the temperature and the pH.
    `outputs` places what it returns, and `read` are the components that its rates depend on.
    """

    def __init__(
        self, model: Kinetics, components: list[str], followed: list[str], converted: list[str], read: list[str]
    ) -> None:
        self.model, count = model, len(components)
        columns = np.array([components.index(name) for name in followed], dtype=int)
        self.inputs = np.concatenate([*(columns + part * count for part in range(3)), [3 * count, 3 * count + 1]])
        self.outputs = np.array([*map(components.index, converted), *(columns + count)], dtype=int)
        self.read = [components.index(name) for name in read]

    @abstractmethod
    def react(self, time: float, end: float, inputs: np.ndarray) -> np.ndarray:
        """Its mean rates over the step, then its concentrations after it."""


def _turn(vessel: str, model: Kinetics, components: list[str], factory: FmuFactory) -> _Turn:
    if isinstance(model, FmuKinetics):
        return _ExternalKinetics(vessel, model, components, factory)
    return _OwnKinetics(vessel, model, components, factory)


class _ExternalKinetics(_Turn):
    def __init__(self, vessel: str, model: FmuKinetics, components: list[str], factory: FmuFactory) -> None:
        own = list(model.components)
        read = [name for name, port in zip(own, model.concentrations, strict=True) if port is not None]
        super().__init__(model, components, own, own, read)
        self._vessel, self._fmu = vessel, factory.kinetic_fmu(model)

    def react(self, time: float, end: float, inputs: np.ndarray) -> np.ndarray:
        start, source, loss = inputs[:-2].reshape(3, -1)
        return np.ravel(self._fmu.react(self._vessel, time, end, np.hstack([start, inputs[-2:]]), source, loss))


class _OwnKinetics(_Turn):
    def __init__(self, vessel: str, model: Kinetics, components: list[str], factory: FmuFactory) -> None:
        table, _ = _TABLES.get(id(model), lambda: (VariableTable(System(coupled_kinetics(model))), model))
        own, has = list(model.components), table.system.block.variables
        followed, converted = [name for name in own if name in has], [name for name in own if f"rate.{name}" in has]
        read = [own[index] for index in sorted(set(model.equations.jac_sparsity(1, 0).get_col()))]
        super().__init__(model, components, followed, converted, read)
        self.instance = factory.instance(f"{vessel}.{model.name}", table)
        terms = [f"{term}.{name}" for term in ("tank", "source", "loss") for name in followed]
        self._write = self.instance.writer([*terms, "temperature", "pH"])
        self._read = self.instance.reader([*(f"rate.{name}" for name in converted), *followed])

    def react(self, time: float, end: float, inputs: np.ndarray) -> np.ndarray:
        self._write(inputs)
        self.instance.step(time, end)
        return self._read()

    @property
    def settings(self) -> Mapping[str, str]:
        """The FMU's own name for each of the plant's settings that it takes."""
        return {f"{self.model.name}.{name}": name for name in self.model.parameters}
