"""All measured values in one vector, and what the model gives for them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from nitrofmu.studies.fit.exact import ExactSimulator, is_smooth
from nitrofmu.studies.fit.experiments import Experiment
from nitrofmu.studies.fit.measurements import Series
from nitrofmu.studies.fit.stepped import SteppedSimulator
from nitrofmu.studies.fit.unknowns import Unknown


class Simulation:
    """Some variables of one experiment at some times, from the values of all the fit's unknowns."""

    def __init__(
        self, experiment: Experiment, unknowns: Sequence[Unknown], variables: Sequence[str], times: np.ndarray
    ) -> None:
        self.used = [index for index, unknown in enumerate(unknowns) if experiment.name in unknown.experiments]
        self.variables, self.times = list(dict.fromkeys(variables)), times
        kind = ExactSimulator if is_smooth(experiment.scenario) else SteppedSimulator
        self.simulator = kind(experiment.scenario, [unknowns[index] for index in self.used], self.variables, times)

    def outputs(self, values: np.ndarray) -> np.ndarray:
        return self.simulator.outputs(values[self.used])


@dataclass(frozen=True)
class Stretch:
    """Where one series lies in the vector, and in its simulation's results."""

    experiment: Experiment
    series: Series
    rows: slice
    moments: np.ndarray
    column: int


class Problem:
    def __init__(self, experiments: Sequence[Experiment], unknowns: Sequence[Unknown]) -> None:
        self.unknowns = unknowns
        self.low, self.high = np.transpose([[item.position(item.low), item.position(item.high)] for item in unknowns])
        self.first = np.array([item.position(item.guess) for item in unknowns])
        self._parts: list[tuple[Simulation, list[Stretch]]] = []
        count = 0
        for experiment in experiments:
            measured, stretches = experiment.measurements, []
            simulation = Simulation(experiment, unknowns, [item.variable for item in measured.series], measured.times)
            for series in measured.series:
                rows = slice(count, count := count + len(series.values))
                moments = np.searchsorted(simulation.times, series.time)
                stretches.append(
                    Stretch(experiment, series, rows, moments, simulation.variables.index(series.variable))
                )
            self._parts.append((simulation, stretches))
        self.stretches = [stretch for _, stretches in self._parts for stretch in stretches]
        self.measured = np.concatenate([stretch.series.values for stretch in self.stretches])
        names = np.concatenate([[item.series.output] * len(item.series.values) for item in self.stretches])
        self.outputs = {name: np.flatnonzero(names == name) for name in dict.fromkeys(names.tolist())}
        self.exact = all(isinstance(simulation.simulator, ExactSimulator) for simulation, _ in self._parts)
        self.noise = max(simulation.simulator.noise for simulation, _ in self._parts)

    def values(self, positions: np.ndarray) -> np.ndarray:
        return np.array([unknown.value(at) for unknown, at in zip(self.unknowns, positions.tolist(), strict=True)])

    def modelled(self, positions: np.ndarray) -> np.ndarray:
        values, modelled = self.values(positions), np.empty_like(self.measured)
        for simulation, stretches in self._parts:
            outputs = simulation.outputs(values)
            for stretch in stretches:
                modelled[stretch.rows] = outputs[stretch.moments, stretch.column]
        return modelled

    def jacobian(self, positions: np.ndarray, coarse: bool = False) -> np.ndarray:
        values, jacobian = self.values(positions), np.zeros((len(self.measured), len(self.unknowns)))
        for simulation, stretches in self._parts:
            if simulation.used:
                slopes = simulation.simulator.slopes(values[simulation.used], coarse)
                for stretch in stretches:
                    jacobian[stretch.rows, simulation.used] = slopes[stretch.moments, :, stretch.column]
        return jacobian
