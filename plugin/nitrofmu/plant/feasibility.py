"""Faults that show in a plant's values alone, before anything is solved."""

from collections.abc import Mapping
from functools import lru_cache

import casadi as ca

from nitrofmu.model.block import ALARM, TIME, Term, column
from nitrofmu.plant.assembly import Plant
from nitrofmu.solver.kernels import Buffered


def first_fault(plant: Plant, values: Mapping[str, float], alarms: str | None) -> tuple[str, str] | None:
    """The unit and the problem. Alarms whose names begin with `alarms` count as faults too."""
    messages, evaluate = _static_faults(plant)
    settings = [values[item.name] if item.steady is None else float(item.steady) for item in plant.system.settings]
    for (unit, alarm, message), excess in zip(messages, evaluate(settings)[0], strict=True):
        if excess > 0 and (alarm is None or (alarms is not None and alarm.startswith(alarms))):
            return unit, message
    return None


@lru_cache(maxsize=4)
def _static_faults(plant: Plant) -> tuple[list[tuple[str, str | None, str]], Buffered]:
    system = plant.system
    found: list[tuple[Term, str, str, str | None]] = []
    for check in plant.block.checks:
        unit, _, message = check.message.partition(": ")
        found.append((check.excess, unit, message, None))
    for output in system.outputs:
        unit, mark, alarm = output.name.partition(f".{ALARM}")
        if mark:
            found.append((output.term, unit, output.description, alarm))
    moving = ca.vertcat(system.x, system.d)
    static = [fault for fault in found if not ca.depends_on(fault[0], moving)]
    terms = ca.substitute(column(fault[0] for fault in static), TIME, ca.SX(0))
    return [(unit, alarm, message) for _, unit, message, alarm in static], Buffered(
        ca.Function("faults", [system.v], [terms])
    )
