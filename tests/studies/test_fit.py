"""Fits against curves whose true constants are known."""

import json
import runpy
from pathlib import Path

import numpy as np
import pytest
from scipy import optimize, stats

import nitrofmu
from nitrofmu.studies.fit import search, stepped
from studies.fit_cases import SIMPLE_MODEL, UREA, holds, write_table, write_urea_test

DAYS = np.linspace(0, 1, 21)


@pytest.fixture
def simple(tmp_path):
    (tmp_path / "simple.yaml").write_text(SIMPLE_MODEL)
    return tmp_path / "simple.yaml"


@pytest.fixture
def table(tmp_path):
    def write(name="data.csv", time=DAYS, **columns):
        return write_table(tmp_path / name, **{"time (d)": time}, **columns)

    return write


def noise(size, count=21, seed=0):
    return np.random.default_rng(seed).normal(0, size, count)


def values(result):
    return {name: found["value"] for name, found in result.parameters.items()}


def warned(result, *words):
    return any(all(word in warning for word in words) for warning in result.warnings)


@pytest.mark.parametrize("outputs", ["OUR", "Hp", "OUR,Hp"])
def test_respirometric_titrimetric_and_combined_fits_recover_an_exact_curve(tmp_path, outputs):
    result = nitrofmu.fit("urea", write_urea_test(tmp_path / "a.csv", noise=0), list(UREA), outputs=outputs)
    assert values(result) == pytest.approx(UREA, rel=1e-4)
    assert set(result.table.output) == set(outputs.split(","))
    assert result.converged and result.warnings == []


@pytest.mark.parametrize(("factor", "lasting"), [(0.15, 420), (6, 420), (3, 200)])
def test_first_guesses_may_be_far_off(tmp_path, factor, lasting):
    data = write_urea_test(tmp_path / "a.csv", lasting=lasting)
    result = nitrofmu.fit("urea", data, list(UREA), set={name: factor * value for name, value in UREA.items()})
    assert values(result) == pytest.approx(UREA, rel=0.04)


def test_a_straight_line_gets_the_textbook_intervals(simple, table):
    nitrate = 3 + 12 * DAYS + noise(0.3, seed=1)
    result = nitrofmu.fit(simple, table(NO3=nitrate), "r,start.S_NO3")
    line, t = stats.linregress(DAYS, nitrate), stats.t.ppf(0.975, 19)
    for name, value, error in (("r", line.slope, line.stderr), ("start.S_NO3", line.intercept, line.intercept_stderr)):
        found = result.parameters[name]
        assert [found["low"], found["value"], found["high"]] == pytest.approx(value + t * error * np.array([-1, 0, 1]))
    assert result.summary["correlation"]["r"]["start.S_NO3"] == pytest.approx(-DAYS.mean() / np.sqrt(np.mean(DAYS**2)))
    assert result.summary["experiments"]["data"]["outputs"]["S_NO3"]["r2"] == pytest.approx(line.rvalue**2)


def test_the_relative_objective_is_the_starvation_papers(simple, table):
    urea = 10 * np.exp(-3 * DAYS) * (1 + noise(0.1))
    urea[-1] = 0
    best = optimize.minimize_scalar(lambda k: np.sum((1 - 10 * np.exp(-k * DAYS[:-1]) / urea[:-1]) ** 2), (2, 4)).x
    result = nitrofmu.fit(simple, table(urea=urea), "k", objective="relative")
    assert values(result)["k"] == pytest.approx(best, rel=1e-5)
    assert any("1 values of zero" in note for note in result.notes)


def test_a_precise_output_outweighs_a_noisy_one(simple, table):
    columns = {"NO3": 2 + 12 * DAYS + noise(0.02), "NH4": 60 - 10 * np.exp(-4 * DAYS) - 12 * DAYS + noise(3, seed=1)}
    alone = DAYS @ (columns["NO3"] - 2) / (DAYS @ DAYS)
    assert values(nitrofmu.fit(simple, table(**columns), "r"))["r"] == pytest.approx(alone, abs=2e-3)


