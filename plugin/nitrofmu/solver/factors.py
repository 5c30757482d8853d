"""The LU factors of a step's matrix, diagonal I - J, as symbols."""

from typing import Any

import casadi as ca

from nitrofmu.model.block import column, entries
from nitrofmu.solver.sparse import Elimination, Matrix
from nitrofmu.solver.system import System


class Factors:
    """As far as this elimination goes. What flows carry along gives many equal entries, which are worked out once.

    `given` are the symbols of the diagonal and of the Jacobian's nonzeros, and `matrix` follows from them.
    `kept` are the factors in it. A solve reads them as `stored`, from the symbols `lu`.
    """

    def __init__(self, system: System, elimination: Elimination) -> None:
        diagonal, jacobian = self.given = [ca.SX.sym("diagonal"), ca.SX.sym("jacobian", len(system.places))]
        nonzeros = entries(jacobian)
        matrix = {place: nonzeros[first] for place, first in zip(system.places, system.first_equal, strict=True)}
        for i in range(len(system.dynamic)):
            matrix[i, i] = diagonal - matrix.get((i, i), 0)
        elimination.factor(matrix)
        self.matrix: Matrix = dict(zip(matrix, entries(ca.cse(column(matrix.values()))), strict=True))

        places = elimination.places()
        self.kept, self.lu = column(self.matrix[place] for place in places), ca.SX.sym("lu", len(places))
        self.stored: Matrix = dict(zip(places, entries(self.lu), strict=True))


def linear_algebra(system: System) -> tuple[Any, Any]:
    """`factor`: (diagonal, J's nonzeros) -> LU, and `solve`: (LU, b) -> (diagonal I - J)^-1 b."""
    elimination = Elimination(len(system.dynamic), system.places)
    factors, side = Factors(system, elimination), ca.SX.sym("b", len(system.dynamic))
    solution = elimination.backward(factors.stored, elimination.forward(factors.stored, entries(side)))
    return (
        ca.Function("factor", factors.given, [factors.kept]),
        ca.Function("solve", [factors.lu, side], [column(solution)]),
    )
