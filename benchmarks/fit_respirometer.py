"""Fit two-step nitrification, oxygen constants included, to real respirometer samples.

    python benchmarks/fit_respirometer.py respirometer_nitrogen_samples.txt [OUT]

The file is Timothy Van Daele's (pyideas, MIT licence): six ammonium spikes in one vessel at 20 degC, each at its own
DO set-point, with six samples of each. Every spike is an experiment that starts at its first sample. The biomass was
not measured, so the growth rates and yields stay fixed and the two populations are estimated in their place.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
import yaml

import nitrofmu
from nitrofmu.inputs.tables import read_table

COLUMNS = {"columns": ["time", "DO", "NH4", "NO2", "NO3"], "units": {"time": "d"}}
SHARED = ["start.X_AOB", "start.X_NOB", "K_O_AOB", "K_O_NOB", "K_S_NO2"]
PROBE_OFFSET = 0.28  # g O2/m3, which the data's author subtracts; the probe's log never falls below it
HOLDING = 1e7  # 1/d: a kLa that holds the DO at the saturation value


def experiments(samples: Path, offset: float) -> dict:
    table = read_table(samples, {"S_O": "g O2/m3"}, COLUMNS)
    listed = {}
    for setpoint in dict.fromkeys(table.columns["S_O"].tolist()):
        times, oxygen = table.time[table.columns["S_O"] == setpoint].tolist(), max(setpoint - offset, 0.0)
        listed[f"DO {setpoint:g}"] = {
            "from": times[0],
            "to": times[-1],
            "set": {"start.S_O": oxygen, "tank.S_O_sat": oxygen, "tank.kla": HOLDING if oxygen else 0},
            "estimate": ["start.S_NH", "start.S_NO2", "start.S_NO3"],
        }
    conditions = {"nitrification.set": "plant", "temperature": 20, "tank.pH": 7.45}  # the pH is that of the log
    return {"format": 1, "data": str(samples.resolve()), "read": COLUMNS, "set": conditions, "experiments": listed}


def fit_samples(samples: Path, offset: float, out: Path | None = None, starts: int | None = None) -> nitrofmu.FitResult:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "spikes.yaml")
        path.write_text(yaml.safe_dump(experiments(samples, offset), sort_keys=False), encoding="utf-8")
        return nitrofmu.fit("nitrification", path, SHARED, outputs="NH4,NO2,NO3", out=out, starts=starts)


def main() -> None:
    for label, offset in (("corrected", PROBE_OFFSET), ("as-written", 0.0)):
        result = fit_samples(Path(sys.argv[1]), offset, Path(sys.argv[2], label) if sys.argv[2:] else None)
        print(f"\nDO {label}: {'converged' if result.converged else 'NOT CONVERGED'}")
        for name in SHARED:
            print("  {:<12}{value:>9.3g}  ({low:.3g} to {high:.3g}) {unit}".format(name, **result.parameters[name]))
        for output, rows in result.table.groupby("output"):
            error = np.sqrt(np.mean(rows.residual**2))
            print(f"  {output:<12}RMS error {error:.2f} g N/m3, R² {1 - error**2 / np.var(rows.measured):.3f}")
        for warning in result.warnings:
            print(f"  Warning: {warning}")


if __name__ == "__main__":
    main()
