"""A CasADi function as assignments in another language."""

from collections import Counter
from collections.abc import Callable, Container, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any, NamedTuple

import casadi as ca

_SUM, _PRODUCT, _ATOM = range(3)
_INFIX = {ca.OP_ADD: ("+", _SUM), ca.OP_SUB: ("-", _SUM), ca.OP_MUL: ("*", _PRODUCT), ca.OP_DIV: ("/", _PRODUCT)}
_COMMON = {
    ca.OP_ASSIGN: "({0})",
    ca.OP_NEG: "(-{0})",
    ca.OP_SQ: "({0} * {0})",
    ca.OP_TWICE: "(2.0 * {0})",
    ca.OP_INV: "(1.0 / {0})",
    ca.OP_POW: "pow({0}, {1})",
    ca.OP_CONSTPOW: "pow({0}, {1})",
    ca.OP_EXP: "exp({0})",
    ca.OP_LOG: "log({0})",
    ca.OP_SQRT: "sqrt({0})",
    ca.OP_SIN: "sin({0})",
    ca.OP_COS: "cos({0})",
    ca.OP_TANH: "tanh({0})",
    ca.OP_FLOOR: "floor({0})",
}
LESS_PRODUCT, PLUS_PRODUCT = -1, -2  # the operations of a quick dialect, beside CasADi's
_DEEPEST = 16  # nesting in one expression; parsers have limits


@dataclass(frozen=True)
class Dialect:
    """A language to print in. `forms` spells its own operations, each binding as tightly as a name."""

    forms: Mapping[int, str]
    number: Callable[[float], str] = repr
    # Temporaries are w0, w1 and so on. Those of these operations, which give several numbers at once, begin with u.
    wide: Container[int] = ()
    # For speed at the price of another rounding: a - b c and a + b c as one operation each, and few divisions.
    quick: bool = False


class Node(NamedTuple):
    """One operation of a function's expression graph."""

    operation: int
    operands: Sequence[int]  # earlier nodes; for an input, its argument and position
    constant: float = 0.0


Graph = tuple[list[Node], list[list[int]]]  # the operations, and for each result the nodes of its nonzeros


def read_tape(function: Any) -> Graph:
    """Its graph, in which each operation is assigned once."""
    nodes: list[Node] = []
    results = [[0] * function.nnz_out(i) for i in range(function.n_out())]
    holder: dict[int, int] = {}  # CasADi reuses its work slots
    for index in range(function.n_instructions()):
        operation = function.instruction_id(index)
        sources, target = function.instruction_input(index), function.instruction_output(index)
        if operation == ca.OP_OUTPUT:
            results[target[0]][target[1]] = holder[sources[0]]
            continue
        if operation == ca.OP_CONST:
            nodes.append(Node(operation, (), function.instruction_constant(index)))
        else:
            nodes.append(Node(operation, sources if operation == ca.OP_INPUT else [holder[slot] for slot in sources]))
        holder[target[0]] = len(nodes) - 1
    return nodes, results


def _quickened(nodes: list[Node], results: list[list[int]]) -> Graph:
    """A divisor that recurs is inverted once, and a product that only one sum reads becomes part of that sum."""
    computed = [node for node in nodes if node.operation != ca.OP_INPUT]
    uses = Counter(chain(*results, *(node.operands for node in computed)))
    divisors = Counter(node.operands[-1] for node in computed if node.operation in (ca.OP_DIV, ca.OP_INV))
    quick: list[Node] = []
    place: list[int] = []  # of each node in `quick`
    inverses: dict[int, int] = {}
    for node in nodes:
        operation, old = node.operation, node.operands
        operands = old if operation == ca.OP_INPUT else [place[operand] for operand in old]
        if operation in (ca.OP_DIV, ca.OP_INV) and divisors[old[-1]] > 1:
            if inverses.setdefault(old[-1], len(quick)) == len(quick):
                quick.append(Node(ca.OP_INV, operands[-1:]))
            if operation == ca.OP_INV:
                place.append(inverses[old[-1]])
                continue
            operation, operands = ca.OP_MUL, [operands[0], inverses[old[-1]]]
        elif operation in (ca.OP_ADD, ca.OP_SUB):
            for side in (1, 0) if operation == ca.OP_ADD else (1,):
                product = quick[operands[side]]
                if product.operation == ca.OP_MUL and uses[old[side]] == 1:
                    quick[operands[side]] = Node(ca.OP_CONST, ())  # which nothing reads now
                    operation = PLUS_PRODUCT if operation == ca.OP_ADD else LESS_PRODUCT
                    operands = [operands[1 - side], *product.operands]
                    break
        place.append(len(quick))
        quick.append(Node(operation, operands, node.constant))
    return quick, [[place[node] for node in result] for result in results]


def graph_of(function: Any, dialect: Dialect) -> Graph:
    graph = read_tape(function)
    return _quickened(*graph) if dialect.quick else graph


def statements(
    graph: Graph, dialect: Dialect, arguments: Sequence[Sequence[str]]
) -> tuple[list[tuple[str, str]], list[list[str]]]:
    """(name, expression) pairs in order, then each result's expressions. What is used once is written in place."""
    nodes, results = graph
    forms = _COMMON | dict(dialect.forms)
    uses = Counter(node for result in results for node in result)
    for node in nodes:
        if node.operation != ca.OP_INPUT:
            for position, operand in enumerate(node.operands):
                uses[operand] += forms.get(node.operation, "{0}{1}").count(f"{{{position}}}")

    assignments: list[tuple[str, str]] = []
    printed: list[tuple[str, int, int]] = []  # text, how tightly it binds, depth

    def operand_text(index: int, binding: int) -> str:
        text, own, _ = printed[index]
        return text if own >= binding else f"({text})"

    for index, (operation, operands, constant) in enumerate(nodes):
        if operation == ca.OP_INPUT:
            printed.append((arguments[operands[0]][operands[1]], _ATOM, 0))
            continue
        if operation == ca.OP_CONST:
            text = dialect.number(constant)
            printed.append((f"({text})" if text.startswith("-") else text, _ATOM, 0))
            continue
        if operation in _INFIX:
            sign, binding = _INFIX[operation]
            text = f"{operand_text(operands[0], binding)} {sign} {operand_text(operands[1], binding + 1)}"
        else:
            text, binding = forms[operation].format(*(operand_text(operand, _ATOM) for operand in operands)), _ATOM
        depth = 1 + max(printed[operand][2] for operand in operands)
        if uses[index] > 1 or depth > _DEEPEST:
            assignments.append((f"{'u' if operation in dialect.wide else 'w'}{len(assignments)}", text))
            text, binding, depth = assignments[-1][0], _ATOM, 0
        printed.append((text, binding, depth))
    return assignments, [[printed[node][0] for node in result] for result in results]
