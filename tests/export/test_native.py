"""Native FMUs of small blocks, against closed forms and their Python twins."""

import math
import re
import shutil
import struct
from contextlib import closing
from importlib.util import find_spec
from xml.etree.ElementTree import fromstring

import casadi as ca
import numpy as np
import pytest
from fmpy import extract, instantiate_fmu, read_model_description, simulate_fmu
from fmpy.fmi1 import FMICallException
from fmpy.validation import validate_fmu
from scipy.linalg import expm

from export.native_blocks import (
    AWKWARD,
    DAY,
    files_of,
    stateless,
    switched_tank,
    table_of,
    timed_tank,
    unavailable,
    written,
)
from nitrofmu.cosim.instance import Instance
from nitrofmu.export.native import can_compile, compiler, native_fmu_files, native_fmu_folder, routines
from nitrofmu.export.native.platforms import binary_files, host_platform, platform_named
from nitrofmu.export.python_fmu import python_fmu_folder, pythonfmu_runs_here
from nitrofmu.export.variables import VariableTable
from nitrofmu.files.errors import InputError, SimulationError
from nitrofmu.model.block import Block, column, entries
from nitrofmu.solver.system import System

VERSIONS = pytest.mark.parametrize("fmi", [2, 3])
INTERFACES = pytest.mark.parametrize("interface", ["CoSimulation", "ModelExchange"])
needs_twin = pytest.mark.skipif(not pythonfmu_runs_here(), reason="pythonfmu has no binary for this platform")


def simulate(make, fmi, interface, folder, days, **options):
    path = written(files_of(make, fmi), folder)
    times = {"stop_time": days * DAY, "output_interval": DAY / 8, "record_events": False}
    return simulate_fmu(path, fmi_type=interface, relative_tolerance=1e-8, **times, **options)


def switched_exactly(t):
    first, rise, fall = math.log(5) / 2, math.log(13 / 7) / 2, math.log(4) / 2
    if t < first:
        return 10 * math.exp(-2 * t)
    phase = (t - first) % (rise + fall)
    return 15 - 13 * math.exp(-2 * phase) if phase < rise else 8 * math.exp(-2 * (phase - rise))


@VERSIONS
@pytest.mark.parametrize("make", [switched_tank, timed_tank, stateless])
def test_validates_cleanly(tmp_path, make, fmi):
    assert validate_fmu(written(files_of(make, fmi), tmp_path)) == []


@VERSIONS
@INTERFACES
def test_level_crossings_follow_the_closed_form(tmp_path, fmi, interface):
    result = simulate(switched_tank, fmi, interface, tmp_path, 4)
    assert result["time"][-1] == 4 * DAY
    assert result["c"] == pytest.approx([switched_exactly(t / DAY) for t in result["time"]], abs=2e-4)


@VERSIONS
@INTERFACES
def test_time_events_follow_the_closed_form(tmp_path, fmi, interface):
    result = simulate(timed_tank, fmi, interface, tmp_path, 1)
    assert result["count"][-1] == 3
    assert result["x"][-1] == pytest.approx(math.sin(1) + 0.7 + 0.4 + 0.1, abs=1e-5)
    restarted = 3 * math.exp(-1 / 8) if interface == "CoSimulation" else math.exp(-1)
    assert result["held"][-1] == pytest.approx(restarted, abs=1e-5)


@VERSIONS
def test_a_mean_covers_the_last_step(tmp_path, fmi):
    result = simulate(switched_tank, fmi, "CoSimulation", tmp_path, 0.125, start_values={"start.c": 20.0})
    assert result["mean"] == pytest.approx([20, 20 * (1 - math.exp(-0.25)) / 0.25])


@VERSIONS
@INTERFACES
def test_a_block_without_states_runs(tmp_path, fmi, interface):
    assert set(simulate(stateless, fmi, interface, tmp_path, 1, start_values={"u": 8.0})["y"]) == {0.125}


