"""The quicker forms of a step: tiles, lanes and the step of a block that only mixes. Each must change no result."""

from contextlib import closing
from importlib.util import find_spec

import casadi as ca
import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.linalg import expm

from export.native_blocks import unavailable
from nitrofmu.cosim.instance import Instance
from nitrofmu.export.native import compiler, factorisation, fmu, lanes, native_fmu_folder, routines
from nitrofmu.export.native.sources import c_sources
from nitrofmu.export.variables import VariableTable
from nitrofmu.files.errors import SimulationError
from nitrofmu.model.block import TIME, Block, column, entries
from nitrofmu.solver import rosenbrock
from nitrofmu.solver.system import System

needs_lanes = pytest.mark.skipif(not compiler.own_processor_flags(), reason="this processor has no AVX2")


@pytest.fixture(autouse=True)
def own_cache(monkeypatch, tmp_path):
    """The cache would hand back a binary that was built with other settings."""
    monkeypatch.setenv("NITROFMU_CACHE", str(tmp_path))


@pytest.fixture(params=["tuned", "portable", "zig"])
def build(request, monkeypatch):
    if request.param == "portable":
        monkeypatch.setattr(fmu, "own_processor_flags", list)
    if request.param == "zig":
        if find_spec("ziglang") is None:
            unavailable("Zig is not installed")
        monkeypatch.setattr(compiler, "system_compiler", list)


def after(block, days, names, tolerance=1e-9):
    table = VariableTable(System(block))
    with closing(Instance(block.name, table, native_fmu_folder(table))) as instance:
        instance.initialise(0.0, {}, tolerance)
        instance.step(0.0, days)
        return instance.reader(names)().copy()


def stiff_ring(sizes, seed):
    """Vessels with these numbers of states. Each drains into others of its vessel, and into the next vessel."""
    generator, count = np.random.default_rng(seed), sum(sizes)
    vessel = np.repeat(np.arange(len(sizes)), sizes)
    onward = (vessel[:, None] - vessel) % len(sizes)
    linked = generator.random((count, count)) < np.select([onward == 0, onward == 1], [0.6, 0.25])
    matrix = linked * 10 ** generator.uniform(-1, 4, (count, count))
    matrix -= np.diag(matrix.sum(axis=0))
    block, names = Block("ring", "Conserves its sum"), [f"tank{own}.c{i}" for i, own in enumerate(vessel)]
    x = column(block.state(name, float(i), "1", "Content") for i, name in enumerate(names))
    for name, slope in zip(names, entries(ca.sparsify(ca.DM(matrix)) @ x), strict=True):
        block.set_derivative(name, slope)
    return block, names, matrix


@pytest.mark.parametrize(("dearest", "seed"), [(-1, 1), (50, 2)], ids=["all in tiles", "cheap pivots printed"])
def test_tiles_solve_a_stiff_ring_and_keep_its_sum(monkeypatch, build, dearest, seed):
    monkeypatch.setattr(factorisation, "_DEAREST_PRINTED", [dearest])
    monkeypatch.setattr(factorisation, "_FEWEST_TILE_PRODUCTS", 1)
    block, names, matrix = stiff_ring([1, 7, 4, 10, 5, 9], seed)
    assert "model_recipes" in c_sources(VariableTable(System(block)), 2, exported=False)["model.c"]
    start = np.arange(len(names))
    end = after(block, 0.01, names)
    assert end == pytest.approx(expm(matrix * 0.01) @ start, rel=1e-6, abs=1e-6)
    assert end.sum() == pytest.approx(start.sum(), rel=1e-12)


