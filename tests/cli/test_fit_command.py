"""From a laboratory file to a batch test, a plant and an FMU."""

import json

import fmpy
import numpy as np
import pytest

import nitrofmu
from nitrofmu.plant.loading import load_scenario
from report.reading import Report
from studies.fit_cases import SIMPLE_MODEL, UREA, urea_curves, write_table, write_urea_test


@pytest.fixture(scope="module")
def fitted(tmp_path_factory):
    """The parameter file of a fit in a set other than the default, with a dose and a fixed constant."""
    folder = tmp_path_factory.mktemp("fitted")
    data = write_urea_test(folder / "a.csv", dose=7, noise=0)
    fixed = {"set": "table2-10", "K_SA1": 0.289}
    nitrofmu.fit("urea", data, [*UREA, "start.S_UREA"], set=fixed, starts=1, out=folder)
    return folder / "parameters.yaml"


def test_the_command_needs_no_compiler_and_keeps_earlier_results(command, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", "")
    write_urea_test(tmp_path / "=µ <b>.csv")
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / "fit.json").write_text("earlier")
    done = command("fit", "urea", "=µ <b>.csv", "--estimate", "k_N,urea.mu_A1", "--set", "mu_A2=0.004", "--out", "out")
    assert done.returncode == 0 and done.stderr == "" and "Warning" not in done.stdout
    found = json.loads((tmp_path / "out" / "fit.json").read_text(encoding="utf-8"))["parameters"]
    assert list(found) == ["k_N", "urea.mu_A1"] and list(found["k_N"]) == ["value", "unit", "low", "high"]
    assert found["k_N"]["unit"] == "1/d" and found["k_N"]["low"] < UREA["k_N"] < found["k_N"]["high"]
    assert (tmp_path / "out" / "earlier-1" / "fit.json").read_text() == "earlier"
    assert (tmp_path / "out" / "fit.csv").read_text(encoding="utf-8").splitlines()[1].startswith("'=µ <b>,")
    report = Report(tmp_path / "out" / "report.html")
    assert "Residuals of OUR" in report.text and "=µ <b>" in report.text and len(report.traces("Model")) == 2


def test_bad_input_ends_with_status_2_and_leaves_nothing(command, tmp_path):
    write_urea_test(tmp_path / "a.csv")
    done = command("fit", "urea", "a.csv", "--estimate", "mu_a1")
    assert done.returncode == 2 and "Did you mean 'mu_A1'?" in done.stderr
    assert not (tmp_path / "results").exists()


def test_a_batch_test_and_an_fmu_repeat_the_fitted_curve(fitted, tmp_path):
    uptake = 1440 * urea_curves(np.arange(301.0), dose=7)[0]
    assert nitrofmu.run("urea", parameters=fitted).table["tank.OUR"].to_numpy() == pytest.approx(uptake, rel=0.01)
    fmu = nitrofmu.build("urea", parameters=fitted, out=tmp_path).path
    assert fmpy.simulate_fmu(fmu, output=["OUR"])["OUR"] == pytest.approx(uptake, rel=0.01)


def test_a_plant_takes_the_hydrolysis_rate_but_not_the_batch_tests_values(fitted):
    plain, scenario = load_scenario("intermittent"), load_scenario("intermittent", parameters=fitted)
    assert scenario.overrides == pytest.approx(plain.overrides | {"urea.k_N": UREA["k_N"]}, rel=1e-4)
    assert scenario.starts == plain.starts and scenario.plant.mixture.models["urea"].parameter_set == "plant"
    assert any("urea.mu_A1" in note and "start.S_UREA" in note for note in scenario.notes())


def test_a_file_with_nothing_for_the_plant_is_refused(fitted):
    with pytest.raises(nitrofmu.InputError, match=r"none of .* applies to 'bsm1'"):
        load_scenario("bsm1", parameters=fitted)


@pytest.mark.parametrize(
    ("model", "name", "settings", "refused"),
    [
        ("nitrification", "mu_NH4", {}, True),  # the paper's is a rate at 25 degC, the plant's at 10
        ("nitrification", "mu_NH4", {"set": "plant", "temperature": 20}, False),
        ("urea", "k_N", {"temperature": 12}, True),  # only the plant's set corrects for temperature
        ("urea", "k_N", {"temperature": 12, "theta_k_N": 1.072}, False),
    ],
)
def test_a_plant_refuses_a_value_that_means_another_rate_there(tmp_path, model, name, settings, refused):
    column = {"NH4": [25, 23, 21.2, 19]} if model == "nitrification" else {"urea": [10, 6, 3.7, 2.2]}
    data = write_table(tmp_path / "a.csv", **{"time (min)": [0, 10, 20, 30]}, **column)
    result = nitrofmu.fit(model, data, name, set=settings, starts=1, out=tmp_path)
    if refused:
        with pytest.raises(nitrofmu.InputError, match=f"Fit again with --set {model}.set=plant"):
            load_scenario("intermittent", parameters=tmp_path / "parameters.yaml")
    else:
        values = load_scenario("intermittent", parameters=tmp_path / "parameters.yaml").overrides
        assert values[f"{model}.{name}"] == pytest.approx(result.parameters[name]["value"])
        assert values["temperature"] == 10


def test_a_users_own_model_takes_back_a_fitted_start(tmp_path):
    (tmp_path / "simple.yaml").write_text(SIMPLE_MODEL)
    data = write_table(tmp_path / "a.csv", **{"time (d)": [0.2, 0.4, 0.6], "NO3": [8, 9, 10]})
    nitrofmu.fit(tmp_path / "simple.yaml", data, "start.S_NO3", out=tmp_path)
    scenario = load_scenario(tmp_path / "simple.yaml", parameters=tmp_path / "parameters.yaml")
    assert scenario.starts["S_NO3"] == pytest.approx(7)


def test_a_plants_own_values_go_into_a_plant_only(tmp_path):
    path = tmp_path / "parameters.yaml"
    path.write_text(
        "format: 1\nset: {asm1.mu_A: 0.6, tank5.kla: 100, temperature: 12}\n"
        "fitted: {sets: {asm1: paper}, temperatures: [12]}\n"
    )
    plant, batch = (load_scenario(name, parameters=path).overrides for name in ("bsm1", "asm1"))
    assert (plant["asm1.mu_A"], plant["tank5.kla"], plant["temperature"]) == (0.6, 100, 12)
    assert batch == load_scenario("asm1").overrides | {"asm1.mu_A": 0.6}
