"""A scenario moving through time on an engine: its influent, its logs, its events, and its rows of results."""

import math
from collections.abc import Callable, Mapping, Sequence
from time import perf_counter

import numpy as np

from nitrofmu.cosim.engine import check_engine, make_engine
from nitrofmu.cosim.external.coupling import Coupling
from nitrofmu.cosim.feed import LogFeed, TableFeed
from nitrofmu.cosim.fused import FusedEngine
from nitrofmu.cosim.record import History, Record
from nitrofmu.cosim.state import State, check_fits
from nitrofmu.cosim.stretch import Stride, to_rows
from nitrofmu.files.errors import InputError, Location
from nitrofmu.initial_state.water_balance import water_warnings
from nitrofmu.inputs.events import Timeline
from nitrofmu.inputs.tables.ignored import merged
from nitrofmu.plant.scenario import Scenario
from nitrofmu.solver.stepper import FLOOR, NEVER, SAME_TIME

Progress = Callable[[str, float], None]
# Of a stretch. Progress and Ctrl-C are seen only between stretches, and planning one costs as much as a few rows.
_FEWEST_ROWS, _MOST_ROWS, _FEWEST_STRETCHES = 8, 256, 10


def _with_room(call: Callable[..., None], *arguments: object) -> None:
    """Call with room on Python's stack. CPython keeps that in blocks of 16 kB, and maps one afresh for each call that
    crosses into it. Where an FMU's large frames fall on that edge, a run takes half as long again.
    """
    call(*arguments)


_with_room.__code__ = _with_room.__code__.replace(co_stacksize=2**14)  # so this frame opens a block twice its size


