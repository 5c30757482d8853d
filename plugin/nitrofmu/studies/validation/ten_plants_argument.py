"""The ten-plant paper's argument, simulated: a short cycle cannot tell five (µ, b) pairs apart, and sludge age can."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from nitrofmu.studies.lab.result import Curve, Plot
from nitrofmu.studies.validation.checks import Check, Findings, above, below, near
from nitrofmu.studies.validation.measuring import ASM1, Measurement, measure
from nitrofmu.studies.validation.operating_points import RATE, OperatingPoint
from nitrofmu.studies.validation.request import Request
from nitrofmu.studies.validation.ten_plants_paper import CHOSEN, MEASURED_SLOPE, PAIRS, PERCENT

# The middle of the first pilot series. The paper's line, b = 0.47 µ - 0.08, is that of equal rates at 1/0.08 days.
_SHORT = OperatingPoint("", 190, 12.5, 6.5, "pilot", tkn=80)
_ACROSS = [
    OperatingPoint("", 180, 10, 6.5, "pilot", measured=9, tkn=80),
    OperatingPoint("", 130, 17, 6.5, "pilot", measured=7.3, tkn=80),
    OperatingPoint("", 85, 20, 6.5, "pilot", measured=85 * MEASURED_SLOPE, tkn=80),
    OperatingPoint("", 30, 42, measured=4.7 / 2.5),
]
_THREE_CYCLES = 1 / 3
_SAME_RATE, _SAME_CURVE = 5, 0.5  # percent and g N/m3; assumed, as about the scatter of grab samples
_METHOD = (
    "The paper's argument is repeated with asm1. Each of its five pairs of growth and decay rates runs the pilot for "
    "three cycles from its own cyclic state. The paper's samples are lost, so the pairs are compared with each other. "
    "Each then runs at the four sludge ages for which the text gives a measured rate: 9 at 10 d, 7.3 at 17 d, the "
    "measured line at 20 d, and 1.9 at 42 d. The last is a reading of '4.7, overestimated by 250 %' as 2.5 times the "
    "measured rate, and it alone rules out the two slow pairs. Read as 3.5 times, it would put every pair more than "
    "20 % too high, in the same order."
)


def add_to(findings: Findings, request: Request) -> None:
    outcomes = request.run_all(_job(point, pair) for point in (_SHORT, *_ACROSS) for pair in PAIRS)
    short, others = outcomes[: len(PAIRS)], outcomes[len(PAIRS) :]
    rates = np.reshape([found.batch for found in others], (len(_ACROSS), len(PAIRS)))
    misses = 100 * (rates.T / np.array([point.measured for point in _ACROSS]) - 1)
    findings.method.append(_METHOD)
    findings.checks += [*_short_cycle(short), *(_across_ages(*each) for each in zip(PAIRS, misses, strict=True))]
    findings.plots += [_cycles(short), _by_age(misses)]


def _job(point: OperatingPoint, pair: tuple[float, float]) -> Callable[[], Measurement]:
    return partial(measure, point, ASM1, {"asm1.mu_A": pair[0], "asm1.b_A": pair[1]}, _THREE_CYCLES)


def _short_cycle(short: Sequence[Measurement]) -> list[Check]:
    chosen, checks = short[PAIRS.index(CHOSEN)], []
    for pair, found in zip(PAIRS, short, strict=True):
        if pair != CHOSEN:
            label = f"Short cycle, {pair} against {CHOSEN}"
            gap = max(np.abs(found.tank[name] - chosen.tank[name]).max() for name in ("S_NH", "S_NO3"))
            checks.append(near(f"{label}: rate", chosen.batch, found.batch, _SAME_RATE, RATE, "rebuilt"))
            checks.append(below(f"{label}: ammonium and nitrate differ by", _SAME_CURVE, gap, "g N/m3", "rebuilt"))
    return checks


def _across_ages(pair: tuple[float, float], misses: np.ndarray) -> Check:
    fits = pair >= CHOSEN
    name = f"Across sludge ages, {pair} {'fits' if fits else 'does not fit'}: largest miss"
    return (below if fits else above)(name, PERCENT, np.abs(misses).max(), "%", "rebuilt")


def _cycles(short: Sequence[Measurement]) -> Plot:
    curves = [Curve(str(pair), 24 * run.tank["days"], run.tank["S_NH"]) for pair, run in zip(PAIRS, short, strict=True)]
    note = f"The pilot at Bv(N) {_SHORT.load:g} and a sludge age of {_SHORT.sludge_age:g} d, for each (µ, b) in 1/d."
    return Plot("Five pairs fit a short cycle alike", ("Time", "h"), ("Ammonium", "g N/m3"), curves, note=note)


def _by_age(misses: np.ndarray) -> Plot:
    ages = np.array([point.sludge_age for point in _ACROSS])
    curves = [Curve(str(pair), ages, miss) for pair, miss in zip(PAIRS, misses, strict=True)]
    curves += [Curve("", ages[[0, -1]], np.full(2, side * PERCENT), colour=7, dashed=True) for side in (-1, 1)]
    note = f"The batch test's rate against the measured one. The dashed lines are at ± {PERCENT} %."
    return Plot("Sludge age tells them apart", ("Sludge age", "d"), ("Simulated less measured", "%"), curves, note=note)
