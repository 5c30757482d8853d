"""Sparse LU on dense tiles of four states by four, which `tiles.c` works through with vector instructions.

Printed out, the factorisation of a large plant would outgrow a processor's cache.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any

from nitrofmu.solver.sparse import Elimination

SIDE, AREA = 4, 16
Place = tuple[int, int]


class Tiling:
    """The states in groups, in the order of their elimination, and the tiles of the factors row by row.

    `pattern` is the CasADi sparsity of the Jacobian of the states `names`.
    """

    def __init__(self, names: Sequence[str], pattern: Any) -> None:
        groups = _groups(names, pattern)
        group_of = {state: number for number, group in enumerate(groups) for state in group}
        rows, columns = pattern.get_triplet()
        pivots = Elimination(len(groups), [group_of[i] for i in rows], [group_of[j] for j in columns]).pivots
        turn = {pivot.index: number for number, pivot in enumerate(pivots)}
        self.groups = [groups[pivot.index] for pivot in pivots]

        # For each tile, the pivots whose products are taken from it.
        self._updates: dict[Place, list[int]] = {}
        for k, pivot in enumerate(pivots):
            below, right = [turn[i] for i in pivot.below], [turn[j] for j in pivot.right]
            for place in [(k, k), *((i, k) for i in below), *((k, j) for j in right)]:
                self._updates.setdefault(place, [])
            for place in ((i, j) for i in below for j in right):
                self._updates.setdefault(place, []).append(k)
        self.places = sorted(self._updates)

        slots = {state: (k, lane) for k, group in enumerate(self.groups) for lane, state in enumerate(group)}
        entries = [(*slots[i], *slots[j]) for i, j in zip(rows, columns, strict=True)]
        self._given = {place: n for n, place in enumerate(sorted({(i, j) for i, _, j, _ in entries}), 1)}
        # The Jacobian is kept as tiles too, column by column in each. The first stays zero, for those that fill in.
        self.jacobian_size = (1 + len(self._given)) * AREA
        self.jacobian_places = [(self._given[i, j] * SIDE + column) * SIDE + row for i, row, j, column in entries]

    def members(self) -> list[int]:
        """The states of each group. A short group repeats its first, in lanes that nothing depends on."""
        return [state for group in self.groups for state in (group + group[:1] * SIDE)[:SIDE]]

    def row_lengths(self) -> list[int]:
        """For each row, how many tiles stand to the left of the diagonal, and how many to its right."""
        lengths = Counter((i, j > i) for i, j in self.places if j != i)
        return [lengths[i, right] for i in range(len(self.groups)) for right in (False, True)]

    def columns(self) -> list[int]:
        """For each tile, where the group of its column begins among `members`."""
        return [SIDE * j for _, j in self.places]

    def recipes(self) -> list[int]:
        """For each tile: where it begins in the Jacobian, how many numbers follow, and the factors of each product."""
        begins = {place: AREA * number for number, place in enumerate(self.places)}
        recipes: list[int] = []
        for i, j in self.places:
            factors = [begins[place] for k in self._updates[i, j] for place in ((i, k), (k, j))]
            recipes += [AREA * self._given.get((i, j), 0), len(factors), *factors]
        return recipes


def _groups(names: Sequence[str], pattern: Any) -> list[list[int]]:
    """Each has states of one vessel or layer. Those that feed back on many others go together, apart from inert ones."""
    _, ordered, starts = pattern.scc()
    loop_of = {state: loop for loop in range(len(starts) - 1) for state in ordered[starts[loop] : starts[loop + 1]]}
    sizes = Counter(loop_of.values())
    zones: dict[str, list[int]] = defaultdict(list)
    for state in sorted(range(len(names)), key=lambda state: -sizes[loop_of[state]]):
        zones[names[state].rpartition(".")[0]].append(state)
    return [states[first : first + SIDE] for states in zones.values() for first in range(0, len(states), SIDE)]