class Runner:
    """One run of a scenario on an engine, to start, advance, read and close.

    After a failure, only `history`, `restore` and `close` may be called.
    """

    def __init__(self, scenario: Scenario, engine: str) -> None:
        self.scenario, self.engine_name = scenario, check_engine(engine)
        plant, began = scenario.plant, perf_counter()
        self.engine = make_engine(engine, plant, scenario.tolerance)
        self.seconds = {"build": perf_counter() - began, "start": 0.0, "simulate": 0.0}
        self.notes = merged(scenario.notes()) + self.engine.notes
        self.warnings = scenario.warnings()
        self._outside = Coupling(scenario, self.engine, self.warnings)
        self.values = scenario.mean_values()  # before any event
        self.time, self.record = 0.0, Record(plant)
        self._read = self.engine.reader(self.record.names)
        self._carried = [item.name for item in plant.system.dynamic + plant.system.discretes]
        self._readers: dict[tuple[str, ...], Callable[[], np.ndarray]] = {}
        self._writers: dict[tuple[str, ...], Callable[[list[float]], None]] = {}
        self._timeline = Timeline(scenario.periods)
        self._logs = LogFeed(list(scenario.logs.values()), scenario.interval) if scenario.logs else None
        self._held: dict[str, float] = {}  # every setting, as it stands
        series = scenario.influent.series if scenario.influent else None
        self._change = self._window = NEVER  # when an event and the summary's window are next due
        self.feed = None
        if series is not None and (series.columns or scenario.follows_temperature):
            self.feed = TableFeed(series, scenario.follows_temperature, scenario.interval)
            self._write_feed = self.engine.writer(self.feed.names)
        self._stride: Stride | None = None
        if isinstance(self.engine, FusedEngine):
            self._stride = self.engine.strider(self.feed.names if self.feed else [], self.record.names)

    def start(self) -> None:
        """From the scenario's own starting state."""
        began = perf_counter()
        states, notes = self._outside.starting_state()
        self.notes += notes
        self.warnings += water_warnings(self.scenario)
        self._begin(0.0, states, self._planned(0.0), None, History())
        self.seconds["start"] = perf_counter() - began

    def resume(self, state: State) -> None:
        """From another run's state, with this scenario's values."""
        self._check(state)
        settings, fed = self._planned(state.time), [*(self.feed.names if self.feed else []), *self.scenario.logs]
        others = [name for name, value in settings.items() if state.settings.get(name, value) != value]
        if others := [name for name in others if name not in fed]:
            shown = ", ".join(f"{name} from {state.settings[name]:g} to {settings[name]:g}" for name in others[:6])
            more = f", and {len(others) - 6} more" if len(others) > 6 else ""
            self.warnings.append(f"This run changes values of the run that it continues: {shown}{more}.")
        self.notes.append(f"The run goes on from {state.source}, at day {state.time:g}.")
        self._begin(state.time, state.states, settings, state, History())

    def restore(self, state: State) -> None:
        """Back to a saved state and its values. Results go back with it, or start afresh if another run saved it."""
        self._check(state)
        owner, history = state.origin or (None, History())
        saved = {name: value for name, value in state.settings.items() if name in self.values}
        timed = set(self._timeline.keys)
        self._outside.check_restorable(state, self.values | saved)
        self.values |= {name: value for name, value in saved.items() if name not in timed}
        self.values |= {name: state.memory.get(f"{name}.base", self.values[name]) for name in timed}
        history = history if owner is self.record else History()
        self._begin(state.time, state.states, self._planned(state.time) | saved, state, history)

    def save(self) -> State:
        states = dict(zip(self._carried, self.read(self._carried).tolist(), strict=True))
        bases = {f"{key}.base": self.values[key] for key in self._timeline.keys}
        settings = {name: value for name, value in self._held.items() if not (self.feed and name in self.feed.names)}
        history = self.record, self.history()
        memory, fmus = self.engine.memory() | self.record.memory() | bases, self._outside.save()
        return State(self.time, states, settings, memory, fmus, origin=history, calendar=self.scenario.calendar)

    def history(self, failed: bool = False) -> History:
        return self.record.close(self.time, None if failed else self._read())

    def read(self, names: Sequence[str]) -> np.ndarray:
        key = tuple(names)
        if any(map(self._outside.owns, key)):
            return np.array([self._held[name] if self._outside.owns(name) else self.read([name])[0] for name in key])
        if key not in self._readers:
            self._readers[key] = self.engine.reader(names)
        return self._readers[key]()

    def set(self, values: Mapping[str, float]) -> None:
        """They hold until an event changes them."""
        self.values |= values
        self._hold(values)
        self._outside.sample(self.time)

    def close(self) -> None:
        self._outside.close()
        self.engine.close()

    def advance(self, until: float, on_row: Callable[[float], None] | None = None) -> None:
        if self.engine_name == "linked":
            _with_room(self._advance, until, on_row)
        else:
            self._advance(until, on_row)

    def _advance(self, until: float, on_row: Callable[[float], None] | None) -> None:
        interval, step, read, add = self.scenario.interval, self.engine.step, self._read, self.record.add
        began, time = perf_counter(), self.time
        row = math.floor((time + SAME_TIME) / interval) + 1
        most = min(_MOST_ROWS, int((until - time) / interval / _FEWEST_STRETCHES))
        try:
            while time < until - SAME_TIME:
                if self._stride is not None and (taken := self._take_stretch(self._stride, row, most, until)):
                    row, time = row + taken, self.time
                    if on_row is not None:
                        on_row(time)
                    continue
                row_time, turn = row * interval, min(self._turn, until)
                end = row_time if row_time < turn + SAME_TIME else turn
                step(time, end)
                self.time = time = end
                if self._turn < time + SAME_TIME:
                    self._take_turn()
                if end == row_time:
                    row += 1
                    add(time, read())
                    if on_row is not None:
                        on_row(time)
        finally:
            self.seconds["simulate"] += perf_counter() - began

    def _take_stretch(self, stride: Stride, row: int, most: int, until: float) -> int:
        """The rows from that one on, up to `most`, before anything but the influent is due. Returns their number."""
        interval = self.scenario.interval
        due = min(self._logged_until, self._change, self._window, self._outside.due, until)
        count = min(most, math.ceil((due - 2 * SAME_TIME) / interval) - row)
        if count < _FEWEST_ROWS:
            return 0
        rows = np.arange(row, row + count) * interval
        stretch = to_rows(self.time, rows) if self.feed is None else self.feed.stretch(self.time, rows)
        if stretch is None:
            return 0
        stride(stretch, self._keep_rows)
        if self.feed is not None:
            self._knot = self.feed.piece(self.time)[1]
        self._turn = min(self._knot, self._logged_until, self._change, self._window, self._outside.due)
        return int(stretch.reads.sum())

    def _keep_rows(self, times: np.ndarray, readings: np.ndarray) -> None:
        self.record.extend(times, readings)
        self.time = float(times[-1]) if len(times) else self.time

    def _planned(self, time: float) -> dict[str, float]:
        self._follow_logs(time)
        return self.values | self._timed(self._timeline.keys, time)

    def _follow_logs(self, time: float) -> dict[str, float]:
        """The logged settings from that time on. An event overrules a log for as long as it lasts."""
        if self._logs is None:
            self._logged_until = NEVER
            return {}
        piece, self._logged_until = self._logs.piece(time)
        logged = dict(zip(self._logs.names, piece, strict=True))
        self.values |= logged
        return logged | self._timed([key for key in self._timeline.keys if key in logged], time)

    def _timed(self, keys: Sequence[str], time: float) -> dict[str, float]:
        return self._timeline.values(keys, time, self.values.__getitem__)

    def _check(self, state: State) -> None:
        check_fits(state, self._carried)
        for item in self.scenario.plant.system.nonnegative:
            if state.states[item.name] < 2 * FLOOR:
                raise InputError(f"'{item.name}' is negative", Location(state.source), "Give a state that a run wrote.")

    def _begin(
        self,
        time: float,
        states: Mapping[str, float],
        settings: dict[str, float],
        saved: State | None,
        history: History,
    ) -> None:
        self.time, self._held, self._knot = time, dict(settings), NEVER
        fed = {}
        if self.feed is not None:
            piece, self._knot = self.feed.piece(time)
            fed = dict(zip(self.feed.names, piece.tolist(), strict=True))
        outside, fmus = self._outside, self._outside.usable(saved, settings)
        self.engine.begin(time, outside.engine_values(settings | fed, fmus), states, saved.memory if saved else {})
        outside.begin(time, settings, fmus)
        self.record.resume(history, saved.memory if saved else {})
        if history.first is None:
            self.record.add(time, self._read())
            self.record.mark("first", time, self._read())
        self._change, self._changing = self._timeline.next_change(time)
        opens = self.scenario.evaluate_from
        self._window = opens if opens > time + SAME_TIME else NEVER
        self._turn = min(self._knot, self._logged_until, self._change, self._window, outside.due)

    def _take_turn(self) -> None:
        """What is due now, besides a row: a table's next piece, an event, an outside FMU, or the summary's window."""
        soon = self.time + SAME_TIME
        if self._knot < soon and self.feed is not None:
            piece, self._knot = self.feed.piece(self.time)
            self._write_feed(piece)
        if self._logged_until < soon:
            self._hold(self._follow_logs(self.time))
        if self._change < soon:
            self._hold(self._timed(self._changing, self.time))
            self._change, self._changing = self._timeline.next_change(self.time)
        if self._outside.due < soon:
            self._outside.step(self.time)
        if self._window < soon:
            self.record.mark("window", self.time, self._read())
            self._window = NEVER
        self._turn = min(self._knot, self._logged_until, self._change, self._window, self._outside.due)

    def _hold(self, values: Mapping[str, float]) -> None:
        self._held |= values
        self._outside.set(values)
        if inside := self._outside.engine_values(values, {}):
            if (names := tuple(inside)) not in self._writers:
                self._writers[names] = self.engine.writer(names)
            self._writers[names](list(inside.values()))
