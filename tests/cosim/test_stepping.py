import json

import numpy as np
import pytest

import nitrofmu
from cosim.bare_plants import ENGINES, flowing, steady_oxygen
from nitrofmu import InputError, Simulation, SimulationError


@pytest.fixture(scope="module")
def busy(tmp_path_factory):
    """A table that repeats, events, a timer, thresholds, noise and a recycle."""
    table = tmp_path_factory.mktemp("busy") / "influent.csv"
    table.write_text("t (min),Q,S_NH\n0,1000,20\n25,1500,35\n50,700,10\n75,900,25\n")
    units = {
        "second": {"type": "tank", "volume": 50},
        "back": {"type": "splitter", "flow": 2000},
        "timer": {"type": "aeration", "drives": "tank", "cycles": 50, "kla": 200, "setpoint": 2},
        "probe": {"type": "sensor", "measures": "second.S_NH", "noise": 0.3, "response_time": "3 min"},
        "gate": {"type": "aeration", "drives": "second", "measures": "probe", "kla": 100},
    }
    units["probe"] |= {"noise_interval": "4 min", "interval": "6 min"}
    units["gate"] |= {"on_above": 12, "off_below": 11, "min_on": "8 min", "max_on": "21 min", "min_off": "13 min"}
    events = [
        {"at": "40 min", "until": "130 min", "set": {"temperature": 10}},
        {"at": "100 min", "add": {"tank.S_NH": 5}},
    ]
    pipes = ["influent -> tank -> second -> back -> effluent", "back.side -> tank"]
    starts = {"start.S_NH": 12, "start.X_AOB": 100, "start.X_NOB": 50, "start.S_ALK": 5}
    scenario = flowing(units, {"models": ["nitrification"]}, pipes, events=events, interval="5 min", start="given")
    return scenario | {"set": starts, "influent": {"table": str(table)}, "evaluate_from": "30 min"}


def same(table, other):
    return table.to_numpy() == pytest.approx(other.to_numpy(), rel=1e-7, abs=1e-8)


