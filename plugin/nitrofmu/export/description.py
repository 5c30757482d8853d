"""modelDescription.xml, for every kind of FMU."""

import re
from collections.abc import Iterable, Mapping
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from nitrofmu.export.variables import FmuVariable, VariableTable
from nitrofmu.files.version import __version__
from nitrofmu.model.units import SECONDS_PER_DAY, si_definition, standard_name

LOG_CATEGORIES = {"logStatusError": "Why a call failed", "logStatusWarning": "Why a result may be wrong"}
# FMI 3 wants the event indicator to be a variable. It takes the value reference after the table's last.
INDICATOR = FmuVariable("solver.event", "local", "continuous", "1", "Above zero when an event is ready to fire")
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def describe_fmi2(table: VariableTable, interfaces: Iterable[Element], tool: str = "") -> Element:
    """`interfaces` are the ModelExchange and CoSimulation elements, which say what the runtime can do."""
    root = _root(table, "2.0", tool, guid=table.guid)
    root.extend(interfaces)
    _add_preamble(root, table)
    variables = SubElement(root, "ModelVariables")
    for reference, variable in enumerate(table.variables):
        scalar = SubElement(variables, "ScalarVariable", _identity(reference, variable))
        real = SubElement(scalar, "Real", _values(variable))
        if variable.derivative_of is not None:
            real.set("derivative", str(variable.derivative_of + 1))
    structure = SubElement(root, "ModelStructure")
    for tag, unknowns in zip(("Outputs", "Derivatives", "InitialUnknowns"), _unknowns(table), strict=True):
        if unknowns:
            group = SubElement(structure, tag)
            for reference, needs in unknowns.items():
                indices = " ".join(str(item + 1) for item in sorted(needs))
                SubElement(group, "Unknown", index=str(reference + 1), dependencies=indices)
    return root


def describe_fmi3(table: VariableTable, interfaces: Iterable[Element]) -> Element:
    root = _root(table, "3.0", "", instantiationToken=table.guid)
    root.extend(interfaces)
    _add_preamble(root, table)
    indicators = [INDICATOR] if table.system.block.events else []
    variables = SubElement(root, "ModelVariables")
    for reference, variable in enumerate(table.variables + indicators):
        element = SubElement(variables, "Float64", _identity(reference, variable) | _values(variable))
        if variable.derivative_of is not None:
            element.set("derivative", str(variable.derivative_of))
    structure = SubElement(root, "ModelStructure")
    for tag, unknowns in zip(("Output", "ContinuousStateDerivative", "InitialUnknown"), _unknowns(table), strict=True):
        for reference, needs in unknowns.items():
            SubElement(structure, tag, valueReference=str(reference), dependencies=" ".join(map(str, sorted(needs))))
    if indicators:
        SubElement(structure, "EventIndicator", valueReference=str(len(table.variables)))
    return root


def xml_bytes(root: Element) -> bytes:
    indent(root)
    return (
        _NOT_IN_XML.sub(" ", tostring(root, encoding="unicode", xml_declaration=False))
        .join(['<?xml version="1.0" encoding="UTF-8"?>\n', "\n"])
        .encode()
    )


def _root(table: VariableTable, version: str, tool: str, **identity: str) -> Element:
    attributes = {"fmiVersion": version, "modelName": table.identifier, **identity}
    attributes |= {"description": table.system.block.description, "variableNamingConvention": "structured"}
    return Element("fmiModelDescription", attributes, generationTool=f"nitrofmu {__version__}{tool}")


def _add_preamble(root: Element, table: VariableTable) -> None:
    definitions = SubElement(root, "UnitDefinitions")
    for name, unit in sorted({standard_name(item.unit): item.unit for item in table.variables}.items()):
        exponents, factor, offset = si_definition(unit)
        base = {key: str(power) for key, power in exponents.items()} | {"factor": repr(factor)}
        SubElement(
            SubElement(definitions, "Unit", name=name), "BaseUnit", base | ({"offset": repr(offset)} if offset else {})
        )
    categories = SubElement(root, "LogCategories")
    for name, description in LOG_CATEGORIES.items():
        SubElement(categories, "Category", name=name, description=description)
    block = table.system.block
    stop, step = (repr(round(days * SECONDS_PER_DAY, 6)) for days in (block.days, block.interval))
    SubElement(root, "DefaultExperiment", startTime="0.0", stopTime=stop, stepSize=step)


def _identity(reference: int, variable: FmuVariable) -> dict[str, str]:
    attributes = {"name": variable.name, "valueReference": str(reference), "description": variable.description}
    return attributes | {"causality": variable.causality, "variability": variable.variability}


def _values(variable: FmuVariable) -> dict[str, str]:
    numbers = {"min": variable.minimum, "max": variable.maximum, "nominal": variable.nominal, "start": variable.start}
    given = {key: repr(float(number)) for key, number in numbers.items() if number is not None}
    return {"unit": standard_name(variable.unit)} | given


def _unknowns(table: VariableTable) -> tuple[Mapping[int, set[int]], ...]:
    """Outputs, derivatives and initial unknowns, each with the knowns that it depends on."""
    variables = table.variables
    outputs = [reference for reference, variable in enumerate(variables) if variable.causality == "output"]
    derivatives = range(table.first_derivative, table.time)
    states = range(table.first_state, table.first_state + len(derivatives))

    def running(reference: int) -> set[int]:
        return {item for item in table.dependencies[reference] if variables[item].causality != "parameter"}

    return (
        {reference: running(reference) for reference in outputs},
        {reference: running(reference) for reference in derivatives},
        {reference: table.initial_dependencies(reference) for reference in sorted({*outputs, *states, *derivatives})},
    )
