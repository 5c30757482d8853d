"""One step of Rodas3 (Sandu et al. 1997) as a symbolic function.

It is third order, L-stable and needs no history, so it restarts for free after a switch. With the exact Jacobian it
keeps every linear invariant, which is what closes the mass balances to rounding.
"""

from functools import lru_cache
from typing import Any

import casadi as ca

from nitrofmu.model.block import TIME, column
from nitrofmu.solver.factors import linear_algebra
from nitrofmu.solver.printing import read_tape
from nitrofmu.solver.stepper import MOST_AVERAGED, NEVER
from nitrofmu.solver.system import System

# The operations that keep a term linear in the states. A product is listed with which of its operands may hold them.
_ADDING = {ca.OP_INPUT, ca.OP_ADD, ca.OP_SUB, ca.OP_NEG, ca.OP_TWICE}
_SCALING = {(ca.OP_MUL, True, False), (ca.OP_MUL, False, True), (ca.OP_DIV, True, False)}


def sums_change(system: System) -> Any:
    """(nonzeros of the Jacobian of the totals and means, a change of the dynamic states) -> their product."""
    pattern = system.linearise.sparsity_out(3)
    nonzeros, change = ca.SX.sym("jacobian", pattern.nnz()), ca.SX.sym("change", len(system.dynamic))
    product = ca.mtimes(ca.SX(pattern, nonzeros), change) if pattern.nnz() else ca.SX(pattern.size1(), 1)
    return ca.Function("sums_change", [nonzeros, change], [ca.densify(product)])


@lru_cache(maxsize=4)
def rodas_step(system: System) -> Any:
    """(t, h, x, k) -> x after the step, each dynamic state's error relative to its size, and their norm."""
    h, k = ca.SX.sym("h"), ca.SX.sym("k", system.prepare.numel_out(0))
    count = len(system.dynamic)
    end, error, sums = (_mixing_step if _only_mixes(system) else _any_step)(system, h, k)
    errors = ca.densify(error / (column(state.nominal for state in system.dynamic) + ca.fabs(end)))
    norm = ca.sqrt(ca.densify(ca.sumsqr(errors)) / min(max(count, 1), MOST_AVERAGED))
    return ca.Function("step", [TIME, h, system.x, k], [ca.densify(ca.vertcat(end, sums)), errors, norm])


def _any_step(system: System, h: Any, k: Any) -> tuple[Any, Any, Any]:
    """The dynamic states after a step, their errors, and the totals and means after it."""
    count, inverse = len(system.dynamic), 1 / h
    *both, jacobian, sums_jacobian = system.linearise(TIME, system.x, k)
    (x, sums), (first, first_sums), (by_time, sums_by_time) = (_split(part, count) for part in (system.x, *both))
    factor, solve = linear_algebra(system)
    factors = factor(2 * inverse, column(jacobian.nonzeros()))

    def slopes(point: Any) -> Any:
        return _split(system.prepared_rhs(TIME + h, ca.vertcat(point, sums), k), count)

    k1 = solve(factors, first + 0.5 * h * by_time)
    k2 = solve(factors, first + 4 * inverse * k1 + 1.5 * h * by_time)
    point, carried = x + 2 * k1, inverse * (k1 - k2)
    third, third_sums = slopes(point)
    k3 = solve(factors, third + carried)
    point = point + k3
    fourth, fourth_sums = slopes(point)
    k4 = solve(factors, fourth + carried - 8 / 3 * inverse * k3)

    # Nothing depends on a total or a mean, so their four stages reduce to one sum.
    moved = sums_change(system)(column(sums_jacobian.nonzeros()), 5 * k1 - k2 - k3 + 3 * k4)
    added = 4 * first_sums - third_sums + 3 * fourth_sums + h * sums_by_time + moved
    return point + k4, k4, sums + h / 6 * added


def _only_mixes(system: System) -> bool:
    """Whether no state's slope depends on another state or on time, and every slope is linear."""
    if not system.places or any(i != j for i, j in system.places) or system.longest_step < NEVER:
        return False
    # By the operations, as a second derivative would miss a comparison.
    moves: list[bool] = []
    for operation, operands, _ in read_tape(system.prepared_rhs)[0]:
        moving = [operands[0] == 1] if operation == ca.OP_INPUT else [moves[operand] for operand in operands]
        if any(moving) and operation not in _ADDING and (operation, *moving) not in _SCALING:
            return False
        moves.append(any(moving))
    return True


def _mixing_step(system: System, h: Any, k: Any) -> tuple[Any, Any, Any]:
    """The same step in fewer operations. Each stage is a state's slope times a factor that many share."""
    slope, _, jacobian, sums_jacobian = system.linearise(TIME, system.x, k)
    (x, sums), (first, first_sums) = (_split(part, len(system.dynamic)) for part in (system.x, slope))
    rate, inverse = ca.densify(ca.diag(jacobian)), 1 / h
    k1 = 1 / (2 * inverse - rate)
    k2 = k1 * (1 + 4 * inverse * k1)
    third = 1 + 2 * rate * k1 + inverse * (k1 - k2)
    k3 = k1 * third
    k4 = k1 * (third + (rate - 8 / 3 * inverse) * k3)
    to_end, to_error, to_mean = ca.cse([2 * k1 + k3 + k4, k4, (9 * k1 - k2 + 2 * k3 + 3 * k4) / 6])
    moved = sums_change(system)(column(sums_jacobian.nonzeros()), first * to_mean)
    return x + first * to_end, first * to_error, sums + h * (first_sums + moved)


def _split(vector: Any, count: int) -> Any:
    return ca.vertsplit(vector, [0, count, vector.size1()])
