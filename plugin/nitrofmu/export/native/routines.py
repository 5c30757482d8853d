"""CasADi functions as C. A long one is cut into pieces, so that compile time grows only as fast as its length."""

import math
import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any

import casadi as ca

from nitrofmu.export.native import lanes
from nitrofmu.solver.printing import LESS_PRODUCT, PLUS_PRODUCT, Dialect, Graph, Node, graph_of, statements

_PIECE_CHARACTERS = 6000
_TEMPORARY = re.compile(r"\b[uw]\d+\b")


def c_number(value: float) -> str:
    if math.isfinite(value):
        return repr(float(value))
    return "NAN" if math.isnan(value) else "INFINITY" if value > 0 else "-INFINITY"


def c_text(text: str) -> str:
    """A string literal. Quotes, backslashes, question marks (trigraphs) and all that is not ASCII go in octal."""
    plain = re.sub(rb'[^ -~]|["\\?]', lambda match: b"\\%03o" % match[0][0], text.encode(errors="replace"))
    return f'"{plain.decode()}"'


_C = Dialect(
    {
        **lanes.FORMS,
        ca.OP_FMIN: "smaller({0}, {1})",
        ca.OP_FMAX: "larger({0}, {1})",
        ca.OP_FABS: "fabs({0})",
        ca.OP_SIGN: "sign({0})",
        ca.OP_LT: "({0} < {1} ? 1.0 : 0.0)",
        ca.OP_LE: "({0} <= {1} ? 1.0 : 0.0)",
        ca.OP_EQ: "({0} == {1} ? 1.0 : 0.0)",
        ca.OP_NE: "({0} != {1} ? 1.0 : 0.0)",
        ca.OP_NOT: "({0} == 0.0 ? 1.0 : 0.0)",
        ca.OP_AND: "({0} != 0.0 && {1} != 0.0 ? 1.0 : 0.0)",
        ca.OP_OR: "({0} != 0.0 || {1} != 0.0 ? 1.0 : 0.0)",
        ca.OP_IF_ELSE_ZERO: "({0} != 0.0 ? {1} : 0.0)",
    },
    c_number,
    lanes.COLUMN_OPERATIONS,
)
_PRODUCTS = {LESS_PRODUCT: "LESS_PRODUCT({0}, {1}, {2})", PLUS_PRODUCT: "PLUS_PRODUCT({0}, {1}, {2})"}
_QUICK_C = replace(_C, forms={**_C.forms, **_PRODUCTS}, quick=True)


@dataclass(frozen=True)
class CRoutine:
    """The C function `model_<name>`, which calls its pieces in turn. They hand values on through `work`."""

    name: str
    parameters: Mapping[str, str]  # the C type by name
    bodies: Sequence[str]
    work: int

    @property
    def symbols(self) -> list[str]:
        return [f"model_{self.name}", *(f"model_{self.name}_{i}" for i in range(len(self.bodies)))]

    def signature(self, suffix: str = "") -> str:
        listed = ", ".join(kind + name for name, kind in self.parameters.items())
        return f"void model_{self.name}{suffix}({listed})"

    def pieces(self) -> list[str]:
        return [f"{self.signature(f'_{i}')} {{\n{body}}}\n" for i, body in enumerate(self.bodies)]

    def caller(self) -> str:
        numbers = range(len(self.bodies))
        declared = "".join(f"{self.signature(f'_{i}')};\n" for i in numbers)
        calls = "".join(f"    model_{self.name}_{i}({', '.join(self.parameters)});\n" for i in numbers)
        return f"{declared}{self.signature()} {{\n{calls}}}\n"


