"""Speed and memory against their targets, as ratios in one run. Needs the `benchmarks` extra, a compiler and Unix.

All times are processor times, which other work on the machine disturbs least.

python benchmarks/speed.py INFLUENT_DRY_CSV [--released FOLDER] [--only PART ...]
"""

import argparse
import json
import os
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import Any

import yaml

import nitrofmu
from nitrofmu.cosim.runner import Runner
from nitrofmu.files.catalog import shipped
from nitrofmu.plant.loading import load_scenario
from nitrofmu.solver.stepper import Stepper

RELEASE = "8c5f7f9"  # version 0.1
ROOT = Path(__file__).resolve().parents[1]
# For a child process of either version: each scenario's best time, loading and start included, once it is built.
EACH_SCENARIO = """
import json, sys, time, nitrofmu
def seconds(name, **options):
    began = time.process_time()
    nitrofmu.run(name, **options)
    return time.process_time() - began
found = {}
for name in sys.argv[2:]:
    found[f"{name}, fused"] = min(seconds(name, engine="fused") for _ in range(4))
    seconds(name, days=0.001)
    found[f"{name}, linked"] = seconds(name)
json.dump(found, open(sys.argv[1], "w"))
"""

Row = tuple[str, float, str, bool | None]


def processor_seconds(work: Callable[[], object]) -> float:
    """Of this process and of the compilers that it waits for."""

    def so_far() -> float:
        return time.process_time() + sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

    began = so_far()
    work()
    return so_far() - began


def stepping(runner: Runner) -> float:
    runner.start()
    return processor_seconds(lambda: runner.advance(runner.scenario.days))


