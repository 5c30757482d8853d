"""Nitrogen removal in activated sludge, as FMUs and co-simulated plants.

The names that `dir` gives are the public interface. Everything in the subpackages is private.
"""

import builtins
from importlib import import_module
from typing import TYPE_CHECKING, Any

from nitrofmu.files.errors import InputError, NitrofmuError, SimulationError
from nitrofmu.files.version import __version__

if TYPE_CHECKING:
    from nitrofmu.api.build import BuildResult, build
    from nitrofmu.api.catalog import list as list
    from nitrofmu.api.check import check
    from nitrofmu.api.design import design
    from nitrofmu.api.fit import fit
    from nitrofmu.api.lab import lab
    from nitrofmu.api.new import new
    from nitrofmu.api.run import run
    from nitrofmu.api.show import show
    from nitrofmu.api.simulation import Simulation
    from nitrofmu.api.sweep import sweep
    from nitrofmu.api.validate import validate
    from nitrofmu.cosim.result import Result
    from nitrofmu.cosim.state import State
    from nitrofmu.report.overview import Overview
    from nitrofmu.studies.design.comparison import DesignResult
    from nitrofmu.studies.fit.result import FitResult
    from nitrofmu.studies.lab.result import LabResult
    from nitrofmu.studies.sweep.result import SweepResult
    from nitrofmu.studies.validation.suites import ValidationResult

# Imported on first use, so that `nitrofmu --help` does not wait for CasADi and pandas.
_HOMES: dict[str, str] = {
    "run": "api.run",
    "Result": "cosim.result",
    "Simulation": "api.simulation",
    "State": "cosim.state",
    "BuildResult": "api.build",
    "build": "api.build",
    "LabResult": "studies.lab.result",
    "lab": "api.lab",
    "design": "api.design",
    "DesignResult": "studies.design.comparison",
    "list": "api.catalog",
    "show": "api.show",
    "new": "api.new",
    "check": "api.check",
    "Overview": "report.overview",
    "fit": "api.fit",
    "FitResult": "studies.fit.result",
    "sweep": "api.sweep",
    "SweepResult": "studies.sweep.result",
    "validate": "api.validate",
    "ValidationResult": "studies.validation.suites",
}

# Without `list`, which `import *` would put in the place of Python's own.
__all__ = [
    "BuildResult",
    "DesignResult",
    "FitResult",
    "InputError",
    "LabResult",
    "NitrofmuError",
    "Overview",
    "Result",
    "Simulation",
    "SimulationError",
    "State",
    "SweepResult",
    "ValidationResult",
    "__version__",
    "build",
    "check",
    "design",
    "fit",
    "lab",
    "new",
    "run",
    "show",
    "sweep",
    "validate",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'nitrofmu' has no attribute {name!r}")
    return getattr(import_module(f"nitrofmu.{_HOMES[name]}"), name)


def __dir__() -> builtins.list[str]:
    return sorted([*__all__, "list"])
