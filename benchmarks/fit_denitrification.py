"""Repeat the fit behind the `fitted` set of fmus/denitrification.yaml.

The paper's curves are lost, so the data are the figures in its text. Where it gives only a bound, any value on the
right side of it costs nothing. Its COD does not close (354 mg/L removed; 187 in cells and 126 for nitrate), so no
model can meet both the substrate and the biomass exactly.
"""

import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import brentq, least_squares

from nitrofmu.model.kinetics import Kinetics
from nitrofmu.model.matrix_file import load_model

GUESS = {"mu_max_D": 0.3, "mu_NO2": 0.15, "K_S": 300.0, "Y_H": 0.6}
# Figure: reported value, its uncertainty, and whether it is only an upper bound.
REPORTED = {
    "nitrate at 14 h, mg N/L": (19.0, 1.75, True),
    "nitrate at 24 h, mg N/L": (0.2, 0.02, True),
    "nitrite at 24 h, mg N/L": (0.2, 0.1, True),  # "depleted", taken as nitrate's bound
    "time of the nitrite peak, h": (13.0, 1.0, False),
    "soluble COD at 24 h, mg/L": (60.0, 15.0, True),
    "biomass at 24 h, mg COD/L": (1179.0, 104.0, False),
    "highest NUR, mg N/(L h)": (3.43, 0.58, False),  # the mean and deviation of Table 2's four tests
}


def figures(model: Kinetics) -> list[float]:
    batch, names = model.batch, list(model.components)

    def change(time: float, state: np.ndarray) -> np.ndarray:
        return model.equations(state, model.values, batch.temperature, batch.pH, time)[1].full().ravel()

    start = list(batch.start.values())
    course = solve_ivp(change, (0, 1), start, method="LSODA", rtol=1e-9, atol=1e-10, dense_output=True).sol
    nitrate, nitrite = names.index("S_NO3"), names.index("S_NO2")
    times = np.linspace(0, 1, 97)
    top = min(np.argmax(course(times)[nitrite]), 95)
    peak = brentq(lambda time: change(time, course(time))[nitrite], times[max(top - 1, 0)], times[top + 1])
    uptake = max(-change(time, course(time))[nitrate] for time in times)
    end = dict(zip(names, course(1), strict=True))
    return [course(14 / 24)[nitrate], end["S_NO3"], end["S_NO2"], 24 * peak, end["S_S"], end["X_BH"], uptake / 24]


def main() -> None:
    model = load_model("denitrification", "fitted")
    reported, spread, bound = map(np.array, zip(*REPORTED.values(), strict=True))

    def trial(logarithms: np.ndarray) -> Kinetics:
        return model.with_values(dict(zip(GUESS, np.exp(logarithms), strict=True)))

    def residuals(logarithms: np.ndarray) -> np.ndarray:
        misses = (figures(trial(logarithms)) - reported) / spread
        return np.where(bound, np.maximum(misses, 0), misses)

    limits = np.log([[0.05, 0.05, 1, 0.3], [2, 2, 2000, 0.8]])
    best = least_squares(residuals, np.log(list(GUESS.values())), bounds=limits, diff_step=1e-5)
    fitted = trial(best.x)
    print(f"{'parameter':<30}{'this fit':>10}{'shipped':>10}")
    for name in GUESS:
        print(f"{name:<30}{fitted.parameters[name].value:>10.4g}{model.parameters[name].value:>10.4g}")
    print(f"\n{'figure':<30}{'this fit':>10}{'shipped':>10}{'paper':>10}")
    for (label, (value, _, below)), new, old in zip(REPORTED.items(), figures(fitted), figures(model), strict=True):
        print(f"{label:<30}{new:>10.4g}{old:>10.4g}{'< ' * below + f'{value:g}':>10}")


if __name__ == "__main__":
    main()
