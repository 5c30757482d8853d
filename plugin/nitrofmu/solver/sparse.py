"""Sparse LU whose order is fixed at build time, so that it prints as straight-line code."""

import heapq
import math
from collections.abc import Iterable, MutableMapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from typing import Any

import casadi as ca

Place = tuple[int, int]
Matrix = MutableMapping[Place, Any]
# Seven times as quick as the operators, which first try every type that CasADi knows.
_times, _plus, _minus = (partial(ca.SX.binary, operation) for operation in (ca.OP_MUL, ca.OP_ADD, ca.OP_SUB))
_FILL_COST = 4  # in products: each of a step's four solves reads an entry


def feedback_loops(size: int, places: Sequence[Place]) -> list[list[int]]:
    """The states in groups, within which each acts on every other in the end."""
    pattern = ca.Sparsity.triplet(size, size, [i for i, _ in places], [j for _, j in places])
    _, ordered, starts = (pattern + ca.Sparsity.diag(size)).scc()
    return [ordered[begin:end] for begin, end in pairwise(starts)]


@dataclass(frozen=True)
class Pivot:
    """One step of an elimination."""

    index: int
    below: list[int]  # the rows that it is eliminated from
    right: list[int]  # the columns left in its own row


class Elimination:
    """The order of an LU factorisation of a matrix with entries in these places.

    It pivots on the diagonal, which a shorter step makes dominant. The pivot that costs least in products and fill
    goes first. It stops once that is more than `dearest`, and `rest` are the places of what is still to be factorised.
    """

    def __init__(self, size: int, places: Iterable[Place], dearest: float = math.inf) -> None:
        right: list[set[int]] = [set() for _ in range(size)]
        below: list[set[int]] = [set() for _ in range(size)]
        for row, column in places:
            if row != column:
                right[row].add(column)
                below[column].add(row)

        def cost(index: int) -> tuple[int, int]:
            fill = sum(len(right[index] - right[row]) for row in below[index]) - len(right[index] & below[index])
            return _FILL_COST * fill + len(right[index]) * len(below[index]), index

        queue, left = sorted(map(cost, range(size))), set(range(size))
        self.pivots: list[Pivot] = []
        while queue and queue[0][0] <= dearest:
            entry = heapq.heappop(queue)
            index = entry[1]
            if index not in left:
                continue
            if entry != (now := cost(index)):
                heapq.heappush(queue, now)
                continue
            left.remove(index)
            self.pivots.append(Pivot(index, sorted(below[index]), sorted(right[index])))
            for row in below[index]:
                right[row] = (right[row] | right[index]) - {index, row}
            for column in right[index]:
                below[column] = (below[column] | below[index]) - {index, column}
            for neighbour in below[index] | right[index]:
                heapq.heappush(queue, cost(neighbour))
        self.rest = sorted((row, column) for row in left for column in right[row] | {row})
        # Pivots that do not wait for each other come side by side, so that a processor can overlap them.
        depth = [0] * size
        for pivot in self.pivots:
            for later in (*pivot.below, *pivot.right):
                depth[later] = max(depth[later], depth[pivot.index] + 1)
        self.pivots.sort(key=lambda pivot: depth[pivot.index])
        # And going back up, a row takes last what is known last.
        turn = {pivot.index: number for number, pivot in enumerate(self.pivots)}
        for pivot in self.pivots:
            pivot.right.sort(key=lambda column: turn.get(column, size), reverse=True)

    def places(self) -> list[Place]:
        """The entries of the factors, in the order in which they are worked out."""
        return [
            place
            for pivot in self.pivots
            for place in [(i, pivot.index) for i in (pivot.index, *pivot.below)]
            + [(pivot.index, j) for j in pivot.right]
        ]

    def factor(self, matrix: Matrix) -> None:
        """Factorise a matrix of symbols in place. The diagonal must be present, and a pivot is left inverted.

        All other entries are given and left with the opposite sign, so that nearly every product is added.
        """
        for pivot in self.pivots:
            k = pivot.index
            matrix[k, k] = 1 / matrix[k, k]
            for i in pivot.below:
                matrix[i, k] = _times(matrix[i, k], matrix[k, k])
                for j in pivot.right:
                    product, update = _times(matrix[i, k], matrix[k, j]), _minus if i == j else _plus
                    matrix[i, j] = update(matrix[i, j], product) if (i, j) in matrix else product

    def forward(self, factors: Matrix, vector: Sequence[Any]) -> list[Any]:
        """The first half of a solve. It leaves the right-hand side of the rest."""
        y = list(vector)
        for pivot in self.pivots:
            for i in pivot.below:
                y[i] = _plus(y[i], _times(factors[i, pivot.index], y[pivot.index]))
        return y

    def backward(self, factors: Matrix, vector: Sequence[Any]) -> list[Any]:
        """The second half, once the rest has been solved in place."""
        y = list(vector)
        for pivot in reversed(self.pivots):
            k = pivot.index
            for j in pivot.right:
                y[k] = _plus(y[k], _times(factors[k, j], y[j]))
            y[k] = _times(y[k], factors[k, k])
        return y
