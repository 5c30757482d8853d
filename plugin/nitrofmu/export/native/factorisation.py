"""A step's LU in C. A small plant's is printed whole.

A large plant's would outgrow the processor's cache. So only its cheap pivots are printed, and `tiles.c` does the rest.
"""

from dataclasses import dataclass, field

import casadi as ca

from nitrofmu.export.native.routines import CRoutine, routine
from nitrofmu.model.block import column, entries
from nitrofmu.solver.factors import Factors, linear_algebra
from nitrofmu.solver.sparse import Elimination
from nitrofmu.solver.system import System
from nitrofmu.solver.tiles import AREA, SIDE, Tiling

_DEAREST_PRINTED = 50, 80  # a pivot's cost, as `Elimination` counts it. Either may leave the fuller tiles
_FEWEST_TILE_PRODUCTS = 500  # about where tiles become the quicker
_GIVEN = "diagonal jacobian[]"


@dataclass(frozen=True)
class Factorisation:
    """What the LU adds to an FMU's sources. `sizes` are constants of `model.h`, and `tables` are by C declaration."""

    routines: list[CRoutine]
    sizes: dict[str, int]
    tables: dict[str, list[int]] = field(default_factory=dict)


def factorisation(system: System) -> Factorisation:
    names, size = [state.name for state in system.dynamic], len(system.dynamic)
    ways = [Elimination(size, system.places, dearest) for dearest in _DEAREST_PRINTED]
    cheap, tiling = min(((way, Tiling(names, way.rest)) for way in ways), key=lambda pair: _instructions(*pair))
    return _in_tiles(system, cheap, tiling) if tiling.products >= _FEWEST_TILE_PRODUCTS else _printed(system)


def _instructions(cheap: Elimination, tiling: Tiling) -> int:
    """About how many one factorisation and four solves take, as counted on x86-64."""
    return 12 * len(cheap.places()) + 45 * tiling.products + 90 * len(tiling.tiles) + 90 * len(tiling.members)


def _printed(system: System) -> Factorisation:
    factor, solve = linear_algebra(system)
    routines = [routine(factor, _GIVEN, {"lu": None}, quick=True), routine(solve, "lu[] b[]", {"y": None}, quick=True)]
    return Factorisation(routines, {"N_FACTORS": factor.nnz_out(0), "N_GROUPS": 0})


def _in_tiles(system: System, cheap: Elimination, tiling: Tiling) -> Factorisation:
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
    factor = ca.Function("factor", factors.given, [factors.distinct, column(rest.values())])
    forward = ca.Function("forward", [factors.lu, side], [column(0.0 if i is None else reduced[i] for i in order)])
    backward = ca.Function("backward", [factors.lu, halfway], [column(solution)])
    return Factorisation(
        [
            routine(factor, _GIVEN, {"lu": None, "rest": list(rest)}, quick=True),
            routine(forward, "lu[] b[]", {"halfway": None}, quick=True),
            routine(backward, "lu[] halfway[]", {"y": None}, quick=True),
        ],
        {
            "N_FACTORS": factors.lu.numel(),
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