@VERSIONS
def test_directional_derivatives(tmp_path, fmi):
    path = written(files_of(switched_tank, fmi), tmp_path)
    fmu = instantiate_fmu(extract(path, tmp_path / "fmu"), read_model_description(path), "ModelExchange")
    references = table_of(switched_tank).references

    def change(unknowns, seeds):
        numbers = [[references[name] for name in names] for names in (unknowns, seeds)]
        return fmu.getDirectionalDerivative(*numbers, list(seeds.values()))

    fmu.enterInitializationMode()
    assert change(["c", "y"], {"start.c": 1.0}) == [1, 40]
    fmu.exitInitializationMode()
    expected = [(-2 * 0.5 + 3) / DAY, 2 * 0.5 / DAY, 40 * 0.5 + 3, 0.5]
    assert change(["der(c)", "der(used)", "y", "mean"], {"c": 0.5, "u": 3.0}) == pytest.approx(expected, rel=1e-14)
    assert change(["der(c)", "y"], {"k": 1.0}) == pytest.approx([-10 / DAY, 100], rel=1e-14)
    fmu.freeInstance()


def test_model_exchange_lets_the_hosts_solver_undershoot_zero(tmp_path):
    path = written(files_of(timed_tank, 2), tmp_path)
    fmu = instantiate_fmu(extract(path, tmp_path / "fmu"), read_model_description(path), "ModelExchange")
    u = [table_of(timed_tank).references["u"]]
    fmu.enterInitializationMode()
    with pytest.raises(FMICallException):
        fmu.setReal(u, [-0.001])
    fmu.exitInitializationMode()
    fmu.setReal(u, [-0.001])
    with pytest.raises(FMICallException):
        fmu.setReal(u, [-0.5])
    fmu.enterContinuousTimeMode()
    fmu.setReal(u, [-0.5])
    assert fmu.getReal(u) == [-0.5]
    fmu.freeInstance()


def twins(make):
    table = table_of(make)
    return [Instance("tank", table, folder(table)) for folder in (native_fmu_folder, python_fmu_folder)]


@needs_twin
@pytest.mark.parametrize("make", [switched_tank, timed_tank])
def test_takes_the_same_steps_as_the_python_twin(make):
    histories = []
    for instance in twins(make):
        with closing(instance):
            instance.initialise(0.5, {"u": 1.0}, None)
            read = instance.reader(list(instance.table.references))
            histories.append([read().copy()])
            for step in range(5, 40):
                instance.set({"u": step % 3})
                instance.step(step / 10, (step + 1) / 10)
                histories[-1].append(read().copy())
    np.testing.assert_allclose(*histories, rtol=1e-6, atol=1e-12)


@needs_twin
@pytest.mark.parametrize(
    ("values", "cause"), [({"u": -100.0}, "c runs out"), ({"high": 1.0}, "events fire without end")]
)
def test_fails_in_the_same_words_as_the_python_twin(values, cause):
    messages = set()
    for instance in twins(switched_tank):
        with closing(instance), pytest.raises(SimulationError, match=cause) as caught:
            instance.initialise(0.0, values, None)
            instance.step(0.0, 1.0)
        messages.add(str(caught.value))
    assert len(messages) == 1


def test_equations_cut_into_many_pieces_still_solve_a_stiff_ring(monkeypatch):
    monkeypatch.setattr(routines, "_PIECE_CHARACTERS", 40)
    size, generator = 12, np.random.default_rng(1)
    rates = 10 ** generator.uniform(-1, 5, size)
    transfer = (np.roll(np.eye(size), 1, 0) + np.roll(np.eye(size), 5, 0)) / 2 - np.eye(size)
    block = Block("ring", "Each state drains into two others")
    names = [f"c{i}" for i in range(size)]
    x = column(block.state(name, float(i), "1", "Content") for i, name in enumerate(names))
    for name, slope in zip(names, entries(ca.sparsify(ca.DM(transfer)) @ (rates * x)), strict=True):
        block.set_derivative(name, slope)
    table = VariableTable(System(block))
    with closing(Instance("ring", table, native_fmu_folder(table))) as ring:
        ring.initialise(0.0, {}, 1e-8)
        ring.step(0.0, 1.0)
        end = ring.reader(names)()
    assert end == pytest.approx(expm(transfer * rates) @ np.arange(size), abs=1e-5)
    assert end.sum() == pytest.approx(sum(range(size)), rel=1e-12)


