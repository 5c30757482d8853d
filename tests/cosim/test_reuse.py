"""What a process keeps from one run to the next, and steps taken many at a time, change no result."""

import os
import subprocess
import sys
import threading

import numpy as np
import pytest

import nitrofmu
from cosim.small_plants import needs_compiler
from nitrofmu.cosim import runner
from nitrofmu.inputs.tables import read_table
from nitrofmu.plant.loading import load_scenario

PLANT = """format: 1
models: [own.yaml]
temperature: 15
influent: {{Q: 100, S_NH: 30}}
units:
  tank: {{type: tank, volume: {volume}, kla: 100}}
pipes: [influent -> tank -> effluent]
"""


def test_other_values_share_a_plant_and_another_structure_does_not():
    plant = load_scenario("intermittent").plant
    assert load_scenario("intermittent", set={"temperature": 12, "tank.volume": 20000}).plant is plant
    for structural in {"pH": "computed"}, {"tariff.price": 0.2}, {"tank.dose.methanol": 5}:
        assert load_scenario("intermittent", set=structural).plant is not plant, structural
    assert load_scenario("pilot", set={"asm1.set": "paper"}).plant is not load_scenario("pilot").plant
    assert load_scenario("intermittent").stated_values()["tank.volume"] == 24000


def test_threads_share_no_plant():
    plants = [load_scenario("pilot").plant]
    thread = threading.Thread(target=lambda: plants.append(load_scenario("pilot").plant))
    thread.start()
    thread.join()
    assert plants[0] is not plants[1]


def test_a_changed_file_is_seen_also_through_extends(tmp_path):
    (tmp_path / "own.yaml").write_text("format: 1\nextends: base.yaml\n")

    def loaded(volume, rate):
        (tmp_path / "base.yaml").write_text(f"format: 1\nextends: asm1\nparameters: {{mu_A: {{value: {rate}}}}}\n")
        (tmp_path / "plant.yaml").write_text(PLANT.format(volume=volume))
        values = load_scenario(tmp_path / "plant.yaml").stated_values()
        return values["tank.volume"], values["own.mu_A"]

    for given in (500, 0.5), (500, 0.7), (600, 0.7), (500, 0.5):
        assert loaded(*given) == given


def test_two_results_share_nothing_that_can_be_changed():
    def containers(data):
        if isinstance(data, dict | list):
            yield id(data)
            for item in data.values() if isinstance(data, dict) else data:
                yield from containers(item)

    one, other = (nitrofmu.run("bsm1", days=0.01, engine="interpreted") for _ in range(2))
    assert not set(containers(one.summary)) & set(containers(other.summary))


@needs_compiler
@pytest.mark.parametrize("interval", ["5 min", "7 min"])
def test_stretches_give_what_single_steps_give(interval, tmp_path, monkeypatch):
    times = [0, 0.013, 0.25, 0.2501, 0.61, 0.9]  # on rows and between them; the table repeats within the run
    rows = [f"{time},{0.1 + 0.02 * (index % 3)},{400 + 50 * index},80" for index, time in enumerate(times)]
    (tmp_path / "feed.csv").write_text("\n".join(["time (d),Q (m3/d),COD,TKN", *rows]))
    events = [{"at": 0.7, "lasting": 0.2, "set": {"temperature": 14}}]
    scenario = {"plant": "pilot", "start": "steady", "interval": interval, "events": events, "evaluate_from": 1.03}

    def run():
        reports = []
        options = {"influent": tmp_path / "feed.csv", "progress": lambda *report: reports.append(report)}
        return nitrofmu.run(scenario, days=2.5, engine="fused", **options), len(reports)

    quick, few = run()
    monkeypatch.setattr(runner, "_MOST_ROWS", 0)
    plain, many = run()
    assert few < many / 4
    np.testing.assert_array_equal(quick.table.values, plain.table.values)
    assert quick.summary["effluent"] == plain.summary["effluent"]


def test_a_fused_run_does_without_pythonfmu():
    """Importing it would slow a short command for nothing."""
    program = "import sys, nitrofmu; nitrofmu.run('batch-urea', engine='fused'); print('pythonfmu' in sys.modules)"
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True)
    assert done.stdout == "False\n"


def test_a_table_that_is_read_again_shows_a_change_to_its_file_or_options_and_no_other(tmp_path):
    path, wanted = tmp_path / "flows.csv", {"Q": "m3/d"}
    path.write_text("time [d],Q\n0,10\n1,20\n2,30\n")
    first = read_table(path, wanted)
    first.columns["Q"][:] = 0
    first.notes.append("The caller's own.")
    again = read_table(path, wanted)
    assert again.columns["Q"].tolist() == [10, 20, 30]
    assert "The caller's own." not in again.notes
    assert read_table(path, wanted, {"units": {"Q": "m3/h"}}).columns["Q"] == pytest.approx([240, 480, 720])
    before = path.stat()
    path.write_text("time [d],Q\n0,10\n1,25\n2,30\n")
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert read_table(path, wanted).columns["Q"].tolist() == [10, 25, 30]
