"""A Monte Carlo study of `intermittent`, 14 days a case, each from its own cyclic state.

    python benchmarks/sweep.py [CASES]

It runs the whole command on one worker and on two, and a tenth of the cases on two for the memory. Times include the
start and the report, but not the one compilation. It needs Linux, and psutil, which the `studies` extra brings.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil

VARY = {
    "temperature": "uniform(8, 20)",
    "aeration.aerated_fraction": "uniform(0.45, 0.8)",
    "wastage.target": "uniform(15, 45)",
    "influent.flow_factor": "normal(1, 0.1, 0.7, 1.3)",
    "influent.strength": "lognormal(1, 0.1)",
}
MOST_SECONDS, LEAST_SPEED_UP, MOST_GROWTH = 600.0, 1.7, 1.15


def study(cases: int, workers: int) -> tuple[float, float, float]:
    """Seconds, and the peak megabytes of the main process and of the largest worker."""
    with tempfile.TemporaryDirectory() as folder:
        line = [sys.executable, "-m", "nitrofmu", "sweep", "intermittent", "--days", "14", "--engine", "fused"]
        line += ["--samples", str(cases), "--workers", str(workers), "--out", folder]
        line += [word for key, values in VARY.items() for word in ("--vary", f"{key}={values}")]
        began, worker = time.perf_counter(), 0
        process = psutil.Popen(line, stdout=subprocess.DEVNULL)
        while not (ended := os.wait4(process.pid, os.WNOHANG))[0]:
            with suppress(psutil.Error):
                worker = max([worker, *(child.memory_info().rss for child in process.children())])
            time.sleep(0.1)
        seconds, (_, status, usage) = time.perf_counter() - began, ended
        if status or json.loads(Path(folder, "sweep.json").read_text(encoding="utf-8"))["failed"]:
            raise RuntimeError("the study or some of its cases failed, so its time means nothing")
    return seconds, usage.ru_maxrss * 1024 / 1e6, worker / 1e6


def main() -> int:
    cases = int(sys.argv[1]) if sys.argv[1:] else 1000
    study(2, 1)
    runs = []
    for count, workers in ((cases, 1), (cases, 2), (max(cases // 10, 2), 2)):
        runs.append(study(count, workers))
        print("{:,} cases on {}: {:.1f} s; main {:.0f} MB, worker {:.0f} MB".format(count, workers, *runs[-1]))
    one, two, few = runs
    for_thousand, speed_up = two[0] * 1000 / cases, one[0] / two[0]
    growth = max(two[1] / few[1], two[2] / few[2])
    checks = {
        f"Two workers take {for_thousand:.0f} s per 1,000 cases (under {MOST_SECONDS:g})": for_thousand < MOST_SECONDS,
        f"They are {speed_up:.2f} times as fast as one (at least {LEAST_SPEED_UP})": speed_up >= LEAST_SPEED_UP,
        f"Ten times the cases take {growth:.2f} times the memory (at most {MOST_GROWTH})": growth <= MOST_GROWTH,
    }
    for text, passed in checks.items():
        print(f"{'pass' if passed else 'MISS'}: {text}")
    return 0 if all(checks.values()) else 1


if __name__ == "__main__":
    sys.exit(main())
