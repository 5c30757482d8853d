"""Both engines against one tight ODE, against each other, and against BSM1's published steady state."""

import numpy as np
import pytest

import nitrofmu
from cosim.small_plants import ENGINES, lowest_concentration, needs_compiler, shipped_plant
from cosim.tight_ode import tight_solution
from nitrofmu.cosim.linked import parts
from nitrofmu.plant.loading import load_scenario

EFFLUENT = ["effluent.S_NH", "effluent.S_NO3"]
ALLOWED = {"linked": 0.05, "fused": 0.01}


def check_against_ode(source, days, engine, timer=None, **options):
    with nitrofmu.Simulation(source, engine=engine, **options) as plant:
        start = plant.save().states
        plant.step(days)
        result = plant.result()
    switching = {}
    if timer is not None:
        cycles, share = timer
        switches = [(cycle + part) / cycles for cycle in range(int(days * cycles)) for part in (0, share)]
        switching = {"air_is_on": lambda t: t * cycles % 1 < share, "switches": switches}
    table = result.table.iloc[:: round(1 / 96 / result.table["time_d"][1])]
    expected = tight_solution(load_scenario(source, **options), start, table["time_d"].values, EFFLUENT, **switching)
    assert np.ptp(expected, axis=0).min() > 0.5, "the comparison needs a plant that moves"
    assert np.abs(table[EFFLUENT].values - expected).max() < ALLOWED[engine]
    assert lowest_concentration(result) > -1e-6
    return result


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("temperature", [10, 20])
def test_the_default_plant_follows_one_tight_ode(engine, temperature):
    settings = {"temperature": temperature, "aeration.cycles": 8, "aeration.aerated_fraction": 0.45}
    result = check_against_ode("intermittent", 2, engine, (8, 0.45), set=settings)
    assert max(result.summary["balance"].values()) < 1e-9


@pytest.mark.parametrize("engine", ENGINES)
def test_bsm1_in_dry_weather_follows_one_tight_ode(engine, reference_data):
    result = check_against_ode("bsm1", 1.5, engine, influent=reference_data / "bsm1" / "influent_dry.csv")
    assert result.summary["balance"]["cod"] < 1e-9
    assert any("benchmark form" in warning for warning in result.summary["warnings"])


@pytest.mark.parametrize("engine", ENGINES)
def test_a_settler_that_tracks_each_solid_closes_the_nitrogen_balance(engine):
    plant = shipped_plant("bsm1")
    plant["units"]["clarifier"]["form"] = "tracked"
    events = [{"at": 0.1, "set": {"influent.flow_factor": 2, "influent.X_ND": 30}}]
    summary = nitrofmu.run({"plant": plant, "events": events}, days=0.5, engine=engine).summary
    assert max(summary["balance"].values()) < 1e-9


def test_the_balance_can_be_redone_from_the_table():
    """Independent of the engine's own totals: the trapezoid rule on the rows."""
    result = nitrofmu.run("intermittent", days=1)
    table, ledger = result.table, result.summary["ledger"]["nitrogen"]

    def total(per_day):
        return float(np.sum((per_day[1:].values + per_day[:-1].values) / 2 * np.diff(table["time_d"]))) / 1000

    assert ledger["influent"] == pytest.approx(total(table["influent.Q"] * table["influent.TN"]), rel=1e-4)
    left = table["effluent.Q"] * (table["effluent.TN"] + table["effluent.S_N2"])
    assert ledger["effluent"] == pytest.approx(total(left), rel=1e-4)
    assert ledger["stock_change"] == pytest.approx(np.diff(table["plant.nitrogen"].iloc[[0, -1]])[0])
    mean = total(table["effluent.Q"] * table["effluent.S_NH"]) / total(table["effluent.Q"])
    assert result.summary["effluent"]["S_NH"] == pytest.approx(mean, rel=1e-4)


@pytest.mark.parametrize("engine", ENGINES)
def test_bsm1_holds_its_published_steady_state(engine):
    """Alex et al. 2008, open loop."""
    published = {"S_S": 0.88949, "X_I": 1149.13, "X_S": 49.3056, "X_BH": 2559.34, "X_BA": 149.797, "X_P": 452.211}
    published |= {"S_O": 0.49094, "S_NO3": 10.4152, "S_NH": 1.7333, "S_ND": 0.68828, "X_ND": 3.5272, "S_ALK": 4.1256}
    result = nitrofmu.run("bsm1", days=1, engine=engine)
    for row in (0, -1):
        assert {name: result.table[f"tank5.{name}"].iloc[row] for name in published} == pytest.approx(
            published, rel=1e-3
        )
    assert result.summary["effluent"]["TSS"] == pytest.approx(12.4969, rel=1e-3)
    assert result.summary["warnings"] == []


def test_the_cyclic_start_returns_after_a_day():
    table = nitrofmu.run("intermittent", days=1).table.filter(regex=r"^tank\.[SX]_")
    assert table.iloc[-1].values == pytest.approx(table.iloc[0].values, rel=1e-3, abs=0.02)


@needs_compiler
def test_the_engines_agree_under_ammonium_thresholds():
    air = {"type": "aeration", "drives": "tank", "kla": 80, "on_above": 4, "off_below": 1.5, "min_off": "15 min"}
    scenario = {"plant": shipped_plant("intermittent", aeration=air), "start": "steady"}
    linked, fused = (nitrofmu.run(scenario, days=2, engine=engine).table for engine in ("linked", "fused"))
    assert list(linked) == list(fused)
    assert linked["aeration.on"].diff().abs().sum() > 10
    assert (linked - fused)[EFFLUENT].abs().max().max() < 0.05


@needs_compiler
def test_a_tighter_tolerance_brings_the_linked_engine_closer():
    def ammonium(engine, tolerance):
        scenario = {"based_on": "bsm1", "tolerance": tolerance, "events": [{"at": 0, "set": {"influent.S_NH": 60}}]}
        return nitrofmu.run(scenario, days=0.25, engine=engine).table["tank5.S_NH"]

    exact = ammonium("fused", 1e-9)
    usual, tight = ((ammonium("linked", tolerance) - exact).abs().max() for tolerance in (2e-4, 2e-5))
    assert tight < usual / 5


@needs_compiler
def test_without_a_pythonfmu_binary_native_fmus_are_linked(monkeypatch):
    usual = nitrofmu.run("bsm1", days=0.1, set={"start.S_NH": 20})
    monkeypatch.setattr(parts, "pythonfmu_runs_here", lambda: False)
    monkeypatch.delattr(parts, "python_fmu_folder")
    native = nitrofmu.run("bsm1", days=0.1, set={"start.S_NH": 20})
    assert any("native FMUs" in note for note in native.summary["notes"])
    assert native.table.values == pytest.approx(usual.table.values, rel=1e-6, abs=1e-6)


@needs_compiler
def test_changing_a_value_compiles_nothing(monkeypatch):
    usual = nitrofmu.run("bsm1", days=0.1, engine="fused")
    monkeypatch.delattr("nitrofmu.export.native.fmu.compile_library")
    changes = {"asm1.mu_A": 0.6, "tank1.volume": 1200, "tank5.kla": 120, "temperature": 12, "influent.S_NH": 35}
    changed = nitrofmu.run("bsm1", days=0.1, engine="fused", set=changes)
    assert abs(changed.summary["effluent"]["S_NO3"] - usual.summary["effluent"]["S_NO3"]) > 1
