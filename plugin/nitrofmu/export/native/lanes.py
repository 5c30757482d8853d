"""Like tanks and layers four at a time: the same operation on each becomes one on a `Column` of `column.h`.

Only operations whose whole expressions have the same shape are packed. So none of them depends on another, and no two
packs can wait for each other.
"""

from collections import defaultdict
from collections.abc import Mapping

import casadi as ca

from nitrofmu.solver.printing import LESS_PRODUCT, PLUS_PRODUCT, Graph, Node

LANES = 4
_FEWEST = 3  # in a pack, whose last then fills the spare lane
# Operations beside CasADi's. A packed one is _WIDE plus its own, and reading a lane is _FIRST_LANE plus that lane.
_WIDE, _GATHER, _SPREAD, _LOAD, _FIRST_LANE = 1000, 2000, 2001, 2002, 3000
_PACKED = {
    ca.OP_ADD: "({0} + {1})",
    ca.OP_SUB: "({0} - {1})",
    ca.OP_MUL: "({0} * {1})",
    ca.OP_DIV: "({0} / {1})",
    ca.OP_NEG: "(-{0})",
    ca.OP_SQ: "({0} * {0})",
    ca.OP_TWICE: "({0} + {0})",
    ca.OP_INV: "(1.0 / {0})",
    ca.OP_EXP: "column_exp({0})",
    ca.OP_FABS: "column_abs({0})",
    ca.OP_SIGN: "column_sign({0})",
    ca.OP_FMIN: "column_choice({0} < {1}, {0}, {1})",
    ca.OP_FMAX: "column_choice({0} > {1}, {0}, {1})",
    ca.OP_LT: "column_truth({0} < {1})",
    ca.OP_LE: "column_truth({0} <= {1})",
    ca.OP_NOT: "column_truth({0} == 0.0)",
    ca.OP_IF_ELSE_ZERO: "column_where({0} != 0.0, {1})",
    PLUS_PRODUCT: "column_fused({0}, {1}, {2})",
    LESS_PRODUCT: "column_less({0}, {1}, {2})",
}
FORMS = {_WIDE + operation: form for operation, form in _PACKED.items()}
FORMS |= {_GATHER: "column({0}, {1}, {2}, {3})", _SPREAD: "column_of({0})", _LOAD: "COLUMN_AT({0})"}
COLUMN_OPERATIONS = frozenset(FORMS)
FORMS |= {_FIRST_LANE + lane: f"LANE({{0}}, {lane})" for lane in range(LANES)}
_LEAVES = ca.OP_INPUT, ca.OP_CONST

Pack = tuple[int, ...]  # a node for each lane, or a single node that is not packed
Kinds = Mapping[tuple[int, int], str]  # by argument and position, a name that like inputs of like units share


def in_lanes(graph: Graph, kinds: Kinds) -> Graph:
    """The same function. Only what reads one of the inputs in `kinds` is packed."""
    nodes, results = graph
    packs = _packs(nodes, kinds)
    written: list[Node] = []
    places: dict[Pack, int] = {}

    def parts(pack: Pack) -> tuple[int, list[Pack]]:
        """The operation that gives a pack or a single node, and its operands."""
        first = nodes[pack[0]]
        if len(pack) == 1 and pack[0] in packs:
            return _FIRST_LANE + packs[pack[0]].index(pack[0]), [packs[pack[0]]]
        if len(pack) == 1:
            return first.operation, [] if first.operation in _LEAVES else [(operand,) for operand in first.operands]
        if packs.get(pack[0]) == pack:
            return _WIDE + first.operation, _operands(nodes, pack)
        if len(set(pack)) == 1:
            return _SPREAD, [pack[:1]]
        if _are_adjacent_inputs([nodes[index] for index in pack]):
            return _LOAD, [pack[:1]]
        return _GATHER, [(index,) for index in pack]

    waiting: list[Pack] = [(index,) for result in reversed(results) for index in reversed(result)]
    while waiting:
        pack = waiting.pop()
        if pack in places:
            continue
        operation, operands = parts(pack)
        if missing := [operand for operand in operands if operand not in places]:
            waiting += [pack, *reversed(missing)]
            continue
        places[pack] = len(written)
        written.append(Node(operation, [places[operand] for operand in operands]) if operands else nodes[pack[0]])
    return written, [[places[index,] for index in result] for result in results]