def test_spikes_and_changes_come_from_a_scenario(simple, table):
    events = [{"at": "7 h", "add": {"S_UREA": 6}}, {"at": 0.7, "set": {"boost": 2}}]
    elapsed = DAYS + np.maximum(DAYS - 0.7, 0)
    urea = 10 * np.exp(-3 * elapsed) + 6 * np.exp(-3 * (elapsed - 7 / 24)) * (DAYS > 7 / 24)
    result = nitrofmu.fit({"batch": str(simple), "events": events}, table(urea=urea), "k")
    assert values(result)["k"] == pytest.approx(3, rel=1e-4)


def test_experiments_share_constants_keep_their_own_starts_and_may_be_held_out(tmp_path):
    for dose in (5, 10, 20):
        write_urea_test(tmp_path / f"{dose}.csv", dose, seed=dose, rows=60)
    (tmp_path / "all.yaml").write_text("""
format: 1
experiments:
  low: {data: 5.csv, estimate: [start.S_UREA]}
  mid: {data: 10.csv}
  high: {data: 20.csv, set: {start.S_UREA: 20}, held_out: true}
  wrong: {data: 20.csv, from: 1 min, to: 6 h, held_out: true}
""")
    result = nitrofmu.fit("urea", tmp_path / "all.yaml", list(UREA), starts=2)
    assert values(result) == pytest.approx(UREA | {"low:start.S_UREA": 5}, rel=0.03)
    scores = result.summary["experiments"]
    assert scores["high"]["held_out"] and scores["high"]["outputs"]["Hp"]["r2"] > 0.99
    assert warned(result, "does not predict the held-out", "in wrong") and not warned(result, "in high")


def test_only_a_product_is_known_of_two_factors(simple, table):
    data = table(urea=10 * np.exp(-3 * DAYS) + noise(0.05), NO3=2 + 12 * DAYS + noise(0.05, seed=1))
    result = nitrofmu.fit(simple, data, "k,boost,r")
    assert warned(result, "cannot tell k and boost apart")
    assert values(result)["k"] * values(result)["boost"] == pytest.approx(3, rel=0.02)
    assert result.parameters["k"]["high"] / result.parameters["k"]["low"] > 1e6
    assert result.parameters["r"]["high"] - result.parameters["r"]["low"] < 0.2


@pytest.mark.parametrize("other", ["start.X_AOB", "Y_AOB", "b_AOB"])
def test_growth_cannot_be_told_from_biomass_yield_or_decay_in_a_short_test(table, other):
    hours = np.linspace(0, 2, 13)
    data = table(time=hours / 24, NH4=25 - 2.5 * hours + noise(0.1, 13))
    result = nitrofmu.fit("nitrification", data, ["mu_NH4", other], set={"set": "plant"}, starts=1)
    assert warned(result, "tell mu_NH4 and " + other + " apart") or warned(result, other, "poorly")
    assert result.parameters[other]["high"] > 3 * result.parameters[other]["low"]


def test_a_value_with_no_effect_stays_at_its_guess_and_out_of_the_file(simple, table, tmp_path):
    result = nitrofmu.fit(simple, table(NO3=2 + 12 * DAYS + noise(0.1)), "r,k", out=tmp_path / "out")
    assert warned(result, "say nothing about k") and values(result)["k"] == pytest.approx(4)
    assert "simple.k:" not in (tmp_path / "out" / "parameters.yaml").read_text()


def test_a_bound_holds_and_is_named(simple, table):
    result = nitrofmu.fit(simple, table(urea=10 * np.exp(-3 * DAYS)), "k", bounds={"k": "0.25..1 1/h"})
    assert values(result)["k"] == pytest.approx(6) and result.converged
    assert warned(result, "k ends at its lower bound")


