"""The four papers' models and the shipped plants as native FMUs, in three importers."""

import os
import struct
from pathlib import Path

import numpy as np
import pytest
from fmpy import read_model_description, simulate_fmu, supported_platforms
from fmpy.validation import validate_fmu

import nitrofmu
from export.built_fmus import PAPERS, built, ecos_outputs, last_row, libcosim_outputs, needs_pythonfmu, variables
from export.native_blocks import DAY
from nitrofmu.export.archive import unpack

SHIPPED = pytest.mark.parametrize("name", [*PAPERS, "intermittent"])
VERSIONS = pytest.mark.parametrize("fmi", [2, 3])
STEP, STEPS = 300, 30


def short_run(path, **options):
    return simulate_fmu(path, stop_time=STEP * STEPS, output_interval=STEP, fmi_type="CoSimulation", **options)


@SHIPPED
@VERSIONS
def test_validates_cleanly_with_both_interfaces(name, fmi):
    path = built(name, "native", fmi)
    assert validate_fmu(path) == []
    description = read_model_description(path)
    assert description.fmiVersion == f"{fmi}.0" and description.modelExchange and description.coSimulation


@needs_pythonfmu
@SHIPPED
@VERSIONS
def test_matches_its_python_twin(name, fmi):
    paths = built(name, "native", fmi), built(name)
    assert variables(paths[0]).keys() - {"solver.event"} == variables(paths[1]).keys()
    native, twin = map(short_run, paths)
    for column in twin.dtype.names:
        np.testing.assert_allclose(native[column], twin[column], rtol=1e-7, atol=1e-7, err_msg=column)


@SHIPPED
@VERSIONS
def test_runs_in_ecos_with_an_empty_environment(tmp_path, name, fmi):
    path = built(name, "native", fmi)
    assert ecos_outputs(path, STEP, STEPS, tmp_path) == pytest.approx(last_row(short_run(path)), rel=1e-7, abs=2e-6)


@SHIPPED
def test_runs_in_libcosimpy(name):
    path = built(name, "native")
    assert libcosim_outputs(path, STEP, STEPS) == pytest.approx(last_row(short_run(path)), rel=1e-7, abs=1e-9)


@pytest.mark.parametrize(
    ("name", "fmi", "place", "changes"),
    [
        ("urea", 2, "", {}),
        ("urea", 3, "", {}),
        ("intermittent", 2, "effluent.", {"influent.S_NH": 45.0}),
        ("intermittent", 3, "tank.", {"influent.S_NH": 45.0}),
        ("bsm1", 2, "effluent.", {"influent.Q": 30000.0, "tank5.kla": 30.0}),
    ],
)
def test_the_built_in_solver_agrees_with_cvode(name, fmi, place, changes):
    path, columns = built(name, "native", fmi), [place + "S_NH", place + "S_NO3"]
    days = 2 if place else 0.125
    options = {"stop_time": days * DAY, "output_interval": 900, "start_values": changes, "output": columns}
    own = simulate_fmu(path, fmi_type="CoSimulation", **options)
    cvode = simulate_fmu(path, fmi_type="ModelExchange", relative_tolerance=1e-8, **options)
    for column in columns:
        assert np.ptp(own[column]) > 1
        assert own[column] == pytest.approx(np.interp(own["time"], cvode["time"], cvode[column]), abs=0.01)


@pytest.mark.skipif(
    os.environ.get("NITROFMU_WINE") != "1", reason="the first cross-build takes minutes: NITROFMU_WINE=1"
)
def test_one_fmu_holds_binaries_for_three_systems(tmp_path):
    platforms = ["linux", "linux-arm64", "windows", "macos", "macos-arm64"]
    path = nitrofmu.build("urea", out=tmp_path, kind="native", fmi=3, platforms=platforms).path
    assert validate_fmu(str(path)) == []
    assert set(supported_platforms(str(path))) >= {"linux64", "win64", "darwin64"}
    binaries = {Path(name).parent.name: data for name, data in unpack(path).items() if name.startswith("binaries/")}
    headers = {
        "x86_64-linux": (b"\x7fELF", 18, 0x3E),
        "aarch64-linux": (b"\x7fELF", 18, 0xB7),
        "x86_64-darwin": (b"\xcf\xfa\xed\xfe", 4, 7),
        "aarch64-darwin": (b"\xcf\xfa\xed\xfe", 4, 12),
        "x86_64-windows": (b"MZ", struct.unpack_from("<I", binaries["x86_64-windows"], 60)[0] + 4, 0x8664),
    }
    for folder, (magic, offset, processor) in headers.items():
        binary = binaries[folder]
        assert binary.startswith(magic) and struct.unpack_from("<H", binary, offset) == (processor,)
        assert b"fmi3DoStep" in binary