def laid_out(nodes: list[Node], result: list[int]) -> tuple[dict[int, int], list[int], int]:
    """A result that keeps its columns whole, and each value once.

    Gives where in the array each node to be stored begins, where each nonzero then stands, and the array's size.
    """
    begins: dict[int, int] = {}
    positions, size = [], 0
    for index in result:
        lane = nodes[index].operation - _FIRST_LANE
        stored, width = (nodes[index].operands[0], LANES) if lane >= 0 else (index, 1)
        if stored not in begins:
            begins[stored], size = size, size + width
        positions.append(begins[stored] + max(lane, 0))
    return begins, positions, size


def _packs(nodes: list[Node], kinds: Kinds) -> dict[int, Pack]:
    """Each packed node's pack. They are formed from the results down, so that operands come in the same lanes."""
    shapes, origins = _shapes(nodes, kinds)
    alike: dict[int, list[int]] = defaultdict(list)
    for index, node in enumerate(nodes):
        if shapes[index] and node.operation in _PACKED:
            alike[shapes[index]].append(index)
    packs: dict[int, Pack] = {}
    for shape in sorted(alike, reverse=True):
        waiting = _across_units([index for index in alike[shape] if index not in packs], origins)
        while waiting:
            pack = waiting.pop()
            is_free = len(set(pack)) >= _FEWEST and not any(index in packs for index in pack)
            if is_free and shapes[pack[0]] in alike:
                packs |= dict.fromkeys(pack, pack)
                waiting += _operands(nodes, pack)
    return packs


def _shapes(nodes: list[Node], kinds: Kinds) -> tuple[list[int], list[int]]:
    """For each node, the number of its shape, which is above its operands', and the last of `kinds` that it reads.

    All that reads none of them has the shape 0.
    """
    turns = {place: turn for turn, place in enumerate(kinds)}
    numbers: dict[object, int] = {}
    shapes: list[int] = []
    origins: list[int] = []
    for operation, operands, _ in nodes:
        shape: object = None
        origin = -1
        if operation == ca.OP_INPUT and (place := (operands[0], operands[1])) in kinds:
            shape, origin = kinds[place], turns[place]
        elif operation not in _LEAVES and (origin := max(origins[index] for index in operands)) >= 0:
            shape = operation, *(shapes[index] for index in operands)
        shapes.append(0 if shape is None else numbers.setdefault(shape, len(numbers) + 1))
        origins.append(origin)
    return shapes, origins


def _across_units(alike: list[int], origins: list[int]) -> list[Pack]:
    """Packs of the first such node of each unit, then of the second, and so on."""
    of_unit: dict[int, list[int]] = defaultdict(list)
    for index in sorted(alike, key=origins.__getitem__):
        of_unit[origins[index]].append(index)
    packs = []
    for turn in range(max(map(len, of_unit.values()), default=0)):
        row = [own[turn] for own in of_unit.values() if turn < len(own)]
        for end in range(len(row), _FEWEST - 1, -LANES):  # from the last, as the first tank is often unlike the rest
            members = row[max(end - LANES, 0) : end]
            packs.append(tuple(members + members[-1:] * (LANES - len(members))))
    return packs


def _operands(nodes: list[Node], pack: Pack) -> list[Pack]:
    return list(zip(*(nodes[index].operands for index in pack), strict=True))


def _are_adjacent_inputs(nodes: list[Node]) -> bool:
    if any(node.operation != ca.OP_INPUT for node in nodes):
        return False
    argument, first = nodes[0].operands
    return all(list(node.operands) == [argument, first + lane] for lane, node in enumerate(nodes))
