"""Tables as the pieces that a plant's inputs take: straight ones for the influent, and level ones for logs."""

import math
from bisect import bisect_right
from collections.abc import Sequence

import numpy as np

from nitrofmu.blocks.influent import SINCE, SLOPE
from nitrofmu.cosim.stretch import Stretch, through_table
from nitrofmu.inputs.influent import InfluentSeries
from nitrofmu.inputs.logs import Log
from nitrofmu.plant.flowsheet import INFLUENT
from nitrofmu.plant.scenario import TEMPERATURE
from nitrofmu.solver.stepper import SAME_TIME

# Files round their times, so a time this close to that of a result is taken to be it.
_ROUNDED = 1e-5  # d
_SAME_ROW = 1e-6  # d
_LONGEST_TREAD = 1 / 288  # d
_STRETCH = 8.0  # days of logs that are laid out at once


class TableFeed:
    """An influent table, as the settings that it changes during a run."""

    def __init__(self, series: InfluentSeries, with_temperature: bool, interval: float) -> None:
        self._series, self._interval = series, interval
        self._temperature = series.temperature if with_temperature else None
        own = [*series.columns, *(SLOPE + name for name in series.columns), SINCE] if series.columns else []
        self.names = [f"{INFLUENT}.{name}" for name in own]
        if with_temperature:
            self.names.append(TEMPERATURE)
        self._times: list[float] = [0.0, 0.0]

    def piece(self, time: float) -> tuple[np.ndarray, float]:
        """The values of `names` from that time on, and until when they hold."""
        time += SAME_TIME
        if not self._times[0] <= time < self._times[-1]:
            self._lay_out(time)
        index = bisect_right(self._times, time)
        return self._pieces[index - 1], self._times[index]

    def stretch(self, time: float, rows: np.ndarray) -> Stretch | None:
        """The steps to those of these rows that lie within the present pass through the table."""
        self.piece(time)
        rows = rows[rows < self._times[-1] - 2 * SAME_TIME]
        return through_table(time, rows, self._knots, self._pieces) if len(rows) else None

    def _lay_out(self, time: float) -> None:
        """The pass through the table that holds this time."""
        series = self._series
        own = np.append(series.time[series.time < series.period], series.period)
        passes = (self._snapped(own + (time // series.period + shift) * series.period) for shift in (0, 1, -1))
        times = next(times for times in passes if times[0] <= time < times[-1])

        def at_knots(columns: list[np.ndarray]) -> np.ndarray:
            return np.column_stack(columns).take(np.arange(len(times)), axis=0, mode="wrap")

        parts = []
        if series.columns:
            levels = at_knots(list(series.columns.values()))
            parts += [levels[:-1], np.diff(levels, axis=0) / np.diff(times)[:, None], times[:-1, None]]
        if self._temperature is not None:
            temperature = at_knots([self._temperature])
            parts.append((temperature[:-1] + temperature[1:]) / 2)
        self._knots, self._times, self._pieces = times, times.tolist(), np.hstack(parts)

    def _snapped(self, times: np.ndarray) -> np.ndarray:
        rows = np.round(times / self._interval) * self._interval
        return np.where(np.abs(rows - times) < min(_ROUNDED, np.diff(times).min() / 10), rows, times)


class LogFeed:
    """The logs of a scenario as values that hold for a while each.

    A straight line becomes steps that are centred on its values at the rows of the table and of the results, and
    between them. So each of those rows shows the line's own value, and the steps enclose the same area as the line.
    """

    def __init__(self, logs: Sequence[Log], interval: float) -> None:
        self.names = [log.key for log in logs]
        self._logs, self._tread = logs, interval / math.ceil(interval / _LONGEST_TREAD - 1e-9)
        self._times: list[float] = [0.0, 0.0]

    def piece(self, time: float) -> tuple[list[float], float]:
        """The values of `names` from that time on, and until when they hold."""
        time += SAME_TIME
        if not self._times[0] <= time < self._times[-1]:
            self._lay_out(_STRETCH * (time // _STRETCH))
        index = bisect_right(self._times, time)
        return self._pieces[index - 1], self._times[index]

    def _lay_out(self, begin: float) -> None:
        end = begin + _STRETCH
        steps = [self._steps(log, begin, end) for log in self._logs]
        times = _apart(np.concatenate([[begin], *(own[(own > begin) & (own < end)] for own, _ in steps)]))
        rows = np.column_stack([values[np.searchsorted(own, times + _SAME_ROW) - 1] for own, values in steps])
        changes = np.append(True, (rows[1:] != rows[:-1]).any(axis=1))
        self._times, self._pieces = [*times[changes].tolist(), end], rows[changes].tolist()

    def _steps(self, log: Log, begin: float, end: float) -> tuple[np.ndarray, np.ndarray]:
        """When each of a log's values begins to hold, and the values."""
        begin, end = begin - 2 * self._tread, end + 2 * self._tread
        first, last = np.searchsorted(log.time, [begin, end])
        rows = log.time[first:last]
        treads = np.round(rows / self._tread) * self._tread
        rows = np.where(np.abs(treads - rows) < _SAME_ROW, treads, rows)
        if not log.linear:
            return np.append(-np.inf, rows), np.append(log.values[max(first - 1, 0)], log.values[first:last])
        nodes = _apart(np.append(rows, self._tread * np.arange(begin // self._tread, end // self._tread + 1)))
        return np.append(-np.inf, (nodes[:-1] + nodes[1:]) / 2), log.at(nodes)


def _apart(times: np.ndarray) -> np.ndarray:
    times = np.sort(times)
    return times[np.append(True, np.diff(times) > _SAME_ROW)]
