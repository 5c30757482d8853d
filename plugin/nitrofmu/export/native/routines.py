"""CasADi functions as C. A long one is cut into pieces, so that compile time grows only as fast as its length."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import casadi as ca

from nitrofmu.export.native import lanes
from nitrofmu.solver.printing import LESS_PRODUCT, PLUS_PRODUCT, Dialect, statements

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


def routine(
    function: Any,
    arguments: str,
    results: Mapping[str, Sequence[int] | None],
    quick: bool = False,
    kinds: Mapping[str, str] | None = None,
) -> CRoutine:
    """`arguments` reads like "t x[] k[]". `results` names each array, and where its nonzeros go if not in turn.
    Nonzeros that go to the same place must be equal.

    `quick` allows another rounding, so it is not for what decides an event. `kinds` names the elements, such as
    "x[3]", that like units have, which are then worked on in lanes.
    """
    names = arguments.split()
    elements = [
        [f"{name[:-2]}[{j}]" for j in range(function.nnz_in(i))] if name.endswith("[]") else [name]
        for i, name in enumerate(names)
    ]
    inputs = {element: (i, j) for i, group in enumerate(elements) for j, element in enumerate(group)}
    alike = {inputs[element]: kind for element, kind in (kinds or {}).items() if element in inputs}
    packing = partial(lanes.in_lanes, kinds=alike) if alike else None
    assignments, expressions = statements(function, _QUICK_C if quick else _C, elements, packing)
    stores = {
        f"{name}[{place}]": expression
        for (name, places), group in zip(results.items(), expressions, strict=True)
        for place, expression in zip(range(len(group)) if places is None else places, group, strict=True)
    }
    parameters = {name.removesuffix("[]"): "const double *restrict " if "[" in name else "double " for name in names}
    parameters |= dict.fromkeys([*results, "work"], "double *restrict ")
    return CRoutine(function.name(), parameters, *_bodies(_cut(_interleaved(assignments, list(stores.items())))))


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
    slots: dict[str, int] = {}
    bodies, used = [], 0
    for piece in reversed(pieces):  # so that a piece knows what the later ones need
        own = {target for target, _ in piece}

        def fetched(match: re.Match[str], own: set[str] = own) -> str:
            nonlocal used
            name = match[0]
            if name in own or name in stored:
                return name if name in own else stored[name]
            if name not in slots:
                slots[name], used = used, used + (lanes.LANES if _is_column(name) else 1)
            return f"column_at(work + {slots[name]})" if _is_column(name) else f"work[{slots[name]}]"

        bodies.append(
            "".join(_line(target, _TEMPORARY.sub(fetched, text), slots.get(target)) for target, text in piece)
        )
    return bodies[::-1], used


def _line(target: str, expression: str, slot: int | None) -> str:
    """`slot` is where in `work` the value is handed on, if it is."""
    if "[" in target:
        return f"    {target} = {expression};\n"
    if _is_column(target):
        handed_on = "" if slot is None else f" column_store(work + {slot}, {target});"
        return f"    const Column {target} = {expression};{handed_on}\n"
    return f"    const double {target} = {'' if slot is None else f'work[{slot}] = '}{expression};\n"


def _is_column(temporary: str) -> bool:
    return temporary.startswith("u")
