"""The linked engine: one FMU per unit, and one per kinetic model in each vessel, stepped in turn."""

from nitrofmu.cosim.linked.master import LinkedEngine

__all__ = ["LinkedEngine"]
