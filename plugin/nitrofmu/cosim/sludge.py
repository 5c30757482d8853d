"""The sludge of a run: its concentration, its ages, and the warning of solids that no plant has."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import numpy as np

from nitrofmu.blocks.unit_type import Pipe, ProcessType
from nitrofmu.cosim.ledger import Ledger
from nitrofmu.cosim.record import Window
from nitrofmu.plant.assembly import BIOLOGICAL_SOLIDS, PLANT, Plant

# In g/m3, assumed from practice: what settles in a clarifier, and what a return pump can draw from one.
_LEAST_SOLIDS, _MOST_SOLIDS, _THICKEST_RETURN = 500.0, 8_000.0, 25_000.0
_NOTABLE_RETURN, _PASSES = 0.15, 50  # of the waste sludge; through the loops of a sludge line


def sludge_figures(plant: Plant, ledger: Ledger, window: Window, volumes: Mapping[str, np.ndarray]) -> dict[str, Any]:
    """The mixed liquor's solids, and the ages of the biological stage. `volumes` are the tanks', by row."""
    water = sum(window.mean(volumes[tank]) for tank in plant.stage.tanks)
    grams = {
        measure: sum(window.mean(volumes[tank] * window[f"{tank}.{measure}"]) for tank in plant.stage.tanks)
        for measure in ("TSS", "VSS")
    }
    held = {
        "total": window.mean(window[f"{PLANT}.{BIOLOGICAL_SOLIDS}"]),
        "tanks": grams["TSS"] / 1000,
        "aerated": ledger.daily("aerated_sludge"),
    }
    leaving = ledger.daily("sludge_out")
    ages = {name: solids / leaving if leaving > 0 else None for name, solids in held.items()}
    return {"ages": ages, "mlss": grams["TSS"] / water, "mlvss": grams["VSS"] / water}


def solids_warnings(plant: Plant, mlss: float, columns: Mapping[str, np.ndarray]) -> list[str]:
    """Of solids that no plant has, and of a sludge age that does not mean what it seems to."""
    return _implausible_solids(plant, mlss, columns) + _waste_that_returns(plant, columns)


def _waste_that_returns(plant: Plant, columns: Mapping[str, np.ndarray]) -> list[str]:
    """Follows the waste sludge through the units outside the stage, each of which divides it as it does all solids."""
    outside = [pipe for pipe in plant.pipes if pipe.source not in plant.stage.units]
    loads = [_solids_load(plant, pipe, columns) for pipe in outside]
    leaving: dict[str, float] = defaultdict(float)
    for pipe, load in zip(outside, loads, strict=True):
        leaving[pipe.source] += load
    returning = dict.fromkeys(plant.stage.units, 1.0)
    for _ in range(_PASSES):
        shares: dict[str, float] = defaultdict(float)
        for pipe, load in zip(outside, loads, strict=True):
            shares[pipe.source] += load and returning.get(pipe.target, 0.0) * load / leaving[pipe.source]
        returning |= shares
    return [
        f"About {100 * share:.0f} % of the sludge that {pipe.source} sends to {pipe.target} comes back to the tanks. "
        "The sludge ages count it as gone, so the organisms stay longer than those say."
        for pipe in plant.stage.exits
        if pipe.target not in plant.stage.units and (share := returning.get(pipe.target, 0.0)) > _NOTABLE_RETURN
    ]


def _solids_load(plant: Plant, pipe: Pipe, columns: Mapping[str, np.ndarray]) -> float:
    """Relative to the unit's other outlets. Only a unit that separates solids reports them by outlet."""
    prefix = f"{pipe.source}.{plant.units[pipe.source].outlets[pipe.outlet]}"
    return float(np.mean(columns[prefix + "Q"] * columns.get(prefix + "TSS", 1.0)))


def _implausible_solids(plant: Plant, mlss: float, columns: Mapping[str, np.ndarray]) -> list[str]:
    """Of a plant that returns its sludge."""
    returning = [pipe for pipe in plant.pipes if pipe.torn and pipe.source in plant.stage.units]
    thickened = {pipe.source: name for pipe in returning if (name := f"{pipe.source}.{pipe.outlet}.TSS") in columns}
    if not thickened:
        return []
    kinds = [plant.specs[name].kind for name in thickened]
    most = max(kind.most_solids or _MOST_SOLIDS for kind in kinds if isinstance(kind, ProcessType))
    lines = []
    if mlss > most:
        lines.append(
            f"The mixed liquor holds {mlss / 1000:.3g} g/L of solids, and real plants of this kind under "
            f"{most / 1000:g}. Enlarge the tanks or lower the sludge age, and check the influent's units."
        )
    elif 0 < mlss < _LEAST_SOLIDS:
        lines.append(
            f"The mixed liquor holds only {mlss / 1000:.2g} g/L of solids, too little to form flocs that settle. "
            "Check the influent's organic load, the tanks' volume and the wastage."
        )
    for name, column in thickened.items():
        solids = float(np.sort(columns[column])[len(columns[column]) // 2])  # np.median is slow to import
        if mlss <= most and solids > max(_THICKEST_RETURN, 1.5 * most):
            lines.append(
                f"The sludge that {name} returns holds {solids / 1000:.3g} g/L, which no real one reaches. "
                "Raise its return flow."
            )
    return lines