class Printer:
    """Prints the routines of one FMU. One that fills an array of `shared` must come before those that read it.

    The runtime only hands those arrays on, so their values may stand in any order. `sizes` are their lengths.
    `kinds` gives, for each array that is to be worked on in lanes, a name for each element that like units share.
    """

    def __init__(self, shared: Collection[str], kinds: Mapping[str, Sequence[str]]) -> None:
        self._shared, self._kinds = shared, kinds
        self._positions: dict[str, list[int]] = {}
        self.sizes: dict[str, int] = {}

    def routine(
        self, function: Any, arguments: str, results: Mapping[str, Sequence[int] | None], quick: bool = False
    ) -> CRoutine:
        """`arguments` reads like "t x[] k[]". `results` names each array, and where its nonzeros go if not in turn.

        `quick` allows another rounding, so it is not for what decides an event.
        """
        dialect, parameters = _QUICK_C if quick else _C, {}
        elements = []
        for i, argument in enumerate(arguments.split()):
            name = argument.removesuffix("[]")
            parameters[name] = "double " if name == argument else "const double *restrict "
            size = self.sizes.get(name, function.nnz_in(i))
            elements.append([name] if name == argument else [f"{name}[{j}]" for j in range(size)])
        nodes, nonzeros = self._rewritten(graph_of(function, dialect), list(parameters))
        stored = [self._stored(*named, nodes, own) for named, own in zip(results.items(), nonzeros, strict=True)]
        assignments, expressions = statements((nodes, [list(own.values()) for own in stored]), dialect, elements)
        stores = list(zip(chain(*stored), chain(*expressions), strict=True))
        parameters |= dict.fromkeys([*results, "work"], "double *restrict ")
        return CRoutine(function.name(), parameters, *_bodies(_cut(_interleaved(assignments, stores))))

    def _rewritten(self, graph: Graph, arguments: list[str]) -> Graph:
        """With each input read from where it stands, and like units in lanes."""

        def placed(argument: int, element: int) -> tuple[int, int]:
            positions = self._positions.get(arguments[argument])
            return argument, positions[element] if positions else element

        nodes = [Node(ca.OP_INPUT, placed(*own.operands)) if own.operation == ca.OP_INPUT else own for own in graph[0]]
        kinds: dict[tuple[int, int], str] = {}
        for name in (name for name in self._kinds if name in arguments):
            counts, argument = Counter(self._kinds[name]), arguments.index(name)
            alike = [(j, kind) for j, kind in enumerate(self._kinds[name]) if counts[kind] >= lanes.LANES]
            kinds |= {placed(argument, j): f"{name} {kind}" for j, kind in alike}
        return lanes.in_lanes((nodes, graph[1]), kinds) if kinds else (nodes, graph[1])

    def _stored(self, name: str, places: Sequence[int] | None, nodes: list[Node], result: list[int]) -> dict[str, int]:
        """The node for each place that this result is written to."""
        if name not in self._shared:
            return {f"{name}[{i}]": node for i, node in zip(places or range(len(result)), result, strict=True)}
        begins, self._positions[name], self.sizes[name] = lanes.laid_out(nodes, result)
        return {
            f"COLUMN_AT({name}[{i}])" if nodes[node].operation in lanes.COLUMN_OPERATIONS else f"{name}[{i}]": node
            for node, i in begins.items()
        }


def _interleaved(assignments: list[tuple[str, str]], stores: list[tuple[str, str]]) -> list[tuple[str, str]]:
    """Each result is stored as soon as it can be, which keeps few values alive."""
    position = {name: index for index, (name, _) in enumerate(assignments)}

    def turn(statement: tuple[str, str]) -> int:
        target, expression = statement
        if target in position:
            return position[target]
        return max((position[name] for name in _TEMPORARY.findall(expression)), default=-1)

    return sorted(assignments + stores, key=turn)


def _cut(lines: list[tuple[str, str]]) -> list[list[tuple[str, str]]]:
    pieces: list[list[tuple[str, str]]] = []
    room = 0
    for target, expression in lines:
        if room <= 0:
            pieces.append([])
            room = _PIECE_CHARACTERS
        pieces[-1].append((target, expression))
        room -= len(target) + len(expression)
    return pieces


def _bodies(pieces: list[list[tuple[str, str]]]) -> tuple[list[str], int]:
    """The text of each piece, and how many values pass between them."""
    # A value that is a result as it stands is read back from there.
    stored: dict[str, str] = {}
    for piece in pieces:
        own = {target for target, _ in piece}
        stored |= {text: target for target, text in piece if "[" in target and text in own}
    slots: dict[str, str] = {}
    bodies, used = [], 0
    for piece in reversed(pieces):  # so that a piece knows what the later ones need
        own = {target for target, _ in piece}

        def fetched(match: re.Match[str], own: set[str] = own) -> str:
            nonlocal used
            name = match[0]
            if name not in own and name not in stored and name not in slots:
                slots[name] = f"COLUMN_AT(work[{used}])" if _is_column(name) else f"work[{used}]"
                used += lanes.LANES if _is_column(name) else 1
            return name if name in own else stored.get(name) or slots[name]

        lines = []
        for target, expression in piece:
            declared = target if "[" in target else f"const {'Column' if _is_column(target) else 'double'} {target}"
            handed_on = f"{slots[target]} = " if target in slots else ""
            lines.append(f"    {declared} = {handed_on}{_TEMPORARY.sub(fetched, expression)};\n")
        bodies.append("".join(lines))
    return bodies[::-1], used


def _is_column(temporary: str) -> bool:
    return temporary.startswith("u")