@needs_lanes
@pytest.mark.parametrize("count", [4, 6])
def test_like_trains_are_factorised_in_lanes(count):
    """Each train has the same pipes, and its own speed."""
    _, own, matrix = stiff_ring([5, 6, 4], 3)
    block, names, exact = Block("trains", "Like trains"), [], []
    for train in range(count):
        speed, start = block.parameter(f"train{train}.speed", 1.0 + train, "1", "Speed"), np.arange(15.0) + train
        names += [f"train{train}_{name}" for name in own]
        x = column(block.state(name, value, "1", "Content") for name, value in zip(names[-15:], start, strict=True))
        for name, slope in zip(names[-15:], entries(speed * (ca.sparsify(ca.DM(matrix)) @ x)), strict=True):
            block.set_derivative(name, slope)
        exact += [*expm(matrix * (1 + train) * 0.002) @ start]
    assert after(block, 0.002, names) == pytest.approx(exact, rel=1e-6, abs=1e-6)
    printed = c_sources(VariableTable(System(block)), 2, exported=False, in_lanes=True)
    assert "COLUMN_AT(lu[" in "".join(printed.values())


def test_tiles_recover_from_a_step_that_gives_no_finite_number(monkeypatch):
    """A first step of a day overshoots zero, and its root spoils the spare lanes too."""
    monkeypatch.setattr(factorisation, "_DEAREST_PRINTED", [-1])
    monkeypatch.setattr(factorisation, "_FEWEST_TILE_PRODUCTS", 0)
    block = Block("rooted", "c = (1 - t / 2)^2")
    block.set_derivative("c", -ca.sqrt(block.state("c", 1.0, "1", "Content")))
    table = VariableTable(System(block))
    with closing(Instance("rooted", table, native_fmu_folder(table))) as instance:
        instance.initialise(0.0, {"start.solver.step": 10.0}, 1e-9)
        instance.step(0.0, 1.9)
        assert instance.get(["c"])["c"] == pytest.approx(0.05**2, rel=1e-4)


def rate(a, b, k, maths):
    """Has every operation that is packed. `maths` is CasADi or NumPy."""
    choice = (a < b) * 0.3 + (a <= 1.0) * 0.2 - maths.logic_not(b > 0.5) * 0.1 + maths.if_else(a > 0.7, b, 0)
    bounded = maths.fmin(a, 1.2) + maths.fmax(b, 0.4) + maths.fabs(a - b) + 0.1 * maths.sign(a - 0.9)
    return k * maths.exp(-a) / (1 + b * b) + 2 * choice / (2 + a) - bounded / (2 + a) - a * b


class NumPy:
    exp, fmin, fmax, fabs, sign = np.exp, np.fmin, np.fmax, np.fabs, np.sign
    logic_not, if_else = np.logical_not, staticmethod(np.where)


def like_tanks(count):
    block, generator = Block("alike", "Like tanks in a ring"), np.random.default_rng(count)
    starts, constants = generator.uniform(0.1, 2, (2, count)), generator.uniform(1, 3, count)
    a, b = (
        [block.state(f"tank{i}.{name}", own[i], "1", "Content", minimum=None) for i in range(count)]
        for name, own in zip("ab", starts, strict=True)
    )
    for i in range(count):
        k = block.parameter(f"tank{i}.k", constants[i], "1/d", "Constant")
        block.set_derivative(f"tank{i}.a", 3 * (a[i - 1] - a[i]) + k * ca.exp(-a[i]) / (1 + b[i] * b[i]))
        block.set_derivative(f"tank{i}.b", a[i] - k * k * b[i] * ca.fabs(b[i]))
        block.output(f"tank{i}.rate", rate(a[i], b[i], k, ca), "1/d", "Rate")
    return block, starts, constants


@needs_lanes
@pytest.mark.parametrize("count", [4, 7, 10])
def test_like_tanks_in_lanes_follow_scipy(monkeypatch, build, count):
    monkeypatch.setattr(routines, "_PIECE_CHARACTERS", 300)  # so that columns pass between pieces
    block, starts, k = like_tanks(count)

    def slopes(time, x):
        a, b = x.reshape(2, -1)
        return np.concatenate([3 * (np.roll(a, 1) - a) + k * np.exp(-a) / (1 + b * b), a - k * k * b * abs(b)])

    names = [f"tank{i}.{name}" for name in ("a", "b", "rate") for i in range(count)]
    a, b, rates = after(block, 0.05, names).reshape(3, -1)
    exact = solve_ivp(slopes, (0, 0.05), starts.ravel(), rtol=1e-11, atol=1e-12).y[:, -1]
    assert [*a, *b] == pytest.approx(exact, rel=1e-7)
    assert rates == pytest.approx(rate(a, b, k, NumPy), rel=1e-12, abs=1e-14)


