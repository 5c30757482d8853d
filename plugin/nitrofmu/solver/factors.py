"""The LU factors of a step's matrix, diagonal I - J, as symbols."""

from collections.abc import Iterable
from typing import Any

import casadi as ca

from nitrofmu.model.block import column, entries
from nitrofmu.solver.sparse import Elimination, Matrix
from nitrofmu.solver.system import System, numbered


class Factors:
    """As far as this elimination goes. What flows carry along gives many equal entries, which are worked out once.

    `given` are the symbols of the diagonal and of the Jacobian's distinct entries, and `matrix` follows from them.
    `distinct` are the factors that are kept. A solve reads them as `stored`, from the symbols `lu`.
    """

    def __init__(self, system: System, elimination: Elimination) -> None:
        numbers = system.distinct_entries
        diagonal, jacobian = self.given = [ca.SX.sym("diagonal"), ca.SX.sym("jacobian", len(set(numbers)))]
        self.matrix: Matrix = dict(zip(system.places, _picked(jacobian, numbers), strict=True))
        for i in range(len(system.dynamic)):
            self.matrix[i, i] = diagonal - self.matrix.get((i, i), 0)
        elimination.factor(self.matrix)
        self.matrix = dict(zip(self.matrix, entries(ca.cse(column(self.matrix.values()))), strict=True))

        places = elimination.places()
        terms = [self.matrix[place] for place in places]
        numbers = numbered(terms)
        self.distinct = once_each(terms, numbers)
        self.lu = ca.SX.sym("lu", self.distinct.numel())
        self.stored: Matrix = dict(zip(places, _picked(self.lu, numbers), strict=True))


def linear_algebra(system: System) -> tuple[Any, Any]:
    """`factor`: (diagonal, J's distinct entries) -> LU, and `solve`: (LU, b) -> (diagonal I - J)^-1 b."""
    elimination = Elimination(len(system.dynamic), system.places)
    factors, side = Factors(system, elimination), ca.SX.sym("b", len(system.dynamic))
    solution = elimination.backward(factors.stored, elimination.forward(factors.stored, entries(side)))
    return (
        ca.Function("factor", factors.given, [factors.distinct]),
        ca.Function("solve", [factors.lu, side], [column(solution)]),
    )


def once_each(terms: Iterable[Any], numbers: list[int]) -> Any:
    """A column with one term for each of the numbers that `numbered` gave them."""
    return column(dict(zip(numbers, terms, strict=True)).values())


def _picked(vector: Any, numbers: list[int]) -> list[Any]:
    each = entries(vector)
    return [each[number] for number in numbers]
