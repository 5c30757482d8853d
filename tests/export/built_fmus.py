"""Shipped FMUs, each built once, and the importers that run them."""

import json
import os
import shutil
import subprocess
import sys
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import pandas as pd
import pytest
from fmpy import read_model_description

import nitrofmu
from export.native_blocks import unavailable
from nitrofmu.export.python_fmu import pythonfmu_runs_here

PAPERS = ["urea", "nitrification", "starvation", "denitrification"]
needs_pythonfmu = pytest.mark.skipif(not pythonfmu_runs_here(), reason="pythonfmu has no binary for this platform")

_LIBCOSIM = """
import json, sys
from libcosimpy.CosimExecution import CosimExecution
from libcosimpy.CosimObserver import CosimObserver
from libcosimpy.CosimSlave import CosimLocalSlave

path, step, steps, references = json.loads(sys.argv[1])
execution, observer = CosimExecution.from_step_size(round(step * 1e9)), CosimObserver.create_last_value()
slave = CosimLocalSlave(path, "model")
index = execution.add_local_slave(slave)
assert index >= 0 and execution.add_observer(observer) and execution.step(steps)
print("outputs:", json.dumps(observer.last_real_values(index, references)), flush=True)
"""


def built(name, kind="python", fmi=2):
    return _built(name, kind, fmi)


@cache
def _built(name, kind, fmi):
    out = Path(os.environ["NITROFMU_CACHE"]).with_name(f"built-{kind}-{fmi}")
    return str(nitrofmu.build(name, out=out, kind=kind, fmi=fmi).path)


def variables(path, causality=None):
    listed = read_model_description(path).modelVariables
    return {item.name: item for item in listed if causality in (None, item.causality)}


def last_row(result):
    return {name: result[name][-1] for name in result.dtype.names if name != "time"}


def in_child(script, *arguments, **environment):
    """What a Python script prints. It must exit with 0, so a crash on the way out counts."""
    line = [sys.executable, "-c", script, *map(str, arguments)]
    done = subprocess.run(line, capture_output=True, text=True, timeout=600, env=os.environ | environment)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def libcosim_outputs(path, step, steps):
    """The outputs after that many steps."""
    if not find_spec("libcosimpy"):
        unavailable("libcosimpy is not installed")
    outputs = variables(path, "output")
    request = json.dumps([path, step, steps, [item.valueReference for item in outputs.values()]])
    printed = in_child(_LIBCOSIM, request).partition("outputs:")[2].splitlines()[0]
    return dict(zip(outputs, json.loads(printed), strict=True))


def run_ecos(path, step, stop, folder):
    """The table that the ecos program writes, to six decimals. It has no Python, and gets an empty environment."""
    package = find_spec("ecospy")
    if not package or sys.platform != "linux":
        unavailable("ecospy's Linux program is not installed")
    program = Path(shutil.copy(Path(package.origin).with_name("binaries") / "ecos", folder))
    program.chmod(0o755)  # the wheel does not mark it as a program
    line = [program, "simulate", "--path", path, "--stepSize", str(step), "--stopTime", str(stop), "--noParallel"]
    done = subprocess.run(line, cwd=folder, env={}, capture_output=True, text=True, timeout=600)
    if "error while loading shared libraries" in done.stderr:
        unavailable(done.stderr)
    assert done.returncode == 0, done.stdout + done.stderr
    return pd.read_csv(folder / f"{Path(path).stem}.csv", skipinitialspace=True)


def ecos_outputs(path, step, steps, folder):
    rows = run_ecos(path, step, step * steps, folder).set_index("iterations")
    return {name: rows.loc[steps, f"instance::{name}[REAL]"] for name in variables(path, "output")}
