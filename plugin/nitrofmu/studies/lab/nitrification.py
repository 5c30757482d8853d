"""The two ways in which Choubert et al. measure a sludge's nitrification rate, on numbers or arrays."""

from typing import Any

import numpy as np

from nitrofmu.studies.design.rules import NITROGEN_PER_BOD5
from nitrofmu.studies.lab.lines import StraightLine, fit_line


def nitrate_slope(hours: np.ndarray, nitrate: np.ndarray) -> StraightLine:
    """The batch test: the slope is the maximum nitrification rate, in g N/(m3 h)."""
    return fit_line(np.asarray(hours, dtype=float), np.asarray(nitrate, dtype=float))


def balance_rate(tkn_removed: Any, bod_removed: Any, aerated_hours: Any, volume: Any) -> Any:
    """The paper's Eq. 2, in g N/(m3 h), from a day's removed loads in g, its aerated hours and the volume in m3."""
    return (tkn_removed - NITROGEN_PER_BOD5 * bod_removed) / (aerated_hours * volume)


def monod_correction(concentration: Any, half_saturation: float) -> Any:
    """The factor from a rate at that concentration to the maximum rate."""
    return (half_saturation + concentration) / concentration