def test_an_interval_stays_open_where_the_misfit_stays_flat(simple, table):
    """Urea is all but gone by the first sample, so any faster rate fits too."""
    urea = np.array([0.2, 0.1, -0.1, 0.1, -0.1, 0.1, -0.1, 0.1, -0.1, 0.1])
    found = nitrofmu.fit(simple, table(time=DAYS[2::2], urea=urea), "k").parameters["k"]
    assert found["value"] == pytest.approx(39, rel=0.02) and holds(found, 1e4)


def test_a_wrong_dose_is_not_passed_off_as_a_fit(tmp_path):
    result = nitrofmu.fit("urea", write_urea_test(tmp_path / "a.csv", dose=20), "k_N,mu_A1", starts=1)
    assert warned(result, "follow a pattern") and warned(result, "does not follow")


def test_values_that_a_run_would_stop_for_are_named(simple, table):
    result = nitrofmu.fit(simple, table(NO3=2 + 80 * DAYS), "r")
    assert warned(result, "tank.S_NH falls to -20")


def test_a_start_that_cannot_be_simulated_is_passed_over(table, tmp_path, capfd):
    """Growth at k X^2 runs to infinity at day 1 / k, so the first guess fails."""
    (tmp_path / "runaway.yaml").write_text("""
format: 1
components: {X_BH: {nitrogen: 0}, S_S: }
processes: {growth: {rate: k * X_BH^2, stoichiometry: {X_BH: 1, S_S: -1}}}
parameters: {k: 1.1}
batch: {start: {X_BH: 1, S_S: 100}, days: 1}
""")
    data = table(X_BH=1 / (1 - 0.8 * DAYS))
    result = nitrofmu.fit(tmp_path / "runaway.yaml", data, "k", starts=3)
    assert values(result)["k"] == pytest.approx(0.8) and result.summary["search"]["starts_failed"] == 2
    with pytest.raises(nitrofmu.SimulationError, match="cannot be simulated from any start"):
        nitrofmu.fit(tmp_path / "runaway.yaml", data, "k", starts=1)
    assert capfd.readouterr() == ("", "")


def test_a_search_that_stops_early_says_so_and_writes_no_parameters(tmp_path, monkeypatch):
    monkeypatch.setattr(search, "MOST_TRIALS", -28)
    data = write_urea_test(tmp_path / "a.csv")
    result = nitrofmu.fit("urea", data, list(UREA), set={"k_N": 4000}, outputs="OUR", starts=1, out=tmp_path / "out")
    assert not result.converged and warned(result, "did not converge")
    assert json.loads((tmp_path / "out" / "fit.json").read_text())["converged"] is False
    assert not (tmp_path / "out" / "parameters.yaml").exists()


@pytest.mark.parametrize("compiler", [True, False])
def test_a_plant_is_fitted_through_its_steady_state(simple, table, monkeypatch, compiler):
    """In a mixed tank that holds its water for a day, urea settles at 10 / (1 + k). Then the feed doubles."""
    if not compiler:
        monkeypatch.setattr(stepped, "can_compile", lambda: False)
    plant = {
        "models": [str(simple)],
        "temperature": 20,
        "influent": {"Q": 100, "S_UREA": 10, "S_NH": 50, "S_ALK": 20},
        "units": {"tank": {"type": "tank", "volume": 100, "kla": 1000}},
        "pipes": ["influent -> tank -> effluent"],
    }
    scenario = {"plant": plant, "events": [{"at": 0.0001, "set": {"influent.S_UREA": 20}}]}
    urea = 8 - 4 * np.exp(-2.5 * np.maximum(DAYS - 0.0001, 0)) + noise(0.02, seed=1)
    result = nitrofmu.fit(scenario, table(**{"Effluent urea": urea}), "k")
    assert result.summary["search"]["sensitivities"] == "differences" and result.warnings == []

    def closed_form(time, k):
        return (20 - 10 * np.exp(-(1 + k) * np.maximum(time - 0.0001, 0))) / (1 + k)

    (best,), ((variance,),) = optimize.curve_fit(closed_form, DAYS, urea, [1])
    found = result.parameters["k"]
    assert found["value"] == pytest.approx(best, rel=2e-4)
    assert found["high"] - found["low"] == pytest.approx(2 * stats.t.ppf(0.975, 20) * np.sqrt(variance), rel=0.02)