def child(version: Path, *arguments: str, cache: str | None = None) -> tuple[float, float]:
    """Seconds and peak MB of a new Python process on that version, with an empty cache unless one is named."""
    with tempfile.TemporaryDirectory() as folder:
        own = {"NITROFMU_CACHE": cache or str(Path(folder, "cache")), "PYTHONPATH": str(version / "plugin")}
        environment = os.environ | own | {"OPENBLAS_NUM_THREADS": "1"}  # idle threads would count as work
        process = subprocess.Popen([sys.executable, *arguments], cwd=folder, env=environment, stdout=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        if status:
            raise RuntimeError(f"{arguments} failed")
        return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def commands(released: Path) -> Iterator[Row]:
    """First, because a child's peak memory counts this process's as it was at the fork."""
    seconds = min(child(ROOT, "-m", "nitrofmu", "--help")[0] for _ in range(5))
    yield "nitrofmu --help, s", seconds, "< 0.5", seconds < 0.5
    for name in ("intermittent", "bsm1"):
        seconds, _ = child(ROOT, "-m", "nitrofmu", "build", name, "--kind", "native")
        yield f"nitrofmu build {name} --kind native, empty cache, s", seconds, "< 10", seconds < 10
    run = "-m", "nitrofmu", "run", "intermittent"
    fused = *run, "--engine", "fused", "--days"
    with tempfile.TemporaryDirectory() as cache:
        child(released, *fused, "1", cache=cache)
        seconds, _ = child(ROOT, *fused, "1", cache=cache)
        yield "first fused run of intermittent, empty cache, s", seconds, "< 10", seconds < 10
        for label, arguments, used, rounds in (
            ("one fused day of intermittent, cached", (*fused, "1"), cache, 5),
            ("nitrofmu run intermittent, empty cache", run, None, 2),
            ("a fused year of it, with its files", (*fused, "365"), cache, 3),
        ):
            pairs = [[child(version, *arguments, cache=used) for version in (ROOT, released)] for _ in range(rounds)]
            (seconds, megabytes), (before, _) = (min(runs) for runs in zip(*pairs, strict=True))
            yield f"{label}, s", seconds, "", None
            yield "  against version 0.1", seconds / before, "< 0.5", seconds < 0.5 * before
            yield "  its memory, MB", megabytes, "< 500", megabytes < 500


def second_run(influent: str) -> Iterator[Row]:
    for name, options in {"intermittent": {}, "bsm1": {"influent": influent}}.items():
        nitrofmu.run(name, engine="fused", **options)
        wholes, parts = [], []
        for temperature in range(11, 20):
            given: dict[str, Any] = options | {"set": {"temperature": temperature}}
            wholes.append(processor_seconds(lambda name=name, given=given: nitrofmu.run(name, engine="fused", **given)))
            with closing(Runner(load_scenario(name, **given), "fused")) as runner:
                parts.append(stepping(runner))
        whole, allowed = 1000 * statistics.median(wholes), 1500 * statistics.median(parts) + 50
        yield f"a second fused run of {name}, with other values, ms", whole, f"< {allowed:.0f}", whole < allowed


def against_peer(influent: str) -> Iterator[Row]:
    """They take turns day by day, so that a slow spell of the machine falls on all. `fused` runs whole in each turn."""
    from peer import bsm1_peer_days

    scenario, peer, by_day, wholes = load_scenario("bsm1", influent=influent), 0.0, 0.0, []
    with closing(Runner(scenario, "linked")) as linked, closing(Runner(scenario, "fused")) as fused:
        linked.start()
        for day, seconds in enumerate(bsm1_peer_days(influent), 1):
            peer += seconds
            by_day += processor_seconds(partial(linked.advance, min(day, scenario.days)))
            wholes += [stepping(fused) for _ in range(3)]
        if linked.time < scenario.days:
            raise RuntimeError("the peer ran fewer days than we are to")
        start = min(processor_seconds(fused.start) for _ in range(5))
    yield "BSM1's 14 dry days in bsm2-python, s", peer, "", None
    for engine, seconds, target in ("linked", by_day, 4), ("fused", statistics.mean(wholes), 600):
        yield f"  {engine}, s", seconds, "", None
        yield f"  {engine}, times as fast", peer / seconds, f"> {target}", peer / seconds > target
    yield "BSM1's steady state, ms", 1000 * start, "< 50", start < 0.05


def scenarios(released: Path) -> Iterator[Row]:
    names, found = sorted(path.stem for path in (released / "scenarios").glob("*.yaml")), []
    with tempfile.TemporaryDirectory() as folder:
        for version in ROOT, released:
            child(version, "-c", EACH_SCENARIO, str(Path(folder, "seconds.json")), *names)
            found.append(json.loads(Path(folder, "seconds.json").read_text(encoding="utf-8")))
    for label, seconds in found[0].items():
        yield f"{label}, against version 0.1", seconds / found[1][label], "< 1", seconds < found[1][label]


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


def tries(scenario: Any) -> int:
    """The solver's steps, refused ones too. They are counted on its Python twin, which takes the same ones."""
    count, plain = 0, Stepper._try

    def counted(*arguments: Any) -> Any:
        nonlocal count
        count += 1
        return plain(*arguments)

    with closing(Runner(scenario, "interpreted")) as runner:
        runner.start()
        Stepper._try = counted  # type: ignore[method-assign,assignment]
        try:
            runner.advance(scenario.days)
        finally:
            Stepper._try = plain  # type: ignore[method-assign]
    return count


def scaling(influent: str) -> Iterator[Row]:
    sizes = (1, 5), (1, 10), (1, 20), (1, 50), (10, 5)
    runners: dict[tuple[int, int], Runner] = {}
    cache = Path(os.environ["NITROFMU_CACHE"])

    def build(size: tuple[int, int], turn: int) -> None:
        os.environ["NITROFMU_CACHE"] = str(cache / f"turn{turn}")
        plant = plant_of(*size) | {"description": f"Turn {turn}, so that it is not remembered"}
        runners[size] = Runner(load_scenario({"plant": plant}, influent=influent, days=7), "fused")

    # They take turns, so that a slow spell of the machine falls on all.
    builds = [{size: processor_seconds(partial(build, size, turn)) for size in sizes} for turn in range(3)]
    steps = {size: tries(runner.scenario) for size, runner in runners.items()}
    rounds = [{size: stepping(runner) / steps[size] for size, runner in runners.items()} for _ in range(15)]
    for trains, tanks in list(runners)[1:]:
        size, most = (trains, tanks), trains * tanks / 5
        step, built = (statistics.median(each[size] / each[1, 5] for each in turns) for turns in (rounds, builds))
        yield f"{trains} x {tanks} tanks against 5: a step's time", step, f"< {most:g}", step < most
        yield "  the build's time", built, f"< {most:g}", built < most
        yield "  the number of steps", steps[size] / steps[1, 5], "", None
    for runner in runners.values():
        runner.close()
    long, short = (Runner(load_scenario("bsm1", influent=influent, days=days), "fused") for days in (140, 14))
    with closing(long), closing(short):
        times = statistics.median(stepping(long) / stepping(short) for _ in range(7))
    yield "140 days of bsm1 against 14, times as long", times, "< 12", times < 12


def unpacked_release(folder: Path) -> Path:
    archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True, check=True).stdout
    folder.mkdir()
    subprocess.run(["tar", "-x"], cwd=folder, input=archive, check=True)
    return folder


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("influent")
    parser.add_argument("--released", type=Path, help="A copy of version 0.1. Default: from this clone's history.")
    parser.add_argument("--only", nargs="+", choices=["commands", "scenarios", "second-run", "peer", "scaling"])
    arguments, missed = parser.parse_args(), 0
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["NITROFMU_CACHE"] = str(Path(scratch, "cache"))
        released = (arguments.released or unpacked_release(Path(scratch, "released"))).resolve()
        parts = {"commands": commands(released), "scenarios": scenarios(released)}
        parts |= {"second-run": second_run(arguments.influent), "peer": against_peer(arguments.influent)}
        parts |= {"scaling": scaling(arguments.influent)}
        for name in arguments.only or parts:
            for label, value, target, met in parts[name]:
                verdict = "" if met is None else "met" if met else "MISSED"
                print(f"{label:<66}{value:>9.3g}  {target:<7}{verdict}", flush=True)
                missed += met is False
    return int(missed > 0)


if __name__ == "__main__":
    sys.exit(main())
