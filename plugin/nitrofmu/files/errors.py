"""The errors users see: each names the place, the fault and the cure."""

from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches

_EXCERPT_WIDTH = 110
_MOST_CHOICES = 24
_MOST_PROBLEMS = 20


@dataclass(frozen=True)
class Place:
    """A spot in a file (line and column count from 1), or an option such as `--set temperature`."""

    source: str
    line: int | None = None
    column: int | None = None
    text: str = ""

    def __str__(self) -> str:
        return self.source if self.line is None else f"{self.source}, line {self.line}"

    def excerpt(self) -> list[str]:
        if not self.text.strip():
            return []
        column = (self.column or 1) - 1
        first = max(0, column - _EXCERPT_WIDTH // 2) if len(self.text) > _EXCERPT_WIDTH else 0
        shown = "".join(c if c.isprintable() else " " for c in self.text[first : first + _EXCERPT_WIDTH])
        caret = ["    " + " " * (column - first) + "^"] if self.column else []
        return ["    " + shown, *caret]


class NitrofmuError(Exception):
    """Any failure that nitrofmu can explain."""


class InputError(NitrofmuError):
    """A file, option or argument is wrong. The command line exits with status 2."""

    def __init__(self, problem: str, place: Place | None = None, cure: str = "") -> None:
        super().__init__(problem, place, cure)
        self.problem, self.place, self.cure = problem, place, cure

    def __str__(self) -> str:
        if self.place is None:
            lines = [self.problem]
        else:
            lines = [f"{self.place}: {self.problem}", *self.place.excerpt()]
        return "\n".join([*lines, f"  {self.cure}"] if self.cure else lines)

    def at(self, place: Place | None) -> "InputError":
        """The same error, placed there unless it already has a place."""
        return InputError(self.problem, self.place or place, self.cure)


class SimulationError(NitrofmuError):
    """A build or a run failed on valid input. The command line exits with status 1."""


def raise_all(errors: list[InputError]) -> None:
    """Report every problem at once, so that the user mends them in one pass."""
    if len(errors) == 1:
        raise errors[0]
    if errors:
        shown = "\n".join(str(error) for error in errors[:_MOST_PROBLEMS])
        raise InputError(f"{len(errors)} problems:\n{shown}")


def suggest(name: str, known: Iterable[str]) -> str:
    """A cure for an unknown name: the nearest known one, or the choices."""
    choices = list(dict.fromkeys(known))
    folded = {choice.lower(): choice for choice in reversed(choices)}
    near = get_close_matches(name.lower()[:200], folded, n=1, cutoff=0.6)
    if near:
        return f"Did you mean '{folded[near[0]]}'?"
    if not choices:
        return "Remove it: nothing can stand here."
    more = ", ..." if len(choices) > _MOST_CHOICES else "."
    return "Choose from: " + ", ".join(choices[:_MOST_CHOICES]) + more
