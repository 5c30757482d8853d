"""The files of a native FMU."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement

from nitrofmu.export.cache import cached
from nitrofmu.export.description import describe_fmi2, describe_fmi3, xml_bytes
from nitrofmu.export.native.compiler import compile_library, compiler_for, own_processor_flags
from nitrofmu.export.native.documentation import documentation_page
from nitrofmu.export.native.platforms import binary_files, host_platform, platform_named
from nitrofmu.export.native.sources import c_sources
from nitrofmu.export.variables import VariableTable
from nitrofmu.files.errors import InputError, Location

_ABILITIES = {
    2: ["canNotUseMemoryManagementFunctions", "canGetAndSetFMUstate", "canSerializeFMUstate"],
    3: ["canGetAndSetFMUState", "canSerializeFMUState"],
}
_TANGENTS = {2: "providesDirectionalDerivative", 3: "providesDirectionalDerivatives"}


def native_fmu_files(table: VariableTable, fmi: int = 2, platforms: Sequence[str] = ()) -> dict[str, bytes]:
    """The archive's files, with a binary for this machine and for each of `platforms`."""
    if fmi not in _ABILITIES:
        raise InputError(f"there is no FMI version {fmi} to build", Location("--fmi"), "Choose 2 or 3.")
    named = set(map(platform_named, platforms))
    targets = sorted({host_platform(), *named})
    for target in targets:
        compiler_for(target)  # fails before the work, not after it
    sources = c_sources(table, fmi, exported=True)
    units = sorted(name for name in sources if name.endswith(".c"))
    binaries = {target: compile_library(sources, table.identifier, target, target in named) for target in targets}
    files = binary_files(binaries, table.identifier, fmi)
    files |= {f"sources/{name}": text.encode() for name, text in sources.items()}
    if fmi == 3:
        files["sources/buildDescription.xml"] = _build_description(table, units)
    files["documentation/index.html"] = documentation_page(table, fmi, [str(target) for target in targets]).encode()
    return files | {"modelDescription.xml": _description(table, fmi, [_TANGENTS[fmi]], units)}


def native_fmu_folder(table: VariableTable) -> Path:
    """An FMI 2 FMU for this machine, unpacked in the cache. It leaves out what a run does not need."""
    host, tuning = host_platform(), own_processor_flags()

    def build() -> Mapping[str, bytes]:
        compiler_for(host)
        binary = compile_library(
            c_sources(table, 2, exported=False, in_lanes=bool(tuning)), table.identifier, host, tuning=tuning
        )
        return binary_files({host: binary}, table.identifier, 2) | {"modelDescription.xml": _description(table, 2)}

    return cached(f"native {host} {tuning} {table.guid}", build)


def _description(table: VariableTable, fmi: int, extras: Sequence[str] = (), units: Sequence[str] = ()) -> bytes:
    common = {"modelIdentifier": table.identifier} | dict.fromkeys([*_ABILITIES[fmi], *extras], "true")
    exchange = Element("ModelExchange", common)
    stepping = Element("CoSimulation", common, canHandleVariableCommunicationStepSize="true")
    if fmi == 3:
        exchange.set("needsCompletedIntegratorStep", "true")
        return xml_bytes(describe_fmi3(table, [exchange, stepping]))
    if units:
        for interface in exchange, stepping:
            SubElement(interface, "SourceFiles").extend(Element("File", name=unit) for unit in units)
    root = describe_fmi2(table, [exchange, stepping])
    root.set("numberOfEventIndicators", str(int(bool(table.system.block.events))))
    return xml_bytes(root)


def _build_description(table: VariableTable, units: Sequence[str]) -> bytes:
    root = Element("fmiBuildDescription", fmiVersion="3.0")
    configuration = SubElement(root, "BuildConfiguration", modelIdentifier=table.identifier)
    files = SubElement(configuration, "SourceFileSet", language="C99")
    files.extend(Element("SourceFile", name=unit) for unit in units)
    return xml_bytes(root)
