"""Modelica expressions, with no more brackets than its grammar needs."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from nitrofmu.export.modelica.syntax import number
from nitrofmu.model.expression import FUNCTIONS, parse

CHOICE, OR, AND, NOT, RELATION, SUM, PRODUCT, POWER, ATOM = range(9)


@dataclass(frozen=True)
class Printed:
    """Modelica allows a sign only at the head of a sum, so it is kept apart until then."""

    magnitude: str
    binding: int = ATOM
    negative: bool = False

    def within(self, binding: int) -> str:
        """The text, bracketed if it binds less tightly than this."""
        if self.negative:
            text, own = "-" + self.unsigned.within(PRODUCT), SUM
        else:
            text, own = self.magnitude, self.binding
        return text if own >= binding else f"({text})"

    @property
    def unsigned(self) -> "Printed":
        return replace(self, negative=False)

    def __str__(self) -> str:
        return self.within(CHOICE)


DAYS = Printed("time/day", PRODUCT)


def constant(value: float) -> Printed:
    """A fourteenth is written as one."""
    size = abs(value)
    if 1e-3 < size < 1 and len(number(size)) > 12 and (inverse := float(f"{1 / size:.15g}")).is_integer():
        return Printed(f"1/{number(inverse)}", PRODUCT, value < 0)
    return Printed(number(size), ATOM, value < 0)


def negate(value: Printed) -> Printed:
    return replace(value, negative=not value.negative)


def add(left: Printed, right: Printed) -> Printed:
    if right.negative:
        return Printed(f"{left.within(SUM)} - {right.unsigned.within(PRODUCT)}", SUM)
    if left.negative and right.binding >= PRODUCT:
        return add(right, left)
    return Printed(f"{left.within(SUM)} + {right.within(PRODUCT if right.magnitude[0] == '-' else SUM)}", SUM)


def subtract(left: Printed, right: Printed) -> Printed:
    return add(left, negate(right))


def multiply(left: Printed, right: Printed) -> Printed:
    second = right.unsigned.within(PRODUCT)
    second = second[1:] if second.startswith("1/") else f"*{second}"
    return Printed(left.unsigned.within(PRODUCT) + second, PRODUCT, left.negative != right.negative)


def divide(left: Printed, right: Printed) -> Printed:
    text = f"{left.unsigned.within(PRODUCT)}/{right.unsigned.within(POWER)}"
    return Printed(text, PRODUCT, left.negative != right.negative)


def power(base: Printed, exponent: Printed) -> Printed:
    return Printed(f"{base.within(ATOM)}^{exponent.within(ATOM)}", POWER)


def call(function: str, *arguments: Printed) -> Printed:
    return Printed(f"{function}({', '.join(map(str, arguments))})")


def choice(condition: Printed, value: Printed, otherwise: Printed) -> Printed:
    rest = str(otherwise)
    rest = f"else{rest}" if otherwise.binding == CHOICE and not otherwise.negative else f"else {rest}"
    return Printed(f"if {condition.within(OR)} then {value.within(OR)} {rest}", CHOICE)


def less(or_equal: str, left: Printed, right: Printed) -> Printed:
    """A number stands on the right, and the time on the left."""
    if (left.binding == ATOM and left.magnitude[0].isdigit()) or right.magnitude.startswith(DAYS.magnitude):
        return Printed(f"{right.within(SUM)} >{or_equal} {left.within(SUM)}", RELATION)
    return Printed(f"{left.within(SUM)} <{or_equal} {right.within(SUM)}", RELATION)


def joined(word: str, binding: int, left: Printed, right: Printed) -> Printed:
    return Printed(f"{left.within(binding)} {word} {right.within(binding)}", binding)


_OPERATORS = {"+": add, "-": subtract, "*": multiply, "/": divide, "^": power, "pow": power}


def from_text(text: str, spell: Callable[[str], Printed]) -> str:
    """An expression of a model file, with its functions kept as calls."""
    stack: list[Printed] = []
    for step in parse(text).steps:
        if step.kind == "name":
            stack.append(spell(step.text))
        elif step.kind == "number":
            stack.append(constant(float(step.text)))
        elif step.text == "negate":
            stack.append(negate(stack.pop()))
        elif step.text in _OPERATORS:
            stack[-2:] = [_OPERATORS[step.text](*stack[-2:])]
        else:
            count = FUNCTIONS[step.text][0]
            stack[-count:] = [call(step.text, *stack[-count:])]
    return str(stack.pop())
