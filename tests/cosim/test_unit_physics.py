"""Each kind of unit against a closed form, on both engines."""

import numpy as np
import pytest

import nitrofmu
from cosim.small_plants import ENGINES, QUICKEST, tracer_plant

TANK = {"type": "tank", "volume": 500}
LINE = ["influent -> tank -> effluent"]
SLUDGE_LOOP = ["influent -> tank -> clarifier -> effluent", "clarifier.underflow -> tank", "clarifier.waste -> waste"]


@pytest.mark.parametrize("engine", ENGINES)
def test_three_tanks_give_the_erlang_step_response(tmp_path, engine):
    units = dict.fromkeys("abc", TANK)
    scenario = tracer_plant(tmp_path, units, ["influent -> a -> b -> c -> effluent"], {"Q": 2000, "S_NH": 30})
    table = nitrofmu.run(scenario, days=2, engine=engine).table
    x = 4 * table["time_d"]
    assert table["effluent.S_NH"].values == pytest.approx(30 * (1 - np.exp(-x) * (1 + x + x**2 / 2)), abs=0.005)


@pytest.mark.parametrize("engine", ENGINES)
def test_a_recycle_around_two_tanks_gives_the_steady_conversion(tmp_path, engine):
    units = {"a": TANK, "b": TANK, "back": {"type": "splitter", "ratio": 3}}
    pipes = ["influent -> a -> b -> back -> effluent", "back.side -> a"]
    scenario = tracer_plant(tmp_path, units, pipes, {"Q": 2000, "S_S": 100}, set={"tracer.k": 8})
    table = nitrofmu.run(scenario, days=3, engine=engine).table
    # Each pass leaves 1 / (1 + k V / 4Q)^2, and three quarters of it come round again.
    passed = 1 / (1 + 8 * 500 / 8000) ** 2
    assert table["effluent.S_S"].iloc[-1] == pytest.approx(25 * passed / (1 - 0.75 * passed), rel=1e-5)


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(("temperature", "saturation"), [(10, 11.288), (20, 9.092), (30, 7.559)])
def test_reaeration_approaches_the_tabulated_saturation(tmp_path, engine, temperature, saturation):
    """Saturations from Standard Methods, table 4500-O:I."""
    scenario = tracer_plant(tmp_path, {"tank": TANK | {"kla": 48}}, temperature=temperature)
    table = nitrofmu.run(scenario, days=0.25, engine=engine).table
    assert table["tank.S_O"].values == pytest.approx(saturation * (1 - np.exp(-48 * table["time_d"])), abs=0.003)


@pytest.mark.parametrize("engine", ENGINES)
def test_a_dose_and_a_spike_add_their_mass(tmp_path, engine):
    events = [{"at": 0.25, "lasting": "6 h", "set": {"tank.dose.S_NH": "8 kg N/d"}}, {"at": 0.75, "add": {"S_NH": 5}}]
    result = nitrofmu.run(tracer_plant(tmp_path, {"tank": TANK}, events=events), days=1, engine=engine)
    ammonium = result.table.set_index("time_d")["tank.S_NH"]
    assert ammonium[[0.25, 0.375, 0.5, 0.75, 1.0]].tolist() == pytest.approx([0, 2, 4, 4, 9], abs=1e-6)
    assert result.summary["ledger"]["nitrogen"]["dosed"] == pytest.approx(2 + 2.5)


@pytest.mark.parametrize("engine", ENGINES)
def test_the_daily_pattern_keeps_the_stated_flow_and_load(tmp_path, engine):
    influent = {"Q": 2000, "S_NH": 30, "diurnal": {"flow": "40 %", "strength": "20 %", "peak": "9 h"}}
    result = nitrofmu.run(tracer_plant(tmp_path, {"tank": TANK}, LINE, influent), days=1, engine=engine)
    flow = result.table.set_index("time_d")["influent.Q"]
    assert (flow.idxmax(), flow.max()) == pytest.approx((9 / 24, 2800))
    assert [result.summary["influent"][name] for name in ("Q", "S_NH")] == pytest.approx([2000, 30], rel=1e-5)


@pytest.mark.parametrize("engine", ENGINES)
def test_a_table_is_followed_along_straight_lines_and_repeats(tmp_path, engine):
    path = tmp_path / "influent.csv"
    path.write_text("t,Q,SNH\n0,1000,10\n0.25,3000,40\n0.5,1000,0\n0.75,0,20\n")
    scenario = tracer_plant(tmp_path, {"tank": TANK}, LINE, {"Q": 1})
    result = nitrofmu.run(scenario, days=2, influent=path, engine=engine)
    knots, flow, ammonium = np.arange(5) / 4, [1000, 3000, 1000, 0, 1000], [10, 40, 0, 20, 10]
    assert result.table["influent.Q"].values == pytest.approx(
        np.interp(result.table["time_d"] % 1, knots, flow), abs=1e-6
    )
    fine = np.linspace(0, 1, 400_001)[:-1]
    load = np.mean(np.interp(fine, knots, flow) * np.interp(fine, knots, ammonium)) / 1000
    assert result.summary["ledger"]["nitrogen"]["influent"] == pytest.approx(2 * load, rel=1e-7)
    assert any("repeated" in note for note in result.summary["notes"])