def test_a_rebuild_gives_the_same_bytes():
    assert native_fmu_files(VariableTable(System(switched_tank()))) == files_of(switched_tank, 2)


@VERSIONS
def test_lists_its_sources_and_keeps_text_as_text(fmi):
    files = files_of(switched_tank, fmi)
    description = fromstring(files["modelDescription.xml"])
    listing = description if fmi == 2 else fromstring(files["sources/buildDescription.xml"])
    listed = {"sources/" + item.get("name") for item in listing.iter("File" if fmi == 2 else "SourceFile")}
    assert listed == {name for name in files if name.endswith(".c")}
    assert description.get("description") == AWKWARD
    page = files["documentation/index.html"].decode()
    assert "&lt;b&gt;µ&lt;/b&gt;" in page and "<b>" not in page and "<code>start.c</code>" in page


def test_unknown_platforms_and_versions_are_refused():
    with pytest.raises(InputError, match="Did you mean 'windows'"):
        native_fmu_files(table_of(stateless), 2, ["windos"])
    with pytest.raises(InputError, match="Choose 2 or 3"):
        native_fmu_files(table_of(stateless), 1)


def test_each_binary_lands_where_importers_look():
    names = ["linux64", "linux-arm64", "Windows", "macos", "aarch64-darwin"]
    binaries = {platform_named(name): name.encode().ljust(16) for name in names}
    assert set(binary_files(binaries, "m", 3)) == {
        "binaries/x86_64-linux/m.so",
        "binaries/aarch64-linux/m.so",
        "binaries/x86_64-windows/m.dll",
        "binaries/x86_64-darwin/m.dylib",
        "binaries/aarch64-darwin/m.dylib",
    }
    files = binary_files(binaries, "m", 2)
    assert files["binaries/linux64/m.so"].strip() == b"linux64"
    assert files["binaries/win64/m.dll"].strip() == b"Windows"
    universal = files["binaries/darwin64/m.dylib"]
    assert struct.unpack_from(">II", universal) == (0xCAFEBABE, 2)
    spans = [struct.unpack_from(">II", universal, 16 + 20 * i) for i in range(2)]
    assert [universal[first : first + size].strip() for first, size in spans] == [b"macos", b"aarch64-darwin"]


def test_without_a_compiler_it_says_what_to_install(monkeypatch, tmp_path):
    monkeypatch.setattr(compiler, "find_spec", lambda name: None)
    with pytest.raises(SimulationError, match=r"needs the Zig cross-compiler.*nitrofmu\[native\]"):
        native_fmu_files(table_of(stateless), 2, ["windows", "macos"])
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.delenv("CC", raising=False)
    assert not can_compile()
    with pytest.raises(SimulationError, match=r"Install gcc or clang.*nitrofmu\[native\]"):
        native_fmu_files(table_of(stateless))


def test_zig_stands_in_for_a_missing_system_compiler(monkeypatch, tmp_path):
    if not find_spec("ziglang"):
        unavailable("ziglang is not installed")
    with monkeypatch.context() as patch:
        patch.setenv("PATH", str(tmp_path))
        patch.delenv("CC", raising=False)
        path = written(native_fmu_files(table_of(switched_tank)), tmp_path)
    result = simulate_fmu(path, stop_time=DAY, output_interval=DAY, relative_tolerance=1e-8)
    assert result["c"][-1] == pytest.approx(switched_exactly(1), abs=1e-5)


@pytest.mark.skipif(str(host_platform()) != "x86_64-linux", reason="about this machine's own Linux binary")
def test_naming_this_platform_gives_a_binary_for_old_systems():
    if not find_spec("ziglang"):
        unavailable("ziglang is not installed")
    binary = native_fmu_files(table_of(switched_tank), 2, ["linux"])["binaries/linux64/switched.so"]
    assert max(map(int, re.findall(rb"GLIBC_2\.(\d+)", binary))) <= 17


@pytest.mark.skipif(not shutil.which("cc"), reason="needs a system compiler")
def test_a_compiler_that_fails_is_quoted(monkeypatch):
    monkeypatch.setenv("CC", "cc -include no_such_header.h")
    with pytest.raises(SimulationError, match=r"(?s)compiler failed.*no_such_header.*Set CC"):
        native_fmu_files(table_of(stateless))
