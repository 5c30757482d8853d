"""A block as a native FMU: C printed from its equations, compiled with a small runtime."""

from nitrofmu.export.native.compiler import can_compile
from nitrofmu.export.native.fmu import native_fmu_files, native_fmu_folder

__all__ = ["can_compile", "native_fmu_files", "native_fmu_folder"]