def test_a_logged_temperature_that_is_not_the_tests_is_named(simple, table):
    result = nitrofmu.fit(simple, table(NO3=2 + 12 * DAYS, Temp=12 + 0 * DAYS), "r")
    assert warned(result, "--set temperature=12")


@pytest.mark.parametrize(
    ("estimate", "options", "words"),
    [
        ("", {}, "0 values to estimate"),
        ("bost", {}, "Did you mean 'boost'"),
        ("S_NH", {}, "start.S_NH"),
        ("kla", {}, "tank.kla"),
        ("k,simple.k", {}, "the same value"),
        ("k", {"bounds": {"r": (0, 1)}}, "not estimated"),
        ("k", {"bounds": {"k": "5..2"}}, "holds no value"),
        ("k", {"bounds": {"k": "2-5"}}, "not a range"),
        ("k", {"outputs": "OUR"}, "no column holds OUR"),
        ("k", {"objective": "relativ"}, "Did you mean 'relative'"),
        ("k", {"starts": 0}, "whole number"),
        ("k,r,boost", {}, "3 measured values cannot determine 3"),
    ],
)
def test_bad_options_name_their_cure(simple, table, estimate, options, words):
    with pytest.raises(nitrofmu.InputError, match=words):
        nitrofmu.fit(simple, table(time=DAYS[:3], urea=[10, 8, 7]), estimate, **options)


@pytest.mark.parametrize(
    ("listed", "words"),
    [
        ("a: {data: data.csv, hold_out: true}", r"(?s)line 3.*held_out"),
        ("a: {set: {k: 1}}", "has no 'data'"),
        ("a: {data: data.csv, from: 20}", "no row lies within"),
        ("a: {data: data.csv, held_out: true}", "no experiment to fit"),
        ("a: {data: data.csv}\n  b: {data: data.csv, held_out: true}", "the same values"),
        ("a: {data: data.csv, set: {start.S_UREA: 3}, to: 0.5}\n  b: {data: data.csv, from: 0.5}", "different values"),
    ],
)
def test_bad_experiments_name_their_place(simple, table, tmp_path, listed, words):
    table(urea=10 * np.exp(-3 * DAYS))
    (tmp_path / "all.yaml").write_text(f"format: 1\nexperiments:\n  {listed}\n")
    with pytest.raises(nitrofmu.InputError, match=words):
        nitrofmu.fit(simple, tmp_path / "all.yaml", "k,start.S_UREA")


def test_minutes_with_no_unit_are_not_taken_for_days(simple, tmp_path):
    with pytest.raises(nitrofmu.InputError, match="--unit time=min"):
        nitrofmu.fit(simple, write_table(tmp_path / "a.csv", time=[0, 30, 60], urea=[10, 8, 7]), "k")


def test_real_respirometer_samples(reference_data):
    """The oxygen constant must agree with a Monod curve through the plain slopes of ammonium."""
    script = runpy.run_path(str(Path(__file__).parents[2] / "benchmarks" / "fit_respirometer.py"))
    path = reference_data / "measured" / "respirometer_nitrogen_samples.txt"
    result = script["fit_samples"](path, 0.28, starts=1)
    spikes = np.array(path.read_text().replace(",", ".").split(), float).reshape(6, 6, 5)
    slopes = [-stats.linregress(spike[:, 0], spike[:, 2]).slope for spike in spikes]
    oxygen = np.maximum(spikes[:, 0, 1] - 0.28, 0)
    (_, constant), _ = optimize.curve_fit(lambda do, most, k: most * do / (k + do), oxygen, slopes, [300, 0.5])
    assert result.converged and holds(result.parameters["K_O_AOB"], constant)
    assert result.parameters["K_O_AOB"]["high"] < 4 * result.parameters["K_O_AOB"]["low"]
    assert len(result.table) == 108
