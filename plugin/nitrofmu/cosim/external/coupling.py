"""Outside FMUs stepping beside an engine.

Each has its own fixed step. Its signals are sampled as a step begins, and its outputs hold from that step's end. It
takes a step only once the plant has got there, so it is never rolled back.
"""

from collections.abc import Mapping
from typing import TYPE_CHECKING, cast

from nitrofmu.cosim.engine import Engine, Numbers
from nitrofmu.cosim.external.coupled_fmu import CoupledFmu
from nitrofmu.cosim.external.run_in import RunIn
from nitrofmu.cosim.state import FmuState, State
from nitrofmu.files.errors import InputError, Location
from nitrofmu.initial_state.start import starting_state
from nitrofmu.plant.scenario import Scenario
from nitrofmu.solver.stepper import NEVER, SAME_TIME

if TYPE_CHECKING:  # a fused run does without pythonfmu
    from nitrofmu.cosim.external.kinetic_engine import KineticFmuEngine


class Coupling:
    """All of a plant's outside FMUs. `due` is the next time at which one of them ends a step."""

    def __init__(self, scenario: Scenario, engine: Engine, warnings: list[str]) -> None:
        plant = scenario.plant
        self._scenario, self._engine = scenario, engine
        self._fmus = [CoupledFmu(unit, plant, engine, scenario.tolerance) for unit in plant.externals.values()]
        self._warnings, self.due = warnings, NEVER
        self._own = {key for unit in plant.externals.values() for key in unit.settings()}
        self._reacting = cast("KineticFmuEngine", engine) if plant.has_kinetic_fmus else None
        if self._reacting is not None:
            self._reacting.send_warnings_to(self._warn)
        for name, unit in plant.externals.items():
            if name in plant.stage.units and any(outlet.is_solid for outlet in unit.outlets):
                self._warn(
                    f"The sludge ages, and any wastage that follows them, leave out the sludge that the FMU '{name}' "
                    "holds or destroys."
                )

    def owns(self, key: str) -> bool:
        """Whether this setting is an FMU's, and so unknown to the engine."""
        return key in self._own

    def starting_state(self) -> tuple[dict[str, float], list[str]]:
        """The scenario's start and notes on it, found with the FMUs that react or carry water."""
        scenario, engine, rates, notes = self._scenario, self._engine, None, list[str]()
        if scenario.start == "given":
            return starting_state(scenario)
        if self._reacting is not None:
            rates, notes = self._reacting.rates_for_start(scenario.start_values())
        notes += _notes_on_start(scenario)
        if carrying := [fmu for fmu in self._fmus if fmu.unit.outlets]:
            state, found = RunIn(scenario, carrying, engine.day(), rates, self._warn).starting_state()
        else:
            state, found = starting_state(scenario, engine.day(), rates)
        return state, found + notes

    def check_restorable(self, state: State, settings: Numbers) -> None:
        for fmu in self._fmus:
            if obstacle := fmu.obstacle(state.fmus.get(fmu.name), settings):
                hint = "Start a new Simulation with 'resume' instead; the FMU then starts afresh."
                raise InputError(f"the FMU '{fmu.name}' cannot go back: {obstacle}", Location(state.source), hint)

    def usable(self, state: State | None, settings: Numbers) -> dict[str, FmuState]:
        """The saved states that the FMUs can go on from. The others start afresh, with a warning."""
        if state is None:
            return {}
        found = {}
        for fmu in self._fmus:
            if obstacle := fmu.obstacle(state.fmus.get(fmu.name), settings):
                self._warnings.append(
                    f"The FMU '{fmu.name}' starts afresh at day {state.time:g}, as {obstacle}. "
                    "The result may differ from that of one unbroken run."
                )
            else:
                found[fmu.name] = state.fmus[fmu.name]
        return found

    def engine_values(self, settings: Numbers, saved: Mapping[str, FmuState]) -> dict[str, float]:
        """The settings that are the engine's, with the outputs of the FMUs that have a past."""
        values = {key: value for key, value in settings.items() if key not in self._own}
        for fmu in self._fmus:
            outputs = saved[fmu.name].outputs if fmu.name in saved else fmu.run_in_outputs
            if outputs is not None:
                values |= fmu.held(outputs)
        return values

    def begin(self, time: float, settings: Numbers, saved: Mapping[str, FmuState]) -> None:
        """Start or restore each FMU, once the engine has begun."""
        for fmu in self._fmus:
            fmu.begin(time, settings, saved.get(fmu.name))
        self.sample(time)

    def set(self, values: Numbers) -> None:
        for fmu in self._fmus:
            fmu.set(values)

    def step(self, time: float) -> None:
        """Let the FMUs whose step ends now take it."""
        for fmu in self._fmus:
            if fmu.time(1) < time + SAME_TIME:
                fmu.step()
        self.sample(time)

    def sample(self, time: float) -> None:
        """Read the signals of the FMUs whose step begins now."""
        for fmu in self._fmus:
            if fmu.time(0) > time - SAME_TIME:
                fmu.sample()
            if fmu.process.first_warning is not None:
                self._warn(fmu.process.first_warning)
        self.due = min((fmu.time(1) for fmu in self._fmus), default=NEVER)

    def save(self) -> dict[str, FmuState]:
        return {fmu.name: fmu.save(self._warnings) for fmu in self._fmus}

    def close(self) -> None:
        for fmu in self._fmus:
            fmu.close()

    def _warn(self, warning: str) -> None:
        if warning not in self._warnings:
            self._warnings.append(warning)


def _notes_on_start(scenario: Scenario) -> list[str]:
    values, notes = scenario.start_values(), []
    for fmu in scenario.plant.externals.values():
        held = [f"{link.other} at {values[link.other]:g}" for link in fmu.drives]
        held += [f"{given} for {name}" for name, given in fmu.entry.stand_in.items()]
        if held:
            what = "the signals of the FMU" if fmu.outlets else "the FMU"
            notes.append(
                f"The start is found without {what} '{fmu.name}', with {', '.join(held)}. "
                "The plant then takes time to settle under it."
            )
    return notes
