"""One step of Rodas3 (Sandu et al. 1997) as a symbolic function.

It is third order, L-stable and needs no history, so it restarts for free after a switch. With the exact Jacobian it
keeps every linear invariant, which is what closes the mass balances to rounding.
"""

from typing import Any

import casadi as ca

from nitrofmu.model.block import TIME, column, entries
from nitrofmu.solver.system import System


def rodas_step(system: System) -> Any:
    """(t, h, x, k) -> x after the step, and each dynamic state's error relative to its size."""
    x, h, k = system.x, ca.SX.sym("h"), ca.SX.sym("k", system.prepare.numel_out(0))
    slope, by_time, jacobian = system.linearise(TIME, x, k)
    places = zip(*jacobian.sparsity().get_triplet(), strict=True)
    matrix = dict(zip(places, (-jacobian).nonzeros(), strict=True))
    inverse = 1 / h
    diagonal = 2 * inverse
    for i in range(x.numel()):
        matrix[i, i] = diagonal + matrix[i, i] if (i, i) in matrix else diagonal
    system.elimination.factor(matrix)
    factors = column(matrix.values())
    symbols, side = ca.SX.sym("lu", len(matrix)), ca.SX.sym("b", x.numel())
    solution = system.elimination.solve(dict(zip(matrix, entries(symbols), strict=True)), entries(side))
    solve = ca.Function("solve", [symbols, side], [column(solution)])

    k1 = solve(factors, slope + 0.5 * h * by_time)
    k2 = solve(factors, slope + 4 * inverse * k1 + 1.5 * h * by_time)
    third, carried = x + 2 * k1, inverse * (k1 - k2)
    k3 = solve(factors, system.slope(TIME + h, third, k) + carried)
    fourth = third + k3
    k4 = solve(factors, system.slope(TIME + h, fourth, k) + carried - 8 / 3 * inverse * k3)
    end = ca.densify(fourth + k4)

    count = len(system.dynamic)
    sizes = column(state.nominal for state in system.dynamic) + ca.fabs(end[:count, :])
    return ca.Function("step", [TIME, h, x, k], [end, ca.densify(k4[:count, :] / sizes)])
