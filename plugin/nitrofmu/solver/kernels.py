"""What a `Stepper` needs of a system: run by CasADi's own interpreter, or printed as Python."""

import heapq
import re
from collections.abc import Callable, Mapping
from types import SimpleNamespace
from typing import Any

import casadi as ca
import numpy as np

from nitrofmu.model.block import column
from nitrofmu.solver.printing import LESS_PRODUCT, PLUS_PRODUCT, Dialect, graph_of, statements
from nitrofmu.solver.rosenbrock import rodas_step
from nitrofmu.solver.stepper import FIRST_STEP, Stepper
from nitrofmu.solver.system import System

_PYTHON = Dialect(
    {
        ca.OP_FMIN: "({0} if {0} < {1} else {1})",
        ca.OP_FMAX: "({0} if {0} > {1} else {1})",
        ca.OP_FABS: "({0} if {0} >= 0.0 else -{0})",
        ca.OP_SIGN: "(1.0 if {0} > 0.0 else -1.0 if {0} < 0.0 else 0.0)",
        ca.OP_FLOOR: "({0} // 1.0)",
        ca.OP_EXP: "exp({0} if {0} < 700.0 else 700.0)",  # Python raises where C overflows
        ca.OP_LT: "(1.0 if {0} < {1} else 0.0)",
        ca.OP_LE: "(1.0 if {0} <= {1} else 0.0)",
        ca.OP_EQ: "(1.0 if {0} == {1} else 0.0)",
        ca.OP_NE: "(1.0 if {0} != {1} else 0.0)",
        ca.OP_NOT: "(0.0 if {0} else 1.0)",
        ca.OP_AND: "(1.0 if {0} and {1} else 0.0)",
        ca.OP_OR: "(1.0 if {0} or {1} else 0.0)",
        ca.OP_IF_ELSE_ZERO: "({1} if {0} else 0.0)",
    }
)
# Python is quick only at adding, subtracting and multiplying.
_PRODUCTS = {LESS_PRODUCT: "({0} - {1} * {2})", PLUS_PRODUCT: "({0} + {1} * {2})"}
_INVERSE = "(1.0 / {0} if {0} else inf)"  # it may be taken ahead of the condition that guards a division
_QUICK_PYTHON = Dialect({**_PYTHON.forms, **_PRODUCTS, ca.OP_INV: _INVERSE}, quick=True)
_TEMPORARY, _ENTRY = re.compile(r"\b(w\d+)\b"), re.compile(r"\b[a-h]\d+\b")
_SCALARS = {"step": 2, "watch": 2, "prepare": 0}  # how many leading arguments are numbers; otherwise one


def kernel_facts(system: System) -> dict[str, Any]:
    return {
        "STATES": [state.name for state in system.states],
        "DEFAULTS": [setting.value for setting in system.settings],
        "GUARDED": len(system.nonnegative),
        "DYNAMIC": len(system.dynamic),
        "MEANS": len(system.means),
        "SWITCHES": bool(system.block.events),
        "WATCHED": bool(system.block.events or system.block.checks),
        "CHECKS": [check.message for check in system.block.checks],
        "LONGEST_STEP": system.longest_step,
        "MOST_SHARE": system.most_share,
    }


def interpreted(system: System, stepping: bool = True) -> SimpleNamespace:
    functions = _functions(system, stepping)
    return SimpleNamespace(**kernel_facts(system), **{item.name(): _on_lists(item) for item in functions})


def load_stepper(
    stepper: Stepper,
    system: System,
    values: Mapping[str, float],
    state: Mapping[str, float],
    time: float = 0.0,
    step: float = FIRST_STEP,
) -> Stepper:
    """The stepper, started at that time from settings and states by name. A missing setting has its default."""
    stepper.t, stepper.v = time, [values.get(item.name, item.value) for item in system.settings]
    stepper.start([*(state[item.name] for item in system.dynamic + system.discretes), step])
    return stepper


