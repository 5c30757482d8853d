"""A block laid out in vectors, and the functions that every runtime calls.

t  time in days          v  parameters and inputs      d  discretes
x  states that must stay positive, signed states, totals, then the means over a step
k  all that the derivatives need from v and d, worked out once for as long as those stand
"""

import hashlib
from functools import cached_property
from itertools import accumulate
from typing import Any

import casadi as ca

from nitrofmu.model.block import TIME, Block, Variable, column
from nitrofmu.solver.stepper import NEVER, SAME_TIME

# Totals are outside error control, so a daily pattern must not be stepped over.
_LONGEST_TIMED_STEP = 1 / 48
_SMALL, _MOST_SHARE = 40, 4.0  # states; tolerances
_FORWARD = {"allow_reverse": False}  # CasADi's own choice can take half as many operations again


class System:
    """A block's variables in vectors, and its equations as CasADi functions of them."""

    def __init__(self, block: Block) -> None:
        self.block = block
        states = block.having("state")
        self.settings = block.having("parameter", "input")
        self.nonnegative = [state for state in states if state.minimum is not None]
        self.dynamic = self.nonnegative + [state for state in states if state.minimum is None]
        self.totals, self.means = block.having("total"), block.having("mean")
        self.states = self.dynamic + self.totals + self.means
        self.discretes, self.outputs = block.having("discrete"), block.having("output")
        self.x, self.v, self.d = (_symbols(group) for group in (self.states, self.settings, self.discretes))
        self.derivatives = column(state.derivative for state in self.states)

    def function(self, name: str, *results: Any) -> Any:
        """A function of (t, x, v, d)."""
        return ca.Function(name, [TIME, self.x, self.v, self.d], [ca.densify(result) for result in results])

    @cached_property
    def rhs(self) -> Any:
        """(t, x, v, d) -> dx/dt per day. For a mean, that is its value now."""
        return self.function("derivatives", self.derivatives)

    @cached_property
    def observe(self) -> Any:
        """(t, x, v, d) -> outputs, with the means themselves in x."""
        return self.function("observe", ca.cse(column(output.term for output in self.outputs)))

    @cached_property
    def restart(self) -> Any:
        """(t, x, v, d) -> x as a co-simulation step begins: the sums behind the means are zero."""
        kept = [state.term if state.restart is None else state.restart for state in self.dynamic + self.totals]
        return self.function("restart", column(kept + [0.0] * len(self.means)))

    @cached_property
    def watch(self) -> Any:
        """(armed, t, x, v, d) -> [next due time after `armed`, highest level of the events due by then, check].

        `check` is 0, or the number from 1 of a check that fails. With nothing due the time is NEVER and the level -1.
        """
        armed = ca.SX.sym("armed")
        due, level, failed = ca.SX(NEVER), ca.SX(-1), ca.SX(0)
        for event in self.block.events:
            waiting = event.due > armed + SAME_TIME
            due = ca.fmin(due, ca.if_else(waiting, event.due, NEVER))
            level = ca.fmax(level, ca.if_else(waiting, -1, event.level))
        for number, check in enumerate(self.block.checks, 1):
            failed = ca.fmax(failed, number * (check.excess > 0))
        return ca.Function("watch", [armed, TIME, self.x, self.v, self.d], [ca.cse(column([due, level, failed]))])

    @cached_property
    def fire(self) -> Any:
        """(t, x, v, d) -> d after one round of the events that are ready."""
        values = {discrete.name: discrete.term for discrete in self.discretes}
        for event in self.block.events:
            ready = ca.logic_and(ca.SX(event.due) <= TIME + SAME_TIME, ca.SX(event.level) > 0)
            for name, value in event.changes.items():
                values[name] = ca.if_else(ready, value, values[name])
        return self.function("fire", column(values.values()))

    @property
    def prepare(self) -> Any:
        """(v, d) -> k. Its first entry is the block's guard: 0 lets the states go negative."""
        return self._hoisted[0]

    @property
    def prepared_rhs(self) -> Any:
        """(t, x, k) -> dx/dt."""
        return self._hoisted[1]

    @property
    def linearise(self) -> Any:
        """(t, x, k) -> dx/dt, its partial derivative by time, and the Jacobians of the dynamic states and of the rest.

        All but the first are sparse. Both Jacobians are by the dynamic states.
        """
        return self._hoisted[2]

    @cached_property
    def places(self) -> list[tuple[int, int]]:
        """The row and the column of each nonzero in the dynamic states' Jacobian."""
        return list(zip(*self.linearise.sparsity_out(2).get_triplet(), strict=True))

    @cached_property
    def first_equal(self) -> list[int]:
        """For each of those nonzeros, the first that has the same expression."""
        firsts: dict[int, int] = {}
        return [firsts.setdefault(term.element_hash(), n) for n, term in enumerate(self._hoisted[3].nonzeros())]

    @cached_property
    def longest_step(self) -> float:
        return _LONGEST_TIMED_STEP if ca.depends_on(self.derivatives, TIME) else NEVER

    @property
    def most_share(self) -> float:
        """How many times the tolerance a long step may err by. A small block is quick anyway, and gets no more."""
        return min(max(len(self.dynamic) / _SMALL, 1.0), _MOST_SHARE)

    @cached_property
    def fingerprint(self) -> str:
        """A digest that is equal for blocks with the same equations, variables and values."""
        block = self.block
        digest = hashlib.sha256(repr((block.name, block.description, block.days, block.interval)).encode())
        for item in block.variables.values():
            facts = item.name, item.role, item.unit, item.description, item.value, item.minimum, item.maximum
            digest.update(repr((*facts, item.exposure, item.nominal)).encode())
        digest.update(repr([check.message for check in block.checks]).encode())
        outputs = column([block.nonnegative, *(output.term for output in self.outputs)])
        for function in (self.rhs, self.function("outputs", outputs), self.restart, self.watch, self.fire):
            digest.update(function.serialize().encode())
        return digest.hexdigest()

    @cached_property
    def _hoisted(self) -> tuple[Any, Any, Any, Any]:
        derivatives = ca.cse(self.derivatives)
        rows = [0, len(self.dynamic), len(self.states)]
        jacobians = ca.vertsplit(ca.jacobian(derivatives, _symbols(self.dynamic), _FORWARD), rows)
        parts = ca.cse([derivatives, ca.jacobian(derivatives, TIME), *jacobians])
        stacked = ca.vcat([ca.sparsity_cast(part, ca.Sparsity.dense(part.nnz())) for part in parts])
        rest, symbols, values = ca.extract_parametric(stacked, ca.vertcat(self.v, self.d), {"extract_trivial": True})
        k = column([ca.SX.sym("guard"), *symbols])
        ends = [0, *accumulate(part.nnz() for part in parts)]
        pieces = ca.vertsplit(ca.densify(rest), ends)
        results = [ca.SX(part.sparsity(), piece) for part, piece in zip(parts, pieces, strict=True)]
        return (
            ca.Function("prepare", [self.v, self.d], [column([self.block.nonnegative, *values])]),
            ca.Function("slope", [TIME, self.x, k], results[:1]),
            ca.Function("linearise", [TIME, self.x, k], results),
            results[2],
        )


def _symbols(variables: list[Variable]) -> Any:
    return column(variable.term for variable in variables)