def test_like_tanks_are_printed_in_lanes_for_the_engine_alone():
    table = VariableTable(System(like_tanks(8)[0]))

    def equations(**options):
        return "".join(text for name, text in c_sources(table, 2, **options).items() if name.startswith("equations"))

    functions = {form.partition("(")[0] for form in lanes.FORMS.values()} - {""}
    assert {name for name in functions if f"{name}(" not in equations(exported=False, in_lanes=True)} == set()
    assert "column" not in equations(exported=True).lower()


@needs_lanes
def test_an_overflow_in_one_lane_is_reported():
    block = Block("overflowing", "One of four outputs is too large")
    for i, start in enumerate([1.0, 2.0, 800.0, 3.0]):
        c = block.state(f"tank{i}.c", start, "1", "Content")
        block.set_derivative(f"tank{i}.c", -c)
        block.output(f"tank{i}.grown", ca.exp(c), "1", "Its exponential")
    table = VariableTable(System(block))
    with closing(Instance("overflowing", table, native_fmu_folder(table))) as instance:
        instance.initialise(0.0, {}, None)
        assert instance.get(["tank3.grown"])["tank3.grown"] == pytest.approx(np.exp(3), rel=1e-14)
        with pytest.raises(SimulationError, match=r"tank2\.grown cannot be computed"):
            instance.get(["tank2.grown"])


def mixing(extra=lambda a, b: 0, counted=lambda a, b: 0):
    block = Block("mixing", "Two states that relax")
    loss = block.input("loss", 30.0, "1/d", "Loss")
    a, b = block.state("a", 2.0, "1", "First"), block.state("b", 5.0, "1", "Second")
    block.set_derivative("a", loss * (7 - a) + extra(a, b))
    block.set_derivative("b", 1 - b / loss)
    block.total("out", loss * a + 2 * b + 3 + counted(a, b), "1", "What has left")
    block.mean("mean", a, "1", "Mean of a")
    return System(block)


def stepped(system, length, quick=True):
    with pytest.MonkeyPatch.context() as patch:
        if not quick:
            patch.setattr(rosenbrock, "_only_mixes", lambda system: False)
        step = rosenbrock.rodas_step.__wrapped__(system)
    found = step(0.2, length, [2.0, 5.0, 1.0, 0.0], system.prepare([30.0], []))
    return np.concatenate([part.full().ravel() for part in found]), step.n_instructions()


@pytest.mark.parametrize("length", [1e-5, 0.02, 3.0])
def test_a_block_that_only_mixes_takes_the_same_step(length):
    (quick, few), (plain, many) = stepped(mixing(), length), stepped(mixing(), length, quick=False)
    assert quick == pytest.approx(plain, rel=1e-12, abs=1e-15)
    assert few < many


@pytest.mark.parametrize("where", ["extra", "counted"])
@pytest.mark.parametrize(
    "term",
    [
        lambda a, b: a * a,
        lambda a, b: 1 / a,
        lambda a, b: a > 3,
        lambda a, b: ca.floor(a),
        lambda a, b: ca.sin(TIME),
        lambda a, b: TIME > 0.21,
        lambda a, b: a * b,
    ],
)
def test_a_block_that_does_more_than_mix_takes_the_whole_step(where, term):
    system = mixing(**{where: term})
    assert stepped(system, 0.02)[0] == pytest.approx(stepped(system, 0.02, quick=False)[0], rel=1e-12, abs=1e-15)
