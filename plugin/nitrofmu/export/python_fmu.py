"""A block as a pythonfmu FMU: FMI 2 co-simulation, with only the standard library inside."""

import hashlib
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from importlib.metadata import distribution, version
from pathlib import Path
from platform import machine
from threading import Lock
from xml.etree.ElementTree import Element

from pythonfmu import builder

from nitrofmu.export import slave
from nitrofmu.export.archive import unpack
from nitrofmu.export.cache import cached
from nitrofmu.export.description import describe_fmi2, xml_bytes
from nitrofmu.export.variables import VariableTable
from nitrofmu.solver import stepper
from nitrofmu.solver.kernels import python_source

# pythonfmu runs this script again for each instance and then drops its globals. A class that defines no method of its
# own does not keep them alive, and the host crashes.
_ENTRY = """import {module}_model
import {runtime}_slave


class Model({runtime}_slave.BlockSlave):
    def __init__(self, **arguments):
        super().__init__({module}_model, **arguments)
"""
_BLANK = "nitrofmu_blank"
_BLANK_SCRIPT = f"""import pythonfmu


class {_BLANK}(pythonfmu.Fmi2Slave):
    def do_step(self, current_time, step_size):
        return True
"""
_BUILDING = Lock()


def pythonfmu_runs_here() -> bool:
    return sys.platform in ("linux", "win32") and machine().lower() in ("x86_64", "amd64")


def python_fmu_folder(table: VariableTable) -> Path:
    """The FMU, unpacked in the cache."""
    return cached(f"pythonfmu {_version()} {table.guid}", lambda: python_fmu_files(table))


@cache
def _version() -> str:
    return version("pythonfmu")


def python_fmu_files(table: VariableTable) -> dict[str, bytes]:
    model = python_source(table.system) + _table_source(table)
    stepping, serving = _source(stepper.__file__), _source(slave.__file__)
    runtime = _module_name(stepping + serving)
    module = _module_name(_ENTRY + model + runtime)
    sources = {
        f"{module}.py": _ENTRY.format(module=module, runtime=runtime),
        f"{module}_model.py": model,
        f"{runtime}_stepper.py": stepping,
        f"{runtime}_slave.py": serving.replace(stepper.__name__, f"{runtime}_stepper"),
        "slavemodule.txt": module,
    }
    files = {name.replace(_BLANK, table.identifier): content for name, content in _pythonfmu_files().items()}
    files |= {f"resources/{name}": text.encode() for name, text in sources.items()}
    description = describe_fmi2(table, [_interface(table)], f" with PythonFMU {_version()}")
    return files | {"modelDescription.xml": xml_bytes(description)}


def _module_name(content: str) -> str:
    """Python keeps modules by name across FMUs, so the name has to follow the content."""
    return "nitrofmu_" + hashlib.sha256(content.encode()).hexdigest()[:16]


@cache
def _pythonfmu_files() -> dict[str, bytes]:
    """What pythonfmu's builder puts into every FMU: its binaries and its package. So it need run only once."""
    with tempfile.TemporaryDirectory(prefix="nitrofmu-") as scratch, _building(_BLANK):
        script = Path(scratch, f"{_BLANK}.py")
        script.write_bytes(_BLANK_SCRIPT.encode())
        files = unpack(builder.FmuBuilder.build_FMU(script, Path(scratch, "built.fmu")))
    del files[f"resources/{script.name}"]
    return files


def _interface(table: VariableTable) -> Element:
    abilities = ["needsExecutionTool", "canHandleVariableCommunicationStepSize", "canNotUseMemoryManagementFunctions"]
    abilities += ["canGetAndSetFMUstate", "canSerializeFMUstate"]
    return Element("CoSimulation", {"modelIdentifier": table.identifier} | dict.fromkeys(abilities, "true"))


def _table_source(table: VariableTable) -> str:
    settable = table.variables[: table.first_state]
    facts = {
        "IDENTIFIER": table.identifier,
        "SETTABLE": [variable.name for variable in settable],
        "RANGES": [variable.accepted for variable in settable],
        "STARTS": [variable.start for variable in settable[table.first_start :]],
        "OUTPUTS": len(table.system.outputs),
        "TABLES": [(slot, item.linear, item.rows.tolist()) for slot, item in table.time_tables.items()],
    }
    return "\n\n" + "".join(f"{name} = {value!a}\n" for name, value in facts.items())


def _source(path: str) -> str:
    return Path(path).read_text(encoding="utf-8")


@contextmanager
def _building(module: str) -> Iterator[None]:
    """The builder imports the FMU's code, and leaves its folder on the search path."""
    with _BUILDING:
        # If an FMU ran first, pythonfmu was imported from the copy inside it, which has no binaries to hand on.
        if not (builder.HERE / "resources").is_dir():
            builder.HERE = Path(str(distribution("pythonfmu").locate_file("pythonfmu")))
        path, loaded = list(sys.path), set(sys.modules)
        try:
            yield
        finally:
            sys.path[:] = path
            for name in set(sys.modules) - loaded:
                if name.startswith(module):
                    del sys.modules[name]
