"""Controllers, sensors and actuators, wired to what they measure and drive."""

import re
import zlib
from collections.abc import Callable, Mapping

from nitrofmu.blocks.aeration import OXYGEN_INPUT, Schedule, aeration
from nitrofmu.blocks.control import MEASURED, OUTPUT, pi_controller, sludge_age_controller
from nitrofmu.blocks.instruments import actuator, sensor
from nitrofmu.files.errors import InputError, Place, suggest
from nitrofmu.inputs.plant_file import CONTROL_UNITS, Actuator, Aeration, Controller, Driver, Sensor
from nitrofmu.model.block import Block, Variable
from nitrofmu.model.fuse import AlgebraicLoop
from nitrofmu.model.units import conversion
from nitrofmu.plant.flowsheet import INFLUENT, WASTE, Pipe, Spec

# What a bare unit name stands for in `drives`.
_USUAL_TARGET = {
    "tank": "kla",
    "splitter": "flow",
    "ideal_clarifier": "waste_flow",
    "takacs_clarifier": "waste_flow",
    "actuator": "demand",
    "pi": "setpoint",
    "aeration": "setpoint",
}
_TIMER_KEYS = ("cycles", "aerated_fraction", "offset")
_THRESHOLD_KEYS = ("on_above", "off_below", "min_on", "max_on", "min_off", "max_off")


def variable_name(column: str) -> str:
    """`influent.Q` is both the stated flow and, as a result, the flow after the pattern and the factors."""
    return re.sub(rf"^{INFLUENT}\.(?!outlet\.)", f"{INFLUENT}.outlet.", column)


def column_name(variable: str) -> str:
    return variable.replace(f"{INFLUENT}.outlet.", f"{INFLUENT}.")


