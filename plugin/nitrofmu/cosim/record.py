"""What a run has produced so far: its rows, and its totals at the three moments that a summary needs."""

from array import array
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from nitrofmu.blocks.tariff import COST, ENERGY_USES
from nitrofmu.blocks.unit import TOTAL
from nitrofmu.plant.assembly import PLANT, Plant

# The totals that are columns too. Rows are snapshots, so their mean is off where the air switches.
_CUMULATIVE = [*(f"{PLANT}.{TOTAL}{use}_energy" for use in ENERGY_USES), f"{PLANT}.{COST}energy"]


@dataclass(frozen=True)
class Snapshot:
    """The values of a run at one moment."""

    time: float
    values: dict[str, float]


@dataclass(frozen=True)
class History:
    """Never changes, so saved states can share it."""

    earlier: "History | None" = None
    times: bytes = b""
    rows: bytes | bytearray = b""
    first: Snapshot | None = None
    window: Snapshot | None = None  # where the summary's means begin
    now: Snapshot | None = None


class Record:
    """Takes readings of `names`: the columns of a row, then the totals."""

    def __init__(self, plant: Plant) -> None:
        variables = plant.block.variables
        self.results = [name for name, variable in variables.items() if variable.exposure == "result"]
        self.results += [name for name in _CUMULATIVE if plant.pipes and name in variables]
        self.alarms = [alarm.name for alarm in plant.alarms]
        self.totals = [total.name for total in plant.system.totals]
        self.names = self.results + self.alarms + self.totals
        self._width = len(self.results) + len(self.alarms)
        self._cumulative = {index: name for index, name in enumerate(self.results) if name in self.totals}
        self.resume(History(), {})

    def resume(self, history: History, memory: Mapping[str, float]) -> None:
        """Go on from there, with an engine whose totals start again from zero. `memory` is that of a saved state."""
        self.history, self._times, self._rows = history, array("d"), bytearray()
        self._last: tuple[float, bytes] | None = None
        self._carried = {name: history.now.values[name] for name in self.totals} if history.now else {}
        if not history.now and (before := self._cumulative_in(memory)):
            self._carried = dict.fromkeys(self.totals, 0.0) | before

    def memory(self) -> dict[str, float]:
        """What a saved state must hold, for the cumulative columns to go on."""
        return self._cumulative_in(self.history.now.values if self.history.now else {})

    def _cumulative_in(self, values: Mapping[str, float]) -> dict[str, float]:
        return {name: values[name] for name in self._cumulative.values() if name in values}

    def carried(self, name: str) -> float:
        """What a total had reached before the engine last started again."""
        return self._carried.get(name, 0.0)

    def add(self, time: float, reading: np.ndarray) -> None:
        self._last = time, reading.tobytes()
        self._times.append(time)
        if self._carried:
            reading = reading.copy()
            reading[list(self._cumulative)] += [self._carried[name] for name in self._cumulative.values()]
        self._rows += reading[: self._width].tobytes()

    def extend(self, times: np.ndarray, readings: np.ndarray) -> None:
        """As `add`, for a reading in each row. It may change them."""
        if len(times):
            self._last = float(times[-1]), readings[-1].tobytes()
            self._times.frombytes(times.tobytes())
            if self._carried:
                readings[:, list(self._cumulative)] += [self._carried[name] for name in self._cumulative.values()]
            self._rows += np.ascontiguousarray(readings[:, : self._width]).data

    def mark(self, name: str, time: float, reading: np.ndarray) -> None:
        values = dict(zip(self.names, reading.tolist(), strict=True))
        values |= {total: values[total] + carried for total, carried in self._carried.items()}
        self.history = replace(self.history, **{name: Snapshot(time, values)})  # type: ignore[arg-type]

    def close(self, time: float, reading: np.ndarray | None) -> History:
        """Everything up to this reading or, with none, up to the last row."""
        if reading is not None:
            self.mark("now", time, reading)
        elif self._last is not None:
            self.mark("now", self._last[0], np.frombuffer(self._last[1]))
        if self._times:
            self.history = replace(self.history, earlier=self.history, times=self._times.tobytes(), rows=self._rows)
            self._times, self._rows, self._last = array("d"), bytearray(), None
        return self.history

    def table(self, history: History) -> tuple[np.ndarray, np.ndarray]:
        """The times and the rows, ending with the moment `now`. The rows are read-only, as they may be shared."""
        assert history.now is not None
        chunks, chunk = [], history
        while chunk.earlier is not None:
            chunks.append(chunk)
            chunk = chunk.earlier
        times = np.frombuffer(b"".join(chunk.times for chunk in reversed(chunks)))
        rows = [np.frombuffer(chunk.rows).reshape(-1, self._width) for chunk in reversed(chunks)]
        if times[-1] < history.now.time:
            times = np.append(times, history.now.time)
            rows.append(np.array([list(history.now.values.values())[: self._width]]))
        whole = rows[0] if len(rows) == 1 else np.concatenate(rows)
        whole.flags.writeable = False
        return times, whole


class Window:
    """The rows from a time on. Each stands for the span up to the next."""

    def __init__(self, times: np.ndarray, columns: Mapping[str, np.ndarray], begin: float) -> None:
        self._rows = slice(min(int(np.searchsorted(times, begin - 1e-9)), max(len(times) - 2, 0)), None)
        self.columns = {name: values[self._rows] for name, values in columns.items()}
        self.times = times[self._rows]
        self._spans = np.diff(self.times, append=times[-1])

    def __getitem__(self, name: str) -> np.ndarray:
        return self.columns[name]

    def mean(self, values: np.ndarray) -> float:
        return float(np.average(values, weights=self._spans if self._spans.any() else None))
