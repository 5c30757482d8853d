"""The same plant in bsm2-python, which the other benchmarks compare against. Needs the `benchmarks` extra."""

import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from bsm2_python.bsm1_ol import BSM1OL

STEPS_A_DAY = 1440
MINUTE = 1 / STEPS_A_DAY
TEMPERATURE = 15.0
WARM_UP_STEPS = 10


def bsm1_peer_days(influent_path: str | Path) -> Iterator[float]:
    """The processor seconds that open-loop BSM1 takes for each day of this file at its 1-minute step, once compiled."""
    table = np.loadtxt(influent_path, delimiter=",", skiprows=1)
    # After BSM1's columns it wants the temperature and five unused states.
    influent = np.column_stack([table, np.full(len(table), TEMPERATURE), np.zeros((len(table), 5))])
    warm_up = BSM1OL(influent, timestep=MINUTE)
    for step in range(WARM_UP_STEPS):
        warm_up.step(step)

    plant = BSM1OL(influent, timestep=MINUTE)
    for first in range(0, len(plant.timesteps), STEPS_A_DAY):
        began = time.process_time()
        for step in range(first, min(first + STEPS_A_DAY, len(plant.timesteps))):
            plant.step(step)
        yield time.process_time() - began
    if not np.isfinite(plant.ys_eff_all).all():
        raise RuntimeError("bsm2-python gave no finite effluent, so its time means nothing")