@pytest.mark.parametrize("engine", ENGINES)
def test_a_continued_run_equals_an_unbroken_one(busy, engine, tmp_path):
    whole = nitrofmu.run(busy, engine=engine, days="200 min")
    assert whole.table["gate.on"].diff().abs().sum() > 4
    state, row, fed = None, 0, 0.0
    for minutes in (40, 25, 35, 100):  # onto an event, into it, onto a spike, and through the table's repeat
        part = nitrofmu.run(busy, engine=engine, days=f"{minutes} min", resume=state)
        assert same(part.table, whole.table[row : row + minutes // 5 + 1])
        assert not any("changes values" in line for line in part.summary["warnings"])
        assert max(part.summary["balance"].values()) < 1e-6
        part.state.write(state := tmp_path / "state.json")
        row, fed = row + minutes // 5, fed + part.summary["ledger"]["nitrogen"]["influent"]
    assert fed == pytest.approx(whole.summary["ledger"]["nitrogen"]["influent"], rel=1e-7)


@pytest.mark.parametrize("engine", ENGINES)
def test_restoring_forgets_a_detour_in_the_rows_and_the_totals(busy, engine):
    whole = nitrofmu.run(busy, engine=engine, days="200 min")
    with Simulation(busy, engine=engine) as plant:
        for _ in range(4):
            saved = plant.save()
            plant.set({"temperature": 25, "back.flow": 100, "tank.dose.S_NH": 50})
            plant.step("67 min")
            plant.result()
            plant.restore(saved)
            plant.step("50 min")
        result = plant.result()
    assert same(result.table, whole.table)
    for group in ("effluent", "energy"):
        assert result.summary[group] == pytest.approx(whole.summary[group], rel=1e-6)
    assert max(result.summary["balance"].values()) < 1e-6


@pytest.mark.parametrize("engine", ENGINES)
def test_a_controller_in_a_loop_gives_the_sampled_closed_form(engine):
    expected = steady_oxygen(5)
    with Simulation(flowing({}, {"kla": 5}, interval="15 min"), engine=engine) as plant:
        for _ in range(10):
            plant.set({"tank.kla": f"{(40 - 4 * plant.read('tank.S_O')) / 24} 1/h"})
            plant.step("7 min")
            kla = 40 - 4 * expected
            expected = steady_oxygen(kla) + (expected - steady_oxygen(kla)) * np.exp(-(kla + 10) * 7 / 1440)
            assert plant.read("tank.S_O") == pytest.approx(expected, abs=1e-3)
        assert plant.result().table["time_d"].to_numpy() * 1440 == pytest.approx([0, 15, 30, 45, 60, 70])
        assert plant.result().summary["balance"]["cod"] < 1e-6


@pytest.mark.parametrize("engine", ENGINES)
def test_a_saved_state_recovers_from_a_failure(engine):
    with Simulation(flowing({"probe": {"type": "sensor", "measures": "tank.S_O"}}), engine=engine) as plant:
        plant.step("10 min")
        saved = plant.save()
        with pytest.raises(SimulationError):
            plant.set({"probe.minimum": 5, "probe.maximum": 1})
            plant.step("10 min")
        with pytest.raises(InputError, match="which this plant has not"):
            plant.restore(nitrofmu.State(0.0, saved.states | {"a": 1.0}, {}))
        with pytest.raises(SimulationError, match="restore a saved state"):
            plant.read("tank.S_O")
        assert not plant.result().summary["complete"]
        plant.restore(saved)
        plant.step("10 min")
        result = plant.result()
    assert result.summary["complete"] and len(result.table) == 21
    assert result.summary["ledger"]["nitrogen"]["influent"] == pytest.approx(20 * 20 / 1440)
    with pytest.raises(SimulationError, match="closed"):
        plant.step(1)


def test_wrong_calls_are_refused_and_change_nothing(busy):
    with Simulation(busy) as plant:
        for call, message in [
            (lambda: plant.read("tank.SNH"), r"Did you mean 'tank\.S_NH'"),
            (lambda: plant.set({"back.flow": 1, "tank.volume": 5}), "cannot change during a run"),
            (lambda: plant.set({"tank.kla": 5}), "driven by 'timer'"),
            (lambda: plant.set({"influent.Q": 5}), "comes from the table"),
            (lambda: plant.set({"back.flow": -1}), "cannot be -1"),
            (lambda: plant.set({"back.flow": float("nan")}), "not a number"),
            (lambda: plant.step(-1), "cannot step"),
            (lambda: plant.step("5 m3"), "does not convert"),
        ]:
            with pytest.raises(InputError, match=message):
                call()
        plant.set({})
        assert (plant.time, plant.read("back.flow")) == (0, 2000)


def test_a_control_cannot_take_what_the_table_gives(busy):
    pump = {"type": "actuator", "drives": "influent.Q"}
    with pytest.raises(InputError, match="already driven by 'the influent table'"):
        Simulation(flowing({"pump": pump}, influent=busy["influent"]))


def test_the_command_continues_and_names_what_changed(command, tmp_path):
    (tmp_path / "own.yaml").write_text(json.dumps({"format": 1} | flowing({}, {"kla": 5})))
    nitrofmu.run(tmp_path / "own.yaml", days=1 / 24).state.write(tmp_path / "state.json")
    done = command("run", "own.yaml", "--resume", "state.json", "--out", "next", "--set", "tank.kla=7")
    summary = json.loads((tmp_path / "next" / "summary.json").read_text(encoding="utf-8"))
    assert done.returncode == 0 and summary["window"] == pytest.approx([1 / 24, 3 / 24])
    assert "tank.kla from 5 to 7" in summary["warnings"][0]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda data: data["states"].pop("tank.S_O"), r"lacks 'tank\.S_O'"),
        (lambda data: data["states"].update({"tank.S_O": -1}), "is negative"),
        (lambda data: data["states"].update({"tank.S_O": "2"}), "is not a number"),
        (lambda data: data.update(time=-1), "time cannot be"),
        (lambda data: data.update(format=2), "newer nitrofmu"),
        (lambda data: data.pop("kind"), "not a state file"),
        (lambda data: data.update(fmus={"own": {"steps": 1}}), "damaged"),
    ],
)
def test_a_damaged_state_file_is_refused(tmp_path, change, message):
    scenario, path = flowing({}, days="1 min"), tmp_path / "state.json"
    nitrofmu.run(scenario).state.write(path)
    change(data := json.loads(path.read_text(encoding="utf-8")))
    path.write_text(json.dumps(data), encoding="utf-16")
    with pytest.raises(InputError, match=message):
        nitrofmu.run(scenario, resume=path)
