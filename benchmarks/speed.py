"""Speed and memory of both engines against their targets. Needs the `benchmarks` extra and a compiler.

python benchmarks/speed.py INFLUENT_DRY_CSV
"""

import os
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
        seconds, megabytes = child("-c", year, cache=cache)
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


def tanks_in_series(count: int) -> dict[str, Any]:
    """BSM1's volume in so many aerated tanks, with an ideal clarifier so that the tanks are most of the work."""
    plant = yaml.safe_load(shipped("plant")["bsm1"].read_text(encoding="utf-8"))
    tanks = {f"tank{n}": {"type": "tank", "volume": 6000 / count, "kla": 150} for n in range(count)}
    clarifier = {"type": "ideal_clarifier", "volume": 6000, "return_ratio": 1, "waste_flow": 385}
    pipes = [" -> ".join(["influent", *tanks, "clarifier", "effluent"]), "clarifier.underflow -> tank0"]
    return plant | {"units": tanks | {"clarifier": clarifier}, "pipes": [*pipes, "clarifier.waste -> waste"]}


def scaling(influent: str) -> Iterator[Row]:
    def seconds(scenario: Any, days: float) -> float:
        return best(3, lambda: stage("simulate", scenario, days=days, influent=influent, engine="fused"))

    ratio = seconds({"plant": tanks_in_series(50)}, 14) / seconds({"plant": tanks_in_series(5)}, 14)
    yield "50 tanks against 5, times as long", ratio, "< 12", ratio < 12
    ratio = seconds("bsm1", 140) / seconds("bsm1", 14)
    yield "140 days against 14, times as long", ratio, "< 12", ratio < 12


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