class Controls:
    """A control takes its units from its neighbours, so each is built when another first needs it."""

    def __init__(
        self, specs: Mapping[str, Spec], parts: Mapping[str, Block], pipes: list[Pipe], piped: Mapping[str, str]
    ) -> None:
        self._specs, self._parts, self._pipes, self._piped = specs, dict(parts), pipes, piped
        self._building: list[str] = []
        self.wires: dict[str, str] = {}
        self.blocks = {name: self._part(name) for name, spec in specs.items() if spec.type in CONTROL_UNITS}

    def _part(self, name: str) -> Block:
        if name not in self._parts:
            if name in self._building:
                raise AlgebraicLoop([*self._building[self._building.index(name) :], name]).at(
                    self._specs[name].document.place()
                )
            self._building.append(name)
            self._parts[name] = self._build(self._specs[name])
            self._building.pop()
        return self._parts[name]

    def _build(self, spec: Spec) -> Block:
        entry = spec.entry
        if isinstance(entry, Sensor):
            unit = self._measure(spec, MEASURED, entry.measures, "measures")
            seed = zlib.crc32(spec.name.encode()) % 1_000_000
            return sensor(unit, _lags(spec, entry.lags), spec.states("noise"), spec.states("interval"), seed)
        assert isinstance(entry, Driver)
        if isinstance(entry, Aeration):
            return self._aeration(spec, entry)
        if isinstance(entry, Actuator):
            return actuator(self._drive(spec, entry)[0].unit, _lags(spec, entry.lags))
        if isinstance(entry, Controller):
            unit = self._measure(spec, MEASURED, entry.measures, "measures")
            return pi_controller(unit, self._drive(spec, entry)[0].unit)
        if sum(pipe.target == WASTE for pipe in self._pipes) != 1:
            raise spec.document.error(
                (), "wastage by sludge age needs exactly one pipe to 'waste'", "Add one, or merge them."
            )
        self._drive(spec, entry, "m3/d")
        for name, source in (
            ("solids", "plant.solids"),
            ("effluent_solids", "effluent.solids"),
            ("waste_TSS", "waste.TSS"),
        ):
            self._measure(spec, name, source, "type")
        return sludge_age_controller()

    def _aeration(self, spec: Spec, entry: Aeration) -> Block:
        self._drive(spec, entry, "1/d")
        asked: dict[Schedule, bool] = {
            "cycles": spec.states(*_TIMER_KEYS),
            "timetable": bool(entry.timetable),
            "thresholds": spec.states(*_THRESHOLD_KEYS, "measures"),
        }
        schedules = [name for name, stated in asked.items() if stated]
        if len(schedules) > 1:
            raise spec.document.error(
                (), f"'{spec.name}' mixes {' and '.join(schedules)}", "Keep the keys of one schedule."
            )
        last = [target for target, source in self.wires.items() if source == f"{spec.name}.{OUTPUT}"][-1].partition(
            "."
        )[0]
        if asked["thresholds"]:
            self._measure(spec, MEASURED, entry.measures or f"{last}.S_NH", "measures", "g N/m3")
        controlled = spec.states("setpoint", "oxygen")
        if controlled:
            self._measure(spec, OXYGEN_INPUT, entry.oxygen or f"{last}.S_O", "oxygen", "g O2/m3")
        windows = [_window(text, spec.document.place("timetable", i)) for i, text in enumerate(entry.timetable or [])]
        return aeration(schedules[0] if schedules else "always", controlled, windows)

    def _measure(self, spec: Spec, own: str, given: str, key: str, unit: str | None = None) -> str:
        """Wire a measurement, and return its unit."""
        place = spec.document.place(key)
        name = variable_name(given if "." in given or given == "temperature" else f"{given}.{OUTPUT}")
        variable = self._find(name, place, "measured", lambda item: item.exposure == "result")
        _check_same(variable.unit, unit or variable.unit, name, place)
        self.wires[f"{spec.name}.{own}"] = name
        return variable.unit

    def _drive(self, spec: Spec, entry: Driver, unit: str | None = None) -> list[Variable]:
        place, targets = spec.document.place("drives"), []
        for given in [entry.drives] if isinstance(entry.drives, str) else entry.drives:
            usual = _USUAL_TARGET.get(self._specs[given].type) if given in self._specs else None
            name = f"{given}.{usual}" if usual else given
            targets.append(self._find(name, place, "driven", lambda item: item.role in ("parameter", "input")))
            if name in self.wires or name in self._piped:
                raise InputError(
                    f"'{name}' is already driven by '{(self.wires | dict(self._piped))[name]}'", place, "Keep one."
                )
            _check_same(targets[-1].unit, unit or targets[0].unit, name, place)
            self.wires[name] = f"{spec.name}.{OUTPUT}"
        if not targets:
            raise InputError(f"'{spec.name}' drives nothing", place, "Name a setting, such as tank.kla.")
        return targets

    def _find(self, name: str, place: Place, use: str, fits: Callable[[Variable], bool]) -> Variable:
        part, _, own = name.partition(".")
        if name == "temperature":
            return next(block.variables[name] for block in self._parts.values() if name in block.variables)
        if part not in self._parts and part not in self._specs:
            raise InputError(f"there is no unit '{part}'", place, suggest(part, [*self._specs, *self._parts]))
        choices = {key: item for key, item in self._part(part).variables.items() if fits(item) and not item.shared}
        if own not in choices:
            known = [column_name(f"{part}.{key}") for key in choices if f"{part}.{key}" not in self._piped]
            raise InputError(
                f"'{column_name(name)}' is not something that can be {use}", place, suggest(column_name(name), known)
            )
        return choices[own]


def _lags(spec: Spec, given: int | None) -> int:
    return int(spec.states("response_time")) if given is None else given


def _check_same(unit: str, wanted: str, name: str, place: Place) -> None:
    try:
        same = conversion(unit, wanted) == (1.0, 0.0)
    except InputError:
        same = False
    if not same:
        raise InputError(f"'{name}' is in {unit}, where {wanted} is needed", place, "Name a variable in that unit.")


def _window(text: str, place: Place) -> tuple[float, float]:
    """The begin and the length, in days."""
    match = re.fullmatch(r"\s*(\d\d?)[:.h]([0-5]\d)\s*(?:[-–—]|to)\s*(\d\d?)[:.h]([0-5]\d)\s*", text)
    begin, end = (60 * int(match[i]) + int(match[i + 1]) for i in (1, 3)) if match else (0, 0)
    if begin == end or max(begin, end) > 1440:
        raise InputError(f"'{text[:60]}' is not a period of the day", place, "Write it as 06:00-08:30, or 22:00-02:00.")
    return begin / 1440, ((end - begin) % 1440 or 1440) / 1440
