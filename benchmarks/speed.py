"""Speed and memory of both engines against their targets. Needs the `benchmarks` extra and a compiler.

python benchmarks/speed.py INFLUENT_DRY_CSV
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import yaml
from peer import bsm1_peer_seconds

import nitrofmu
from nitrofmu.files.catalog import shipped

Row = tuple[str, float, str, bool | None]


def best(runs: int, measure: Callable[[], float]) -> float:
    return min(measure() for _ in range(runs))


def stage(name: str, scenario: Any, **options: Any) -> float:
    return float(nitrofmu.run(scenario, **options).summary["seconds"][name])


def child(*arguments: str, cache: str | None = None) -> tuple[float, float]:
    """Seconds and peak MB of a new Python process, with its own cache if one is named."""
    with tempfile.TemporaryDirectory() as folder:
        environment = os.environ | {"NITROFMU_CACHE": cache or str(Path(folder, "cache"))}
        began = time.perf_counter()
        process = subprocess.Popen([sys.executable, *arguments], cwd=folder, env=environment, stdout=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        if status:
            raise RuntimeError(f"{arguments} failed")
        return time.perf_counter() - began, usage.ru_maxrss / 1024


def commands() -> Iterator[Row]:
    """First, because a child's peak memory counts this process's as it was at the fork."""
    seconds = best(5, lambda: child("-m", "nitrofmu", "--help")[0])
    yield "nitrofmu --help, s", seconds, "< 0.5", seconds < 0.5
    seconds, megabytes = child("-m", "nitrofmu", "run", "intermittent")
    yield "nitrofmu run intermittent, empty cache, s", seconds, "< 30", seconds < 30
    yield "  its memory, MB", megabytes, "< 500", megabytes < 500
    for name in ("intermittent", "bsm1"):
        seconds, _ = child("-m", "nitrofmu", "build", name, "--kind", "native")
        yield f"nitrofmu build {name} --kind native, empty cache, s", seconds, "< 10", seconds < 10
    with tempfile.TemporaryDirectory() as cache:
        fused = "-m", "nitrofmu", "run", "intermittent", "--engine", "fused", "--days"
        seconds, _ = child(*fused, "1", cache=cache)
        yield "first fused run of intermittent, empty cache, s", seconds, "< 10", seconds < 10
        year = "import nitrofmu; nitrofmu.run('intermittent', engine='fused', days=365)"
        seconds, megabytes = min(child("-c", year, cache=cache) for _ in range(3))
        yield "a year of intermittent from Python, imports included, s", seconds, "< 5", seconds < 5
        yield "  its memory, MB", megabytes, "< 500", megabytes < 500
        seconds, megabytes = child(*fused, "365", cache=cache)
        yield "  as a command that also writes 105,121 rows and the report, s", seconds, "", None
        yield "  its memory, MB", megabytes, "< 500", megabytes < 500


def against_peer(influent: str) -> Iterator[Row]:
    peer = bsm1_peer_seconds(influent)
    yield "BSM1's 14 dry days in bsm2-python, s", peer, "", None
    for engine, runs, target in ("linked", 2, 1), ("fused", 5, 100):
        seconds = best(runs, lambda engine=engine: stage("simulate", "bsm1", influent=influent, engine=engine))
        yield f"  {engine}, s", seconds, "", None
        yield f"  {engine}, times as fast", peer / seconds, f"> {target}", peer / seconds > target
    seconds = best(5, lambda: stage("start", "bsm1", days=0.01, engine="fused"))
    yield "BSM1's steady state, ms", 1000 * seconds, "< 50", seconds < 0.05


def plant_of(trains: int, tanks: int) -> dict[str, Any]:
    """BSM1's volume in equal trains of aerated tanks. Ideal clarifiers leave most of the work to the tanks."""
    plant = yaml.safe_load(shipped("plant")["bsm1"].read_text(encoding="utf-8"))
    clarifier = {"type": "ideal_clarifier", "volume": 6000 / trains}
    clarifier |= {"return_flow": 18446 / trains, "waste_flow": 385 / trains}
    units, pipes, source = {}, [], "influent"
    for train in range(trains):
        row, end, feed = [f"tank{train}_{n}" for n in range(tanks)], f"clarifier{train}", source
        units |= {name: {"type": "tank", "volume": 6000 / trains / tanks, "kla": 150} for name in row}
        units[end] = clarifier
        if train < trains - 1:
            units[f"share{train}"] = {"type": "splitter", "fraction": 1 / (trains - train)}
            pipes.append(f"{source} -> share{train}")
            source, feed = f"share{train}", f"share{train}.side"
        pipes += [" -> ".join([feed, *row, end, "effluent"]), f"{end}.underflow -> {row[0]}", f"{end}.waste -> waste"]
    return plant | {"units": units, "pipes": pipes}


def scaling(influent: str) -> Iterator[Row]:
    def ratio(*runs: tuple[Any, float]) -> float:
        """The two take turns, so that a slow spell of the machine falls on both."""
        options = {"influent": influent, "engine": "fused"}
        rounds = [[stage("simulate", scenario, days=days, **options) for scenario, days in runs] for _ in range(7)]
        return statistics.median(large / small for large, small in rounds)

    five = {"plant": plant_of(1, 5)}, 14
    for label, runs in {
        "140 days of bsm1 against 14": [("bsm1", 140), ("bsm1", 14)],
        "10 tanks in series against 1": [({"plant": plant_of(1, count)}, 14) for count in (10, 1)],
        "50 tanks in series against 5": [({"plant": plant_of(1, 50)}, 14), five],
        "ten trains of 5 tanks against one": [({"plant": plant_of(10, 5)}, 14), five],
    }.items():
        times = ratio(*runs)
        yield f"{label}, times as long", times, "< 12", times < 12


def main(influent: str) -> int:
    missed = 0
    for rows in commands(), against_peer(influent), scaling(influent):
        for label, value, target, met in rows:
            print(
                f"{label:<66}{value:>9.3g}  {target:<7}{'' if met is None else 'met' if met else 'MISSED'}", flush=True
            )
            missed += met is False
    return int(missed > 0)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]) if len(sys.argv) == 2 else __doc__)
