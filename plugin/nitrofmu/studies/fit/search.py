"""The search for the best values: several starts, then new weights until they settle."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from scipy.linalg import orth
from scipy.optimize import least_squares, lsq_linear

from nitrofmu.files.errors import SimulationError
from nitrofmu.studies.fit.problem import Problem
from nitrofmu.studies.fit.weights import first_weights, refined_weights

SPREAD = 5.0  # further starts lie up to this many times above or below the first guess
MOST_TRIALS = 100  # simulations in one descent, and ten more for each unknown
_MOST_ROUNDS = 12
_SETTLED = 0.02  # change in the outputs' weights against each other
_INSIDE = 1e-3  # a start on a bound could not leave it
_NEARBY = 0.05  # of a position


@dataclass(frozen=True)
class Point:
    """Where a descent ended."""

    positions: np.ndarray
    modelled: np.ndarray = field(repr=False)
    jacobian: np.ndarray = field(repr=False)


@dataclass(frozen=True)
class Optimum:
    best: Point
    weights: np.ndarray
    converged: bool
    ends: list[Point]  # of each start that could be simulated


def search(problem: Problem, objective: str, starts: int, progress: Callable[[str, float], None]) -> Optimum:
    weights, ends, failures = first_weights(problem, objective), [], []
    for number, start in enumerate(_starts(problem, starts)):
        progress("Fitting", number / (starts + 1))
        try:
            ends.append(_descend(problem, weights, start, 1e-4))
        except SimulationError as failure:
            failures.append(failure)
    if not ends:
        cure = "Give other first guesses with --set, or more starts with --starts."
        raise SimulationError(f"The model cannot be simulated from any start of the fit: {failures[0]} {cure}")

    progress("Fitting", starts / (starts + 1))
    best = min(ends, key=lambda end: misfit(problem, weights, end))
    weights = _reweighted(problem, objective, weights, best)
    for _ in range(_MOST_ROUNDS):
        leader = min([best, *ends], key=lambda end: misfit(problem, weights, end))
        best = _descend(problem, weights, leader.positions, 1e-8 if problem.exact else 1e-5)
        earlier, weights = weights, _reweighted(problem, objective, weights, best)
        if np.ptp(np.log(weights / earlier)) < _SETTLED:
            break
    return Optimum(best, weights, _is_minimum(problem, weights, best), ends)


def misfit(problem: Problem, weights: np.ndarray, point: Point) -> float:
    return float(np.sum((weights * (point.modelled - problem.measured)) ** 2))


def _starts(problem: Problem, count: int) -> np.ndarray:
    """The first guess, then a seeded Latin hypercube around it."""
    first = np.array([unknown.position(unknown.guess) for unknown in problem.unknowns])
    reach = np.array([np.log(SPREAD) if unknown.size is None else 0.2 for unknown in problem.unknowns])
    low, high = np.maximum(first - reach, problem.low), np.minimum(first + reach, problem.high)
    random = np.random.default_rng(0)
    shares = np.transpose([(random.permutation(count - 1) + 0.5) / max(count - 1, 1) for _ in first])
    return np.vstack([first, low + shares * (high - low)])


def _descend(problem: Problem, weights: np.ndarray, start: np.ndarray, tolerance: float) -> Point:
    """SciPy counts from the start, so that its first step is about a factor of e."""
    margin = _INSIDE * np.minimum(1.0, problem.high - problem.low)
    start = np.clip(start, problem.low + margin, problem.high - margin)
    at_start = problem.modelled(start)

    def residuals(move: np.ndarray) -> np.ndarray:
        try:
            return weights * ((problem.modelled(start + move) if move.any() else at_start) - problem.measured)
        except SimulationError:
            return np.full_like(weights, np.inf)  # SciPy then tries a shorter step

    found = least_squares(
        residuals,
        np.zeros_like(start),
        lambda move: weights[:, None] * problem.jacobian(start + move),
        bounds=(problem.low - start, problem.high - start),
        ftol=tolerance,
        xtol=max(tolerance, problem.noise) / 10,
        gtol=1e-12,
        max_nfev=MOST_TRIALS + 10 * len(start),
    )
    return Point(start + found.x, found.fun / weights + problem.measured, found.jac / weights[:, None])


def _reweighted(problem: Problem, objective: str, weights: np.ndarray, point: Point) -> np.ndarray:
    leverage = (orth(weights[:, None] * point.jacobian, problem.noise) ** 2).sum(axis=1)
    return refined_weights(problem, objective, problem.measured - point.modelled, leverage)


def _is_minimum(problem: Problem, weights: np.ndarray, point: Point) -> bool:
    """Whatever made SciPy stop, no step nearby may still promise a gain that the data could notice."""
    errors, at = weights * (problem.measured - point.modelled), point.positions
    room = np.maximum(problem.low - at, -_NEARBY), np.minimum(problem.high - at, _NEARBY)
    gain = errors @ errors - 2 * lsq_linear(weights[:, None] * point.jacobian, errors, room, method="bvls").cost
    return bool(gain < max(0.5, 1e-3 * (errors @ errors)))
