"""Schedules as equations. A block remembers only when it last acted, so its timing can change during a run."""

import casadi as ca

from nitrofmu.model.block import Block, Term
from nitrofmu.solver.stepper import SAME_TIME

LONG_AGO = -1e4  # days


def anchor(block: Block, name: str) -> Term:
    """A moment just after the block last acted. At first that is long ago, so it acts at once."""
    return block.discrete(name, LONG_AGO, "d", "When the schedule last acted", clock=True) + 3 * SAME_TIME


def window(moment: Term, begin: Term, length: Term, period: Term) -> tuple[Term, Term]:
    """Whether a repeating window is open at that moment, and when it next opens or closes."""
    opened = begin + period * ca.floor((moment - begin) / period)
    is_open = moment - opened < length
    return is_open, opened + ca.if_else(is_open, length, period)
