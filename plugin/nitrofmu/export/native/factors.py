"""The sparse LU of a system as tables, which `rosenbrock.c` walks."""

from nitrofmu.solver.sparse import Elimination


class FactorTables:
    """The entries lie as: the diagonal by state, then pivot by pivot the lower entries, then the upper ones."""

    def __init__(self, elimination: Elimination) -> None:
        pivots = elimination.pivots
        diagonal = [(i, i) for i in range(len(pivots))]
        lower = [(row, pivot.index) for pivot in pivots for row in pivot.below]
        upper = [(pivot.index, column) for pivot in pivots for column in pivot.right]
        self.places = {entry: place for place, entry in enumerate(diagonal + lower + upper)}
        self.partners = [row for row, _ in diagonal + lower] + [column for _, column in upper]
        self.targets = [self.places[row, column] for pivot in pivots for row in pivot.below for column in pivot.right]
        self.pivots = []
        first_lower, first_upper = len(diagonal), len(diagonal) + len(lower)
        for pivot in pivots:
            self.pivots.append((pivot.index, first_lower, first_upper))
            first_lower, first_upper = first_lower + len(pivot.below), first_upper + len(pivot.right)
        self.pivots.append((0, first_lower, first_upper))
