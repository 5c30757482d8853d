"""Sparse LU on dense tiles of four states by four, which `tiles.c` works through with vector instructions."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from nitrofmu.solver.sparse import Elimination, Place, feedback_loops

SIDE, AREA = 4, 16


class Tiling:
    """A matrix with entries in these places, whose rows and columns are numbered as the states `names` are.

    `members` are its states in groups of four, in the order of their elimination. A spare lane has None.
    `tiles` are the places of the factors' tiles, row by row. A tile is stored column by column.
    """

    def __init__(self, names: Sequence[str], places: Sequence[Place]) -> None:
        groups = _groups(names, places)
        group_of = {state: number for number, group in enumerate(groups) for state in group}
        pivots = Elimination(len(groups), [(group_of[i], group_of[j]) for i, j in places]).pivots
        turn = {pivot.index: number for number, pivot in enumerate(pivots)}
        self.members = [state for pivot in pivots for state in [*groups[pivot.index], *[None] * SIDE][:SIDE]]

        # For each tile, the pivots whose products it takes.
        self._updates: dict[Place, list[int]] = {}
        for k, pivot in enumerate(pivots):
            below, right = [turn[i] for i in pivot.below], [turn[j] for j in pivot.right]
            for tile in [(k, k), *((i, k) for i in below), *((k, j) for j in right)]:
                self._updates.setdefault(tile, [])
            for tile in ((i, j) for i in below for j in right):
                self._updates.setdefault(tile, []).append(k)
        self.tiles = sorted(self._updates)
        self.products = sum(map(len, self._updates.values()))

        # The matrix itself is given in tiles too. The first of them stays zero, for those that fill in.
        given = sorted({(turn[group_of[i]], turn[group_of[j]]) for i, j in places})
        self._given = {tile: AREA * number for number, tile in enumerate(given, 1)}
        self.given_size = AREA * (1 + len(given))

    def position(self, row: int, column: int) -> int:
        """Where an entry of the matrix is given. The row and the column count along `members`."""
        return self._given[row // SIDE, column // SIDE] + column % SIDE * SIDE + row % SIDE

    def row_lengths(self) -> list[int]:
        """For each row, how many tiles stand to the left of the diagonal, and how many to its right."""
        lengths = Counter((i, j > i) for i, j in self.tiles if j != i)
        return [lengths[i, right] for i in range(len(self.members) // SIDE) for right in (False, True)]

    def columns(self) -> list[int]:
        """For each tile, where its columns begin among `members`."""
        return [SIDE * j for _, j in self.tiles]

    def recipes(self) -> list[int]:
        """For each tile: where it is given, how many numbers follow, and where the two tiles of each product begin."""
        begins = {tile: AREA * number for number, tile in enumerate(self.tiles)}
        recipes: list[int] = []
        for i, j in self.tiles:
            factors = [begins[tile] for k in self._updates[i, j] for tile in ((i, k), (k, j))]
            recipes += [self._given.get((i, j), 0), len(factors), *factors]
        return recipes


def _groups(names: Sequence[str], places: Sequence[Place]) -> list[list[int]]:
    """Each has states of one vessel or layer. Those in a large feedback loop go together, apart from inert ones."""
    loop_size = {state: len(loop) for loop in feedback_loops(len(names), places) for state in loop}
    zones: dict[str, list[int]] = defaultdict(list)
    for state in sorted({i for i, _ in places}, key=lambda state: (-loop_size[state], state)):
        zones[names[state].rpartition(".")[0]].append(state)
    return [states[first : first + SIDE] for states in zones.values() for first in range(0, len(states), SIDE)]
