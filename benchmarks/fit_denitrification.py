"""Repeat the fit behind the `fitted` set of fmus/denitrification.yaml.

The paper's curves are lost, so the data are the figures in its text. Where it gives only a bound, any value 5 % or
more under it costs nothing. Its COD does not close (354 mg/L removed; 187 in cells and 126 for nitrate), so no model
can meet both the substrate and the biomass exactly.
"""

import casadi
import numpy as np
from scipy.interpolate import CubicSpline
from scipy.optimize import least_squares

from nitrofmu.model.kinetics import Kinetics
from nitrofmu.model.matrix_file import load_model

GUESS = {"mu_max_D": 0.3, "mu_NO2": 0.15, "K_S": 300.0, "Y_H": 0.6, "tau": 0.2}
# Figure: reported value, its uncertainty, and whether it is only an upper bound.
REPORTED = {
    "nitrate at 14 h, mg N/L": (17.25, 1.75, False),  # "dropped below 19": one deviation of Table 1 under it
    "nitrate at 24 h, mg N/L": (0.2, 0.02, True),
    "nitrite at 24 h, mg N/L": (0.2, 0.02, True),  # "depleted", taken as nitrate's bound
    "time of the nitrite peak, h": (13.0, 1.0, False),
    "soluble COD at 24 h, mg/L": (60.0, 6.0, True),
    "biomass at 24 h, mg COD/L": (1179.0, 104.0, False),
    "highest NUR, mg N/(L h)": (3.43, 0.58, False),  # the mean and deviation of Table 2's four tests
    "time of the highest NUR, h": (9.0, 1.0, False),
}


def figures(model: Kinetics) -> list[float]:
    batch, hours = model.batch, np.linspace(0, 24, 481)
    state, time = casadi.SX.sym("c", len(model.components)), casadi.SX.sym("time")
    change = model.equations(state, model.values, batch.temperature, batch.pH, time)[1]
    system = {"x": state, "t": time, "ode": change}
    integrate = casadi.integrator("batch", "cvodes", system, 0, hours / 24, {"reltol": 1e-10, "abstol": 1e-10})
    course = dict(zip(model.components, integrate(x0=list(batch.start.values()))["xf"].full(), strict=True))

    def peak(values: np.ndarray) -> tuple[float, float]:
        """Its time and height, between the samples so that both move smoothly with the parameters."""
        spline = CubicSpline(hours, values)
        when = max([0, 24, *spline.derivative().roots(extrapolate=False)], key=spline)
        return when, float(spline(when))

    nitrate, nitrite = course["S_NO3"], course["S_NO2"]
    when, uptake = peak(-np.gradient(nitrate, hours))
    ends = course["S_S"][-1], course["X_BH"][-1]
    return [np.interp(14, hours, nitrate), nitrate[-1], nitrite[-1], peak(nitrite)[0], *ends, uptake, when]


def main() -> None:
    model = load_model("denitrification", "fitted")
    reported, spread, bound = map(np.array, zip(*REPORTED.values(), strict=True))

    def trial(logarithms: np.ndarray) -> Kinetics:
        return model.with_values(dict(zip(GUESS, np.exp(logarithms), strict=True)))

    def residuals(logarithms: np.ndarray) -> np.ndarray:
        misses = (figures(trial(logarithms)) - np.where(bound, 0.95, 1) * reported) / spread
        return np.where(bound, np.maximum(misses, 0), misses)

    limits = np.log([[0.05, 0.05, 1, 0.3, 0.001], [20, 20, 2000, 0.8, 2]])
    best = least_squares(residuals, np.log(list(GUESS.values())), bounds=limits, diff_step=1e-4, ftol=1e-6)
    fitted = trial(best.x)
    print(f"{'parameter':<30}{'this fit':>10}{'shipped':>10}")
    for name in GUESS:
        print(f"{name:<30}{fitted.parameters[name].value:>10.4g}{model.parameters[name].value:>10.4g}")
    print(f"\n{'figure':<30}{'this fit':>10}{'shipped':>10}{'paper':>10}")
    for (label, (value, _, below)), new, old in zip(REPORTED.items(), figures(fitted), figures(model), strict=True):
        print(f"{label:<30}{new:>10.4g}{old:>10.4g}{'< ' * below + f'{value:g}':>10}")


if __name__ == "__main__":
    main()
