"""Finds a C compiler, and turns sources into a shared library with it."""

import hashlib
import os
import shlex
import subprocess
import sys
import tempfile
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import fmpy
import numpy as np

from nitrofmu.export.native.platforms import Platform, host_platform
from nitrofmu.export.native.sources import EQUATIONS, RARELY_RUN
from nitrofmu.files.errors import SimulationError

FMI_HEADERS = Path(fmpy.__file__).with_name("c-code")
_INSTALL_EXTRA = "pip install 'nitrofmu[native]'"
# None of these changes a result. Without contraction, only the printed source decides what is rounded.
_FLAGS = ["-std=c99", "-fvisibility=hidden", "-ffp-contract=off", "-fno-math-errno", "-fno-trapping-math", "-g0"]
_UNPREFIXED = ["-DFMI2_OVERRIDE_FUNCTION_PREFIX", "-DFMI3_OVERRIDE_FUNCTION_PREFIX"]
_VECTORS, _JOINED = ("rosenbrock.c", "tiles.c"), "joined.c"
_MOST_JOBS = 8
_SHOWN_CHARACTERS = 1500


def can_compile() -> bool:
    return bool(system_compiler() or _zig(host_platform()))


def system_compiler() -> list[str]:
    """The command of $CC or of the system's compiler, or an empty list."""
    return list(_first_that_runs(os.environ.get("CC", ""), os.environ.get("PATH", "")))


def can_cross_compile() -> bool:
    return find_spec("ziglang") is not None


def compiler_for(target: Platform, portable: bool = False) -> list[str]:
    """`portable` prefers Zig also for this machine: the system's compiler ties a binary to the system's C library."""
    if target == host_platform():
        command = (_zig(target) if portable else []) or system_compiler() or _zig(target)
        missing = f"a native FMU needs a C compiler, and none was found. Install gcc or clang, or run: {_INSTALL_EXTRA}"
    else:
        command = _zig(target)
        missing = f"a binary for {target} needs the Zig cross-compiler. Run: {_INSTALL_EXTRA}"
    if not command:
        raise SimulationError(missing)
    return command


def own_processor_flags() -> list[str]:
    """For a binary that never leaves this machine. AVX2 and FMA save a third of the instructions."""
    extensions = np.show_config(mode="dicts").get("SIMD Extensions", {})
    has = {*extensions.get("baseline", ()), *extensions.get("found", ())}
    # On Windows, gcc does not align the stack for AVX.
    return ["-mavx2", "-mfma"] if ("X86_V3" in has or {"AVX2", "FMA3"} <= has) and os.name != "nt" else []


def compile_library(
    sources: Mapping[str, str], name: str, target: Platform, portable: bool = False, tuning: Sequence[str] = ()
) -> bytes:
    """Every path that the compiler sees is relative, so the bytes do not depend on where it ran.

    `tuning` are further flags for the compiler.
    """
    compiler, library = compiler_for(target, portable), name + target.suffix
    flags = _FLAGS if target.system == "windows" else [*_FLAGS, "-fPIC"]
    # Zig keeps objects by source and flags, and can take another build's header of the same name for this one's.
    flags = [*flags, *_UNPREFIXED, "-DSOURCES_" + hashlib.sha256("".join(sources.values()).encode()).hexdigest()[:32]]
    units = [unit for unit in sources if unit.endswith(".c")]
    # Each small file costs the compiler's start and the system's headers, so they are compiled as one.
    small = [unit for unit in units if not unit.startswith((EQUATIONS, RARELY_RUN, *_VECTORS))]
    sources = {**sources, _JOINED: "".join(f'#include "{unit}"\n' for unit in small)}
    units = [_JOINED, *sorted((unit for unit in units if unit not in small), key=lambda unit: -len(sources[unit]))]
    objects = [unit[:-1] + "o" for unit in units]
    commands = [
        [*compiler, *flags, *tuning, _optimisation(unit), "-c", unit, "-o", product]
        for unit, product in zip(units, objects, strict=True)
    ]
    try:
        with tempfile.TemporaryDirectory(prefix="nitrofmu-") as folder:
            headers = {path.name: path.read_bytes() for path in FMI_HEADERS.glob("fmi[23]*.h")}
            for file, content in (headers | {file: text.encode() for file, text in sources.items()}).items():
                Path(folder, file).write_bytes(content)
            with ThreadPoolExecutor(min(_MOST_JOBS, os.cpu_count() or 1)) as pool:
                list(pool.map(lambda command: _run(command, folder), commands))
            _run([*compiler, "-shared", "-O2", "-s", "-o", library, *objects, "-lm"], folder)
            return Path(folder, library).read_bytes()
    except OSError as error:
        raise SimulationError(f"cannot compile in {tempfile.gettempdir()}: {error.strerror}.") from error


def _optimisation(unit: str) -> str:
    if unit.startswith(RARELY_RUN):
        return "-O0"
    if unit.startswith(EQUATIONS):
        return "-Og"  # on straight-line code as quick to run as -O1, and twice as quick to compile
    return "-O3" if unit in _VECTORS else "-O1"


def _run(command: Sequence[str], folder: str) -> None:
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    if done.returncode:
        output = (done.stderr + done.stdout).strip()[:_SHOWN_CHARACTERS]
        hint = "Set CC to a compiler that works, such as gcc or clang."
        raise SimulationError(f"the C compiler failed: {shlex.join(command)}\n{output}\n{hint}")


def _zig(target: Platform) -> list[str]:
    if not can_cross_compile():
        return []
    return [sys.executable, "-m", "ziglang", "cc", "-target", target.zig_target, "-fno-sanitize=undefined"]


@cache
def _first_that_runs(chosen: str, path: str) -> tuple[str, ...]:
    """`path` only keys the cache. Being on it is not enough: macOS has a `cc` that merely offers to install one."""
    for candidate in filter(None, (chosen, "cc", "gcc", "clang")):
        try:
            command = [candidate] if os.path.isfile(candidate) else shlex.split(candidate, posix=os.name != "nt")
            if subprocess.run([*command, "--version"], capture_output=True).returncode == 0:
                return tuple(command)
        except (OSError, ValueError):
            continue
    return ()