def python_source(system: System) -> str:
    lines = ["from math import cos, exp, inf, log, nan, pow, sin, sqrt, tanh", ""]
    lines += [f"{name} = {value!a}" for name, value in kernel_facts(system).items()]
    for function in _functions(system, stepping=True):
        lines += ["", "", *_python_function(function)]
    return "\n".join(lines) + "\n"


class Buffered:
    """A CasADi function called on arrays in place, which is many times quicker than its own call."""

    def __init__(self, function: Any) -> None:
        self.arguments = [np.zeros(function.nnz_in(i)) for i in range(function.n_in())]
        self.results = [np.zeros(function.nnz_out(i)) for i in range(function.n_out())]
        self._buffer, self._run = function.buffer()
        for i, array in enumerate(self.arguments):
            self._buffer.set_arg(i, array.data)
        for i, array in enumerate(self.results):
            self._buffer.set_res(i, array.data)

    def __call__(self, *values: Any) -> list[Any]:
        """The results, valid until the next call."""
        for array, value in zip(self.arguments, values, strict=True):
            array[:] = value
        self._run()
        return self.results


def _functions(system: System, stepping: bool) -> list[Any]:
    reading = [system.rhs, system.observe, system.watch, system.fire]
    return [*reading, system.restart, system.prepare, rodas_step(system), _averaged(system)] if stepping else reading


def _averaged(system: System) -> Any:
    """(a co-simulation step's length, x) -> x with the means in place of their sums."""
    length = ca.SX.sym("length")
    terms = [state.term / length if state.role == "mean" else state.term for state in system.states]
    return ca.Function("averaged", [length, system.x], [column(terms)])


def _on_lists(function: Any) -> Callable[..., Any]:
    call = Buffered(function)
    if function.n_out() == 1:
        return lambda *values: call(*values)[0].tolist()
    return lambda *values: [result.tolist() for result in call(*values)]


def _python_function(function: Any) -> list[str]:
    letters = "abcdefgh"[: function.n_in()]
    scalars = _SCALARS.get(function.name(), 1)
    names = [
        [letter] if i < scalars else [f"{letter}{j}" for j in range(function.nnz_in(i))]
        for i, letter in enumerate(letters)
    ]
    dialect = _QUICK_PYTHON if function.name() == "step" else _PYTHON
    assignments, results = statements(graph_of(function, dialect), dialect, names)
    returned = ", ".join(f"[{', '.join(result)}]" for result in results)
    lines, body = _with_few_names([*assignments, ("", returned)]), []
    needed = set(_ENTRY.findall("\n".join(lines)))
    for letter, entries in zip(letters[scalars:], names[scalars:], strict=True):
        used = [name for name in entries if name in needed]
        if 2 * len(used) > len(entries):
            body.append(f"{', '.join(entries)}, = {letter}")
        else:
            body += [f"{name} = {letter}[{name[1:]}]" for name in used]
    body += lines
    return [f"def {function.name()}({', '.join(letters)}):", *("    " + line for line in body)]


def _with_few_names(assignments: list[tuple[str, str]]) -> list[str]:
    """The lines, of which the last returns. A name is used again once it is spent, as Python is slow with hundreds."""
    split = [_TEMPORARY.split(text) for _, text in assignments]  # every other part is a name
    last_read = {name: line for line, parts in enumerate(split) for name in parts[1::2]}
    slots: dict[str, int] = {}
    free: list[int] = []
    lines = []
    for line, ((target, _), parts) in enumerate(zip(assignments, split, strict=True)):
        read = parts[1::2]
        parts[1::2] = [f"w{slots[name]}" for name in read]
        renamed = "".join(parts)
        for name in dict.fromkeys(read):
            if last_read[name] == line:
                heapq.heappush(free, slots.pop(name))
        slots[target] = heapq.heappop(free) if free else len(slots)
        lines.append(f"w{slots[target]} = {renamed}" if target else f"return {renamed}")
    return lines
