"""A step's LU in C. A small plant's is printed whole, and so is that of like trains which can share the lanes.

Any other would outgrow the processor's cache. So only its cheap pivots are printed, and `tiles.c` does the rest.
"""

from dataclasses import dataclass, field

import casadi as ca

from nitrofmu.export.native.lanes import LANES
from nitrofmu.export.native.routines import CRoutine, Printer
from nitrofmu.model.block import column, entries
from nitrofmu.solver.factors import Factors, linear_algebra
from nitrofmu.solver.sparse import Elimination, Place, feedback_loops
from nitrofmu.solver.system import System
from nitrofmu.solver.tiles import AREA, SIDE, Tiling

_DEAREST_PRINTED = 50, 80  # a pivot's cost, as `Elimination` counts it. Either may leave the fuller tiles
_FEWEST_TILE_PRODUCTS = 500  # about where tiles become the quicker
_LOOP_PACE = 1.55  # how many instructions of a loop take as long as one of straight-line code
_GIVEN = "diagonal jacobian[]"


@dataclass(frozen=True)
class Factorisation:
    """What the LU adds to an FMU's sources. `sizes` are constants of `model.h`, and `tables` are by C declaration."""

    routines: list[CRoutine]
    sizes: dict[str, int]
    tables: dict[str, list[int]] = field(default_factory=dict)


def factorisation(system: System, printer: Printer, in_lanes: bool) -> Factorisation:
    names, size = [state.name for state in system.dynamic], len(system.dynamic)
    ways = [Elimination(size, system.places, dearest) for dearest in _DEAREST_PRINTED]
    cheap, tiling = min(((way, Tiling(names, way.rest)) for way in ways), key=lambda pair: _instructions(*pair))
    fewest = _FEWEST_TILE_PRODUCTS
    if in_lanes and _like_trains(names, system.places) >= LANES:
        fewest *= LANES
    elif in_lanes and fewest // 2 <= tiling.products < fewest and _tiles_keep_up(system, cheap, tiling):
        fewest //= 2  # as they compile in half the time
    return _printed(system, printer) if tiling.products < fewest else _in_tiles(system, cheap, tiling, printer)


def _tiles_keep_up(system: System, cheap: Elimination, tiling: Tiling) -> bool:
    """Whether they run as quickly as the printed LU, which half-empty tiles do not."""
    whole = Elimination(len(system.dynamic), system.places)
    printed = 7 * len(whole.places()) + 2 * sum(len(pivot.below) * len(pivot.right) for pivot in whole.pivots)
    return _instructions(cheap, tiling) <= _LOOP_PACE * printed


def _like_trains(names: list[str], places: list[Place]) -> int:
    """How many feedback loops have the same states as the largest. Their LU is printed once for all the lanes."""
    loops = [sorted(names[i].rpartition(".")[2] for i in loop) for loop in feedback_loops(len(names), places)]
    return loops.count(max(loops, key=len, default=[]))


def _instructions(cheap: Elimination, tiling: Tiling) -> int:
    """About how many one factorisation and four solves take, as counted on x86-64."""
    return 12 * len(cheap.places()) + 45 * tiling.products + 90 * len(tiling.tiles) + 90 * len(tiling.members)


def _printed(system: System, printer: Printer) -> Factorisation:
    factor, solve = linear_algebra(system)
    routines = [
        printer.routine(factor, _GIVEN, {"lu": None}, quick=True),
        printer.routine(solve, "lu[] b[]", {"y": None}, quick=True),
    ]
    return Factorisation(routines, {"N_GROUPS": 0})


def _in_tiles(system: System, cheap: Elimination, tiling: Tiling, printer: Printer) -> Factorisation:
    factors, size = Factors(system, cheap), len(system.dynamic)
    # Halfway through a solve, the tiles' states stand first. A spare lane has the equation -x = 0.
    order = [*tiling.members, *(pivot.index for pivot in cheap.pivots)]
    slots = {state: slot for slot, state in enumerate(order)}
    rest = {tiling.position(slot, slot): ca.SX(-1) for slot, state in enumerate(order) if state is None}
    for i, j in cheap.rest:
        rest[tiling.position(slots[i], slots[j])] = -factors.matrix[i, j] if i == j else factors.matrix[i, j]

    side, halfway = ca.SX.sym("b", size), ca.SX.sym("halfway", len(order))
    reduced, known = cheap.forward(factors.stored, entries(side)), entries(halfway)
    solution = cheap.backward(factors.stored, [known[slots[state]] for state in range(size)])
    factor = ca.Function("factor", factors.given, [factors.kept, column(rest.values())])
    forward = ca.Function("forward", [factors.lu, side], [column(0.0 if i is None else reduced[i] for i in order)])
    backward = ca.Function("backward", [factors.lu, halfway], [column(solution)])
    return Factorisation(
        [
            printer.routine(factor, _GIVEN, {"lu": None, "rest": list(rest)}, quick=True),
            printer.routine(forward, "lu[] b[]", {"halfway": None}, quick=True),
            printer.routine(backward, "lu[] halfway[]", {"y": None}, quick=True),
        ],
        {
            "N_GROUPS": len(tiling.members) // SIDE,
            "N_REST": tiling.given_size,
            "N_IN_TILES": AREA * len(tiling.tiles),
            "N_HALFWAY": len(order),
        },
        {
            "const int model_row_lengths[]": tiling.row_lengths(),
            "const int model_columns[]": tiling.columns(),
            "const int model_recipes[]": tiling.recipes(),
        },
    )
