"""A plant's FMUs in the order of their turns, wired through the bus."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter
from typing import Any

import casadi as ca
import numpy as np

from nitrofmu.blocks.control import OUTPUT
from nitrofmu.blocks.unit import DRAWN
from nitrofmu.cosim.instance import Instance
from nitrofmu.cosim.linked.parts import FmuFactory
from nitrofmu.cosim.linked.recycles import Recycle
from nitrofmu.cosim.linked.slaves import DRAW, GUESS, MEAN, MEASURED, STATE, Bus, Slave
from nitrofmu.export.variables import START, STEP
from nitrofmu.model.block import column
from nitrofmu.plant.assembly import Plant, total_name
from nitrofmu.plant.flowsheet import INFLUENT
from nitrofmu.solver.stepper import FIRST_STEP

_NOW = "now"
# On the tolerance of a kinetic FMU, whose solver then still errs by far less than the coupling does.
_KINETIC_SLACK = 5.0


class Network:
    """Controls go first, on predicted measurements. Then comes the influent, and the units in the order of the flow."""

    def __init__(self, plant: Plant, factory: FmuFactory) -> None:
        self.bus, self._factory = Bus(), factory
        order = _control_order(plant)
        signals = {target: source for target, source in plant.wires.items() if _is_signal(plant, target)}
        sources = {target: (MEAN, source) for target, source in plant.wires.items()}
        drawn = [pipe for pipe in plant.pipes if pipe.drawn]
        sources |= {f"{pipe.source}.{pipe.outlet}.{DRAWN}": (DRAW, pipe.target) for pipe in drawn}
        for target, source in signals.items():
            owner, _, own = target.partition(".")
            if plant.parts[owner].variables[own].sampled:
                sources[target] = _NOW, source
            elif source not in [f"{earlier}.{OUTPUT}" for earlier in order[: order.index(owner)]]:
                sources[target] = MEASURED, source
        offered: dict[str, dict[str, None]] = defaultdict(dict)
        for kind, source in sources.values():
            if kind == MEAN:
                offered[_owner(source)][source.partition(".")[2]] = None

        slaves = {
            name: Slave(name, plant, list(offered[name]), self.bus, factory) for name in order + _flow_order(plant)
        }
        self.slaves = list(slaves.values())
        ahead = len(order) + (INFLUENT in slaves)
        self.feeders, self.process_units = self.slaves[:ahead], self.slaves[ahead:]
        self.vessels = [(slave, slave.reactions) for slave in self.slaves if slave.reactions is not None]
        self.recycles = [Recycle(pipe, plant, slaves[pipe.source], self.bus) for pipe in plant.pipes if pipe.torn]
        sources |= {target: (GUESS, target) for recycle in self.recycles for target in recycle.wires}

        self._draws = [slaves[pipe.target].flow_reader(DRAWN) for pipe in drawn]
        self._drawn = self.bus.add(DRAW, [pipe.target for pipe in drawn])

        self.measured = list(dict.fromkeys(signals.values()))
        self.predicted_signals = [
            (n, name) for n, name in enumerate(self.measured) if (MEASURED, name) in sources.values()
        ]
        self.now, self.predicted = self.bus.add(_NOW, self.measured), self.bus.add(MEASURED, self.measured)
        for slave in self.slaves:
            slave.connect(sources)
        self._signals = signals

        system = plant.system
        # An outlet only counts what leaves. Unless a control reads that, it waits until a step has been accepted.
        watched = column([*(plant.block[name] for name in self.measured), *(item.level for item in plant.block.events)])
        waits = not ca.depends_on(watched, column(item.term for item in system.totals))
        self.outlets = [slave for slave in self.process_units if waits and not (slave.means or slave.carried)]
        self.process_units = [slave for slave in self.process_units if slave not in self.outlets]
        self.retried = self.feeders + self.process_units
        self._dynamic = self.bus.indices([(STATE, item.name) for item in system.dynamic])
        totals = [name for slave in self.slaves for name in slave.totals]
        self._totals = self.bus.indices([(STATE, name) for name in totals])
        sums = [item.name for item in system.totals]
        self._sums = np.array([sums.index(total_name(name)) for name in totals], dtype=int)
        self._read = np.array([i for vessel, own in self.vessels for i in vessel.liquor[own.read]], dtype=int)
        self._places = [f"the mixed liquor in {vessel.name}" for vessel, own in self.vessels for _ in own.read]

    def mismatch(self) -> tuple[float, str]:
        """How far the kinetic FMUs' end points lie from their vessels', in what their rates depend on, and where."""
        if not self._places:
            return 0.0, ""
        ends = self.bus.values[self._read]
        apart = abs(np.concatenate([own.ends() for _, own in self.vessels]) - ends) / (1.0 + abs(ends))
        worst = apart.argmax()
        return float(apart[worst]), self._places[worst]

    def states(self) -> np.ndarray:
        """The fused plant's states and totals."""
        values = self.bus.values
        return np.concatenate([values[self._dynamic], np.bincount(self._sums, values[self._totals])])

    def announce_draws(self) -> None:
        """A storage steps before the batch reactors that it feeds, so they say what they will draw."""
        if self._draws:
            self.bus.values[self._drawn] = [draw() for draw in self._draws]

    def initialise(
        self,
        time: float,
        values: Mapping[str, float],
        state: Mapping[str, float],
        steps: Mapping[str, float],
        tolerance: float,
    ) -> None:
        given = {
            instance: {own: values[name] for name, own in names.items() if name in values}
            for instance, names in self._settings().items()
        }
        for slave in self.slaves:
            given[slave.instance] |= {START + own: state[name] for name, own in slave.carried.items()}
        kinetics = {turn.instance for _, reactions in self.vessels for turn in reactions.kinetics}
        for instance, own in given.items():
            first_step = {START + STEP: steps.get(f"{instance.name}.{STEP}", FIRST_STEP)}
            instance.initialise(time, own | first_step, tolerance * (_KINETIC_SLACK if instance in kinetics else 1))

    def solver_steps(self) -> dict[str, float]:
        return {f"{each.name}.{STEP}": each.get([STEP])[STEP] for each in self._factory.instances}

    def writer(self, names: Sequence[str]) -> Callable[[Any], None]:
        """Sets these settings of the plant in every FMU that has them."""
        writers = []
        for instance, own in self._settings().items():
            if taken := [index for index, name in enumerate(names) if name in own]:
                writers.append((instance.writer([own[names[index]] for index in taken]), np.array(taken)))

        def write(values: Any) -> None:
            for write_one, taken in writers:
                write_one(np.asarray(values)[taken])

        return write

    def discretes(self, measured: np.ndarray) -> dict[str, float]:
        """What the controls and the sequencers make of these measurements, once their events have fired."""
        by_source = dict(zip(self.measured, measured.tolist(), strict=True))
        found: dict[str, float] = {}
        for slave in self.slaves:
            if slave.discretes:
                wired = {item.name: self._signals[n] for n, item in slave.settings.items() if n in self._signals}
                slave.instance.set({own: by_source[source] for own, source in wired.items()})
                found |= {f"{slave.name}.{k}": v for k, v in slave.instance.get(slave.discretes).items()}
        return found

    def _settings(self) -> dict[Instance, Mapping[str, str]]:
        found: dict[Instance, Mapping[str, str]] = {
            slave.instance: {name: item.name for name, item in slave.settings.items()} for slave in self.slaves
        }
        return found | {k.instance: k.settings for _, reactions in self.vessels for k in reactions.kinetics}


def _owner(variable: str) -> str:
    return variable.partition(".")[0]


def _is_signal(plant: Plant, target: str) -> bool:
    """Whether that input takes a measurement, and not a mean over the step."""
    owner, _, own = target.partition(".")
    return owner in plant.controls or (owner in plant.units and plant.parts[owner].variables[own].sampled)


def _control_order(plant: Plant) -> list[str]:
    needs: dict[str, list[str]] = {name: [] for name in plant.controls}
    for target, source in plant.wires.items():
        if _owner(target) in needs and _owner(source) in needs:
            needs[_owner(target)].append(_owner(source))
    try:
        return list(TopologicalSorter(needs).static_order())
    except CycleError:  # any order will do: what comes too late is predicted
        return list(needs)


def _flow_order(plant: Plant) -> list[str]:
    needs = {
        name: [pipe.source for pipe in plant.pipes if pipe.target == name and not pipe.torn] for name in plant.units
    }
    return sorted(TopologicalSorter(needs).static_order(), key=lambda name: name != INFLUENT)
