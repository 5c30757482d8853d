"""Curves to fit, from closed forms and from an integration of the urea paper's matrix that shares no code with ours."""

import numpy as np
from scipy.integrate import solve_ivp

# Urea hydrolyses at first order and ammonium oxidises at zero order, so both have closed forms.
SIMPLE_MODEL = """
format: 1
name: simple
components: {S_UREA: , S_NH: , S_NO3: , S_O: , S_ALK: }
processes:
  hydrolysis: {rate: k * boost * S_UREA, stoichiometry: {S_UREA: -1, S_NH: 1, S_ALK: "?"}}
  oxidation: {rate: r, stoichiometry: {S_NH: -1, S_NO3: 1, S_O: "?", S_ALK: "?"}}
parameters:
  k: {value: 4, unit: 1/d}
  boost: 1
  r: {value: 5, unit: g N/(m3 d), minimum: -1000}
batch: {start: {S_UREA: 10, S_NH: 50, S_NO3: 2, S_O: 8, S_ALK: 20}, kla: 1000, S_O_sat: 9, days: 1}
"""
UREA = {"k_N": 0.03 * 1440, "mu_A1": 0.05, "mu_A2": 0.004}


def write_table(path, **columns):
    """Keys are headings. NaN is an empty cell."""
    rows = (
        ",".join("" if np.isnan(cell) else f"{cell:.12g}" for cell in row)
        for row in zip(*columns.values(), strict=True)
    )
    path.write_text("\n".join([",".join(columns), *rows]) + "\n", encoding="utf-8")
    return path


def urea_curves(minutes, dose=10.0):
    """OUR in mg/(L min) and Hp in meq/L, with Table 4's other constants."""
    k_n, mu_1, mu_2 = (value / 1440 for value in UREA.values())
    y_1, y_2, decay, carbon, share = 0.204, 0.025, 0.0001042, 1 / (8 * 4.8), 1 / (1 + 10 ** (7.8 - 9.25))
    released = 0.036 - 0.2 * 0.02

    def rates(state):
        urea, ammonium, nitrite, biomass, co2, hco3, _ = state
        first = mu_1 * ammonium / (0.289 + ammonium) * 0.3 * biomass
        second = mu_2 * nitrite / (0.2 + nitrite) * 0.3 * biomass
        return k_n * urea, first, second, decay * biomass, 1.5 * (co2 - 10 ** (6.39 - 7.8) * hco3)

    def slopes(_, state):
        split, first, second, lost, hydrated = rates(state)
        protons = ((1 + share) / y_1 * first + share * (0.036 * (first + second) - released * lost)) / 14
        return [
            -split,
            split - first / y_1 - 0.036 * (first + second) + released * lost,
            first / y_1 - second / y_2,
            first + second - lost,
            carbon * (0.8 * lost - first - second) - hydrated + 0.0728 * (0.017 - state[4]),
            split / 28 + hydrated,
            protons - (share / 14 - 1 / 28) * split + hydrated,
        ]

    start = [dose, 0, 0, 1200, 0.0553, 1.4447, 0]
    course = solve_ivp(slopes, (0, minutes[-1]), start, "LSODA", minutes, rtol=1e-9, atol=1e-10).y
    _, first, second, lost, _ = rates(course)
    return (3.43 - y_1) / y_1 * first + (1.14 - y_2) / y_2 * second + 0.8 * lost, course[-1]


def write_urea_test(path, dose=10.0, noise=0.004, seed=0, rows=120, lasting=420):
    """At irregular times, with gaps."""
    random = np.random.default_rng(seed)
    minutes = np.sort(random.uniform(0, lasting, rows))
    uptake, protons = (curve + random.normal(0, noise, rows) for curve in urea_curves(minutes, dose))
    uptake[5::17] = np.nan
    return write_table(path, **{"Time (min)": minutes, "OUR (mg/L/min)": uptake, "Hp (meq/L)": protons})


def holds(found, truth):
    return found["low"] <= truth <= found["high"]