@pytest.mark.parametrize(
    "clarifier",
    [
        {"type": "ideal_clarifier", "volume": 400},
        {"type": "takacs_clarifier", "area": 150},
        {"type": "takacs_clarifier", "area": 150, "form": "benchmark"},
    ],
    ids=["ideal", "tracked", "benchmark"],
)
def test_inert_solids_pile_up_to_their_load_times_the_sludge_age(tmp_path, clarifier):
    age = {"type": "sludge_age", "drives": "clarifier", "target": 12}
    units = {"tank": TANK, "clarifier": clarifier | {"return_ratio": 1}, "age": age}
    scenario = tracer_plant(tmp_path, units, SLUDGE_LOOP, {"Q": 2000, "X_I": 80}, start="steady")
    result = nitrofmu.run(scenario, days=0.25)
    assert result.table["plant.solids"].values == pytest.approx(0.75 * 80 * 2000 / 1000 * 12, rel=1e-5)
    assert result.summary["sludge_age"] == pytest.approx(12, rel=1e-5)


def test_the_ideal_clarifier_thickens_by_the_flow_ratio(tmp_path):
    clarifier = {"type": "ideal_clarifier", "volume": 400, "return_flow": 1000, "waste_flow": 100, "escape": 0}
    scenario = tracer_plant(tmp_path, {"tank": TANK, "clarifier": clarifier}, SLUDGE_LOOP, {"Q": 2000, "X_I": 80})
    last = nitrofmu.run(scenario | {"start": "steady"}, days=0.1).table.iloc[-1]
    assert last["clarifier.blanket.X_I"] == pytest.approx(80 * 2000 / 100)
    assert last["tank.X_I"] == pytest.approx(1600 * 1100 / 3000)
    assert (last["effluent.Q"], last["effluent.X_I"]) == pytest.approx((1900, 0), abs=1e-6)


def test_kinetics_go_on_in_the_blanket_but_not_in_the_clear_water(tmp_path):
    clarifier = {"type": "ideal_clarifier", "volume": 400, "blanket_fraction": 0.25, "return_flow": 1000}
    units = {"tank": TANK | {"models": []}, "clarifier": clarifier}
    scenario = tracer_plant(tmp_path, units, SLUDGE_LOOP[:2], {"Q": 2000, "S_S": 100}, set={"tracer.k": 10})
    last = nitrofmu.run(scenario, days=6).table.iloc[-1]
    # The blanket halves what it gets (k V = Q), so 2000 x 100 + 1000 c / 2 = 3000 c.
    assert (last["effluent.S_S"], last["clarifier.blanket.S_S"]) == pytest.approx((80, 40), rel=1e-5)


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    ("schedule", "is_on"),
    [
        ({"cycles": 7, "aerated_fraction": 0.3}, lambda t: (7 * t + 1e-9) % 1 < 0.3),
        (
            {"timetable": ["06:07-08:31", "22:00-02:03"]},
            lambda t: (6 + 7 / 60 <= 24 * t < 8 + 31 / 60) or not 2.05 <= 24 * t < 22 - 1e-9,
        ),
    ],
    ids=["cycles", "timetable"],
)
def test_a_timer_switches_between_the_rows(tmp_path, engine, schedule, is_on):
    units = {"tank": TANK | {"S_O_sat": 8}, "air": {"type": "aeration", "drives": "tank", "kla": 2} | schedule}
    table = nitrofmu.run(tracer_plant(tmp_path, units), days=1, engine=engine).table
    assert table["air.on"].tolist() == [float(is_on(t)) for t in table["time_d"]]
    aerated = 0.3 if "cycles" in schedule else (144 + 243) / 1440
    assert table["tank.S_O"].iloc[-1] == pytest.approx(8 * (1 - np.exp(-2 * aerated)), rel=1e-5)


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    ("limits", "aerated"),
    [({}, 1 - np.log(2) / 4), ({"max_on": 0.1, "min_off": 0.3}, 0.1 * 2 + 0.8 - np.log(2) / 4 - 0.6)],
)
def test_thresholds_switch_at_the_crossing_and_keep_their_times(tmp_path, engine, limits, aerated):
    """Ammonium rises as 30 (1 - exp(-4 t)), and so passes 15 at ln 2 / 4. It never falls."""
    air = {"type": "aeration", "drives": "tank", "kla": 90, "on_above": 15, "off_below": 5} | limits
    units = {"tank": TANK | {"S_O_sat": 8}, "air": air}
    result = nitrofmu.run(tracer_plant(tmp_path, units, LINE, {"Q": 2000, "S_NH": 30}), days=1, engine=engine)
    assert result.summary["energy"]["aeration"] == pytest.approx(aerated * 90 * 8 * 500 / 1800, rel=5e-4)


def test_do_control_does_not_wind_up_while_the_blowers_are_short(tmp_path):
    air = {"type": "aeration", "drives": "tank", "kla": 200, "setpoint": 2, "available": 0.001}
    events = [{"at": 1, "set": {"air.available": 1}}]
    scenario = tracer_plant(tmp_path, {"tank": TANK | {"S_O_sat": 8}, "air": air}, LINE, {"Q": 50000}, events=events)
    table = nitrofmu.run(scenario | {"interval": "1 min"}, days=1.5, engine=QUICKEST).table
    # A day of wind-up would hold kLa at 200 for hours, and DO at 5.3.
    assert table["tank.S_O"].max() < 2.2
    assert table.iloc[-1][["tank.S_O", "tank.kla"]].tolist() == pytest.approx([2, 100 * 2 / 6], rel=1e-4)
