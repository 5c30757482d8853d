"""What a fit gives: values with their intervals, and the model beside each measured series."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from nitrofmu.files.document import FORMAT
from nitrofmu.files.version import __version__

if TYPE_CHECKING:
    import pandas as pd

ESTIMATES = ("Parameter", "Value", "Unit", "95 % interval", "First guess")
SCORES = ("Experiment", "Output", "Use", "Values", "R²", "RMS error", "Unit")
COLUMNS = ("experiment", "output", "unit", "time_d", "measured", "model", "residual")


@dataclass(frozen=True)
class Comparison:
    """One measured series and the fitted model, at the same times and as a smooth `curve` of times and values."""

    experiment: str
    output: str
    unit: str
    held_out: bool
    time: np.ndarray
    measured: np.ndarray
    modelled: np.ndarray
    curve: tuple[np.ndarray, np.ndarray]

    @property
    def residuals(self) -> np.ndarray:
        return self.measured - self.modelled

    @property
    def rmse(self) -> float:
        return float(np.sqrt(np.mean(self.residuals**2)))

    @property
    def r2(self) -> float:
        """Not a number where the measurements do not vary."""
        return float(1 - self.rmse**2 / self.measured.var()) if np.ptp(self.measured) else np.nan


@dataclass(frozen=True, eq=False)
class FitResult:
    """`parameters` maps each name to its `value`, `unit`, and the `low` and `high` ends of its 95 % interval.

    `table` has the measured and modelled values, and `summary` all that `fit.json` holds.
    """

    parameters: dict[str, dict[str, Any]]
    converged: bool
    warnings: list[str]
    notes: list[str] = field(repr=False)
    _correlation: np.ndarray = field(repr=False)
    _comparisons: list[Comparison] = field(repr=False)
    _search: dict[str, Any] = field(repr=False)
    _repeat: dict[str, Any] = field(repr=False)

    @property
    def table(self) -> "pd.DataFrame":
        import pandas as pd

        return pd.DataFrame(value_rows(self), columns=list(COLUMNS))

    @property
    def summary(self) -> dict[str, Any]:
        experiments: dict[str, Any] = {}
        for item in self._comparisons:
            outputs = experiments.setdefault(item.experiment, {"held_out": item.held_out, "outputs": {}})["outputs"]
            outputs[item.output] = {"values": len(item.time), "r2": item.r2, "rmse": item.rmse, "unit": item.unit}
        names = list(self.parameters)
        rows = (dict(zip(names, row, strict=True)) for row in self._correlation.tolist())
        return {
            "format": FORMAT,
            "converged": self.converged,
            "parameters": self.parameters,
            "correlation": dict(zip(names, rows, strict=True)),
            "experiments": experiments,
            "search": self._search,
            "warnings": self.warnings,
            "notes": self.notes,
            "repeat": {"version": __version__, **self._repeat},
        }


def estimate_rows(result: FitResult) -> list[list[Any]]:
    """Under `ESTIMATES`."""
    rows = []
    for name, item in result.parameters.items():
        sought = result._search["unknowns"][name]
        open_ended = [item["low"], item["high"]] == sought["bounds"]
        interval = "not determined" if open_ended else f"{item['low']:.4g} to {item['high']:.4g}"
        rows.append([name, item["value"], "" if item["unit"] == "1" else item["unit"], interval, sought["guess"]])
    return rows


def score_rows(result: FitResult) -> list[list[Any]]:
    """Under `SCORES`."""
    return [
        [c.experiment, c.output, "held out" if c.held_out else "fitted", len(c.time), c.r2, c.rmse, c.unit]
        for c in result._comparisons
    ]


def value_rows(result: FitResult) -> list[list[Any]]:
    """Under `COLUMNS`."""
    return [
        [item.experiment, item.output, item.unit, *numbers]
        for item in result._comparisons
        for numbers in np.column_stack([item.time, item.measured, item.modelled, item.residuals]).tolist()
    ]
