"""The time of `nitrofmu fit` for three parameters and 500 points, as a user runs it. The target is 10 s."""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from fit_coverage import TRUTH, noisy_curves, true_curves, write_table

TARGET = 10.0
REPEATS = 3


def seconds(folder: Path, *arguments: str) -> float:
    """With an empty cache, from the start of the process to its report."""
    with tempfile.TemporaryDirectory() as cache:
        began = time.perf_counter()
        command, environment = [sys.executable, "-m", "nitrofmu", *arguments], os.environ | {"NITROFMU_CACHE": cache}
        subprocess.run(command, cwd=folder, env=environment, check=True, capture_output=True)
        return time.perf_counter() - began


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        truth = true_curves(500)
        write_table(folder / "curve.csv", truth["time"], noisy_curves("white", truth, seed=0))
        fit = ["fit", "urea", "curve.csv", "--estimate", ",".join(TRUTH), "--out", "fit"]
        fitting, running = (min(seconds(folder, *line) for _ in range(REPEATS)) for line in (fit, ["run", "urea"]))
        found = json.loads((folder / "fit" / "fit.json").read_text(encoding="utf-8"))
    for key, value in TRUTH.items():
        print(f"{key}: {found['parameters'][key]['value']:.4g}, true {value:g}")
    print(f"Fit from {found['search']['starts']} starts: {fitting:.1f} s, against a target of {TARGET:g} s")
    print(f"That is {fitting / running:.1f} times one 'nitrofmu run urea', which took {running:.1f} s")
    sys.exit(fitting > TARGET)


if __name__ == "__main__":
    main()
