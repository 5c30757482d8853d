"""A scenario, checked and ready to run: a plant, its values, its influent and its events."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from nitrofmu.blocks.unit import SHORT_OF_WATER
from nitrofmu.files.errors import InputError, Place, raise_all, suggest
from nitrofmu.inputs.events import Period, change_times, value_at
from nitrofmu.inputs.influent import TOTALS, Influent
from nitrofmu.inputs.plant_file import CONTROL_UNITS, WATER_UNITS
from nitrofmu.inputs.scenario_file import Setting
from nitrofmu.model.block import Variable
from nitrofmu.plant.assembly import Plant
from nitrofmu.plant.feasibility import first_fault
from nitrofmu.plant.flowsheet import INFLUENT
from nitrofmu.plant.models import check_agreement

START = "start."
TEMPERATURE = "temperature"


@dataclass(frozen=True)
class Scenario:
    name: str
    description: str
    plant: Plant
    influent: Influent | None
    days: float
    interval: float
    start: str  # steady, cyclic or given
    start_on_table: bool
    evaluate_from: float
    tolerance: float
    limits: dict[str, float]
    periods: list[Period] = field(default_factory=list)
    overrides: dict[str, float] = field(default_factory=dict)  # settings that the files or the user gave
    starts: dict[str, float] = field(default_factory=dict)  # by component, or by state
    places: dict[str, Place] = field(default_factory=dict)
    repeat: dict[str, Any] = field(default_factory=dict)

    def stated_values(self) -> dict[str, float]:
        """Every setting, on the influent that the plant or the scenario states."""
        values = {name: variable.value for name, variable in self.plant.settings.items()}
        if self.influent is not None:
            values |= {f"{INFLUENT}.{name}": value for name, value in self.influent.constants()[0].items()}
        return values | self.overrides

    def mean_values(self) -> dict[str, float]:
        """Every setting, with a table's means in place of the stated influent."""
        values, series = self.stated_values(), self.influent.series if self.influent else None
        if series is None:
            return values
        if series.columns.keys() - {"Q"}:
            lacking = [name for name in self.plant.mixture.names if name != "S_ALK"]
            values |= {key: self.overrides.get(key, 0.0) for key in (f"{INFLUENT}.{name}" for name in lacking)}
        if self.follows_temperature and series.temperature is not None:
            values[TEMPERATURE] = float(series.temperature.mean())
        return values | {f"{INFLUENT}.{name}": value for name, value in series.means().items()}

    def start_values(self) -> dict[str, float]:
        return self.mean_values() if self.start_on_table else self.stated_values()

    @property
    def follows_temperature(self) -> bool:
        """A table's temperature counts, unless an option, an event or a controller sets one."""
        series = self.influent.series if self.influent else None
        place = self.places.get(TEMPERATURE)
        taken = (place is not None and place.source.startswith("--")) or TEMPERATURE not in self.plant.settings
        return (
            series is not None
            and series.temperature is not None
            and not taken
            and all(p.key != TEMPERATURE for p in self.periods)
        )

    def notes(self) -> list[str]:
        if self.influent is None:
            return []
        series = self.influent.series
        if series is None:
            return self.influent.constants()[1]
        notes = list(self.influent.notes)
        if series.temperature is not None and not self.follows_temperature:
            notes.append("Ignored the table's temperature, as this run sets its own.")
        return notes

    def overridden(self, settings: Iterable[Setting]) -> "Scenario":
        """The same plant with other values. Nothing is built again."""
        changed = replace(self, overrides=dict(self.overrides), starts=dict(self.starts), places=dict(self.places))
        errors = []
        for setting in settings:
            try:
                changed = changed._with(setting)
            except InputError as error:
                errors.append(error)
        raise_all(errors)
        changed._check_models()
        changed._check_feasible()
        return changed

    def setting(self, key: str, place: Place | None, running: bool = False) -> Variable:
        """The parameter or input that a user's key names. `running` refuses what cannot change during a run."""
        plant = self.plant
        in_models = [f"{model}.{key}" for model in plant.mixture.models if f"{model}.{key}" in plant.settings]
        name = in_models[0] if len(in_models) == 1 and key not in plant.settings else key
        series = self.influent.series if self.influent else None
        if name in plant.wires:
            driver = plant.wires[name].partition(".")[0]
            raise InputError(
                f"'{name}' is driven by '{driver}'",
                place,
                f"Set a value of '{driver}' instead. {self._near(f'{driver}.')}",
            )
        if series is not None and name.removeprefix(f"{INFLUENT}.") in series.columns and name.startswith(INFLUENT):
            cure = "Scale the table with influent.flow_factor or influent.strength, or dose into a tank."
            raise InputError(f"'{name}' comes from the table {series.source}", place, cure)
        if name not in plant.settings:
            raise InputError(f"unknown key '{key}'", place, self._near(key))
        fixed = name.endswith((".volume", ".area", ".height", ".blanket_fraction"))
        if running and (fixed or any(name == item.name for item in plant.mixture.content_parameters)):
            raise InputError(
                f"'{name}' cannot change during a run, as mass would appear or vanish",
                place,
                "Set it for the whole run.",
            )
        return plant.settings[name]

    def name_and_unit(self, key: str, place: Place) -> tuple[str, str]:
        """The full name of any key that `overridden` takes, and the unit of a bare number for it."""
        if total := self._stated_total(key):
            return f"{INFLUENT}.{total}", TOTALS[total]
        if key.startswith(START):
            return key, self._started(key.removeprefix(START), place).unit
        variable = self.setting(key, place)
        return variable.name, variable.unit

    def _stated_total(self, key: str) -> str | None:
        total, feed = key.removeprefix(f"{INFLUENT}."), self.influent
        return total if feed is not None and feed.series is None and total in TOTALS and total in feed.stated else None

    def _with(self, setting: Setting) -> "Scenario":
        """Changes this copy's own mappings."""
        key, value, place = setting.key, setting.value, setting.place
        if self.influent is not None and (total := self._stated_total(key)):
            return replace(self, influent=self.influent.stating(total, value, place))
        if key.startswith(START):
            name = key.removeprefix(START)
            self.starts[name] = self._started(name, place).checked(value, place, key)
            return self
        variable = self.setting(key, place)
        self.overrides[variable.name], self.places[variable.name] = variable.checked(value, place), place
        return self

    def _started(self, name: str, place: Place) -> Variable:
        plant = self.plant
        states = {state.name: state for state in plant.system.dynamic}
        states = {component: states[f"{plant.tanks[0]}.{component}"] for component in plant.mixture.names} | states
        if name not in states:
            raise InputError(
                f"there is no component or state '{name}'", place, suggest(START + name, [START + n for n in states])
            )
        return states[name]

    def _near(self, key: str) -> str:
        owner, _, own = key.partition(".")
        names = [name for name in self.plant.settings if ".slope." not in name]
        within = [name.partition(".")[2] for name in names if name.startswith(f"{owner}.")]
        if owner in self.plant.specs:
            within += list((WATER_UNITS | CONTROL_UNITS)[self.plant.specs[owner].type].model_fields)
        if within and "." in key:
            return suggest(own, sorted(set(within) - {own, "type"}, key=lambda name: ("." in name, within.index(name))))
        return suggest(key, [TEMPERATURE, *names, *(START + name for name in self.plant.mixture.names)])

    def _check_models(self) -> None:
        models, place = [], self.plant.document.place("models")
        for name, model in self.plant.mixture.models.items():
            changes = {key: value for key, value in self.overrides.items() if key.startswith(f"{name}.")}
            if changes:
                place = self.places[list(changes)[-1]]
                model = model.with_values({key.partition(".")[2]: value for key, value in changes.items()}, place)
            models.append(model)
        check_agreement(models, place)

    def _check_feasible(self) -> None:
        """At the mean influent, before and after each event. A stopped feed limits the wastage without being a fault."""
        base = self.mean_values()
        for time in [-1.0, *change_times(self.periods)]:
            values = base | {
                period.key: value_at(self.periods, period.key, time, base.__getitem__) for period in self.periods
            }
            fed = values.get(f"{INFLUENT}.Q", 0.0) * values.get(f"{INFLUENT}.flow_factor", 0.0) > 0
            fault = first_fault(self.plant, values, SHORT_OF_WATER if fed and time < 0 else None)
            if fault is not None:
                unit, problem = fault
                when = "" if time < 0 else f" from day {time:g} on"
                raise InputError(
                    f"in '{unit}'{when}, {problem}", self._place_of(unit), "Check its values and their units."
                )

    def _place_of(self, unit: str) -> Place:
        options = [
            place for key, place in self.places.items() if key.startswith(f"{unit}.") and place.source.startswith("--")
        ]
        return options[-1] if options else self.plant.specs[unit].document.place()


def as_text(settings: Mapping[str, Any] | None) -> dict[str, str]:
    return {str(key): str(value) for key, value in (settings or {}).items()}
