"""A plant or a kinetic model as a Modelica package, printed from the same blocks as the FMUs."""

from nitrofmu.export.modelica.package import modelica_files

__all__ = ["modelica_files"]
