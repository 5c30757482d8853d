"""The error of an SSP archive against the master's step, in ecos. Needs ecospy, from the `test` extra.

The reference is the fused engine at a tight tolerance. BSM1 gets a daily pattern, or it would stand still.
"""

import tempfile
from pathlib import Path

import numpy as np
from ecospy import EcosSimulation

import nitrofmu

DAYS, SAMPLE = 3, 1200  # the sample time is in seconds, and every step divides it
STEPS = (300, 120, 60, 20, 10)
RESULTS = ("effluent.S_NH", "effluent.S_NO3")
SCENARIOS = {
    "intermittent": "plant: intermittent",
    "bsm1": "plant: bsm1\nstart: steady\ninfluent: {diurnal: {flow: 30 %, strength: 15 %}}",
}


def in_ecos(archive: Path, step: int, samples: int) -> np.ndarray:
    rows = []
    with EcosSimulation(step, ssp_path=str(archive)) as simulation:
        simulation.init()
        for _ in range(samples):
            simulation.step(SAMPLE // step)
            rows.append([simulation.get_real(name.replace(".", "::")) for name in RESULTS])
        simulation.terminate()
    return np.array(rows)


def main() -> None:
    print("Largest error in g N/m3:", ", ".join(RESULTS))
    for name, keys in SCENARIOS.items():
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "case.yaml")
            path.write_text(f"format: 1\ndays: {DAYS}\ninterval: {SAMPLE} s\ntolerance: 1e-7\n{keys}\n")
            table = nitrofmu.run(path, engine="fused").table
            times = np.arange(SAMPLE, DAYS * 86400 + 1, SAMPLE) / 86400
            reference = np.column_stack([np.interp(times, table["time_d"], table[result]) for result in RESULTS])
            archive = nitrofmu.build(path, kind="ssp", out=folder).path
            for step in STEPS:
                errors = np.abs(in_ecos(archive, step, len(times)) - reference).max(axis=0)
                print(f"{name:12} {step:4} s", *(f"{error:7.3f}" for error in errors), flush=True)


if __name__ == "__main__":
    main()
