"""The keys of a scenario file, and how a scenario, those it is based on and its plant combine."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal

from pydantic import Field

from nitrofmu.files.catalog import locate
from nitrofmu.files.document import Document, Strict, read_document
from nitrofmu.files.errors import InputError, Place
from nitrofmu.files.output import PathLike
from nitrofmu.inputs.plant_file import Conditions, PlantFile

_LONGEST_CHAIN = 10


class EventEntry(Strict):
    at: str = Field(description="When it begins, in days from the start.")
    until: str | None = Field(None, description="When the earlier values return.")
    lasting: str | None = Field(None, description="How long it lasts, in place of 'until'.")
    description: str = ""
    set: dict[str, Any] = Field({}, description="New values, by the keys that --set takes.")
    add: dict[str, Any] = Field({}, description="A spike: a rise of concentration, such as tank.S_NH: 10.")


class ScenarioFile(Conditions):
    kind: Literal["scenario"] = "scenario"
    based_on: str | None = Field(None, description="A scenario whose keys hold wherever this one is silent.")
    plant: str | dict[str, Any] | None = Field(None, description="A shipped plant, a plant file, or its keys.")
    batch: str | None = Field(None, description="In place of a plant: a model, to run its batch test.")
    days: str | None = Field(None, description="Length of the run.")
    interval: str | None = Field(None, description="Time between rows of results.")
    start: Literal["steady", "cyclic", "given"] | None = Field(None, description="The starting state.")
    start_influent: Literal["table", "plant"] | None = Field(
        None, description="With a table: start on its flow-weighted mean (default), or on the plant's own influent."
    )
    evaluate_from: str | None = Field(None, description="The day from which the summary's means count.")
    tolerance: str | None = Field(None, description="Relative error allowed in one step.")
    set: dict[str, Any] = Field({}, description="Overrides, by the keys that --set takes.")
    events: list[EventEntry] | None = None


class ParameterFile(Strict):
    """Values for a run or a build, such as a fit gives."""

    format: int = 1
    kind: Literal["parameters"] = "parameters"
    description: str = ""
    set: dict[str, Any] = Field(description="Values, by the keys that --set takes.")


@dataclass(frozen=True)
class Setting:
    key: str
    value: Any
    place: Place


@dataclass(frozen=True)
class Recipe:
    """`layers` holds the scenario, then those it is based on, then its plant. The first to state a key decides."""

    name: str
    layers: list[Document]
    plant: Document | None

    def stating(self, key: str) -> Iterator[Document]:
        return (layer.part(key) for layer in self.layers if layer.data.get(key) is not None)

    def first(self, key: str) -> Document | None:
        return next(self.stating(key), None)

    def text(self, key: str, otherwise: str = "") -> str:
        found = self.first(key)
        return otherwise if found is None else str(found.data)

    def settings(self) -> list[Setting]:
        """Those that count least come first."""
        found = []
        for layer in reversed(self.layers):
            if layer.data.get("temperature") is not None:
                found.append(Setting("temperature", layer.data["temperature"], layer.place("temperature")))
            found += settings_in(layer.part("set")) if layer.data.get("set") else []
        return found


def settings_in(mapping: Document, prefix: str = "") -> list[Setting]:
    """Nested keys become dotted ones."""
    found = []
    for key, value in mapping.data.items():
        if isinstance(value, Mapping):
            found += settings_in(mapping.part(key), f"{prefix}{key}.")
        elif value is None or isinstance(value, list):
            raise mapping.error((key,), f"'{key}' needs one value", "Write a number and its unit, or remove the key.")
        else:
            found.append(Setting(f"{prefix}{key}", value, mapping.place(key)))
    return found


def given_settings(values: Mapping[str, Any] | None, parameters: PathLike | None = None) -> list[Setting]:
    """A parameter file's values, then those of `--set`."""
    found = []
    if parameters is not None:
        document = read_document(Path(parameters))
        document.validate(ParameterFile)
        found = settings_in(document.part("set"))
    return found + [Setting(str(key).strip(), value, Place(f"--set {key}")) for key, value in (values or {}).items()]


def kind_of(document: Document) -> str:
    keys = document.data.keys()
    if document.data.get("kind") in ("model", "plant", "scenario", "parameters"):
        return str(document.data["kind"])
    if keys & {"processes", "sets", "parameters", "extends", "components"}:
        return "model"
    return "plant" if keys & {"units", "pipes"} else "scenario"


def read_recipe(
    source: PathLike | Mapping[str, Any], kinds: tuple[str, ...] = ("scenario", "plant", "model")
) -> Recipe:
    """A plant counts as a scenario with every default, and a model as its batch test."""
    if isinstance(source, Mapping):
        name, document = "scenario", Document("the scenario", dict(source))
    else:
        path = locate(source, kinds)
        name, document = path.stem, read_document(path)
    kind = kind_of(document)
    if kind == "parameters":
        raise InputError("is a parameter file", document.place(), "Name a scenario, and give this with --parameters.")
    if kind == "model":
        return Recipe(name, [Document(document.source, {"batch": document.source})], None)
    layers = [] if kind == "plant" else _chain(document)
    plant = document if kind == "plant" else _plant_of(layers)
    if plant is not None:
        plant.validate(PlantFile)
    return Recipe(name, layers if plant is None else [*layers, plant], plant)


def _chain(document: Document) -> list[Document]:
    layers = [document]
    while base := layers[-1].validate(ScenarioFile).based_on:
        place = layers[-1].place("based_on")
        if len(layers) > _LONGEST_CHAIN:
            raise InputError("scenarios are based on each other without end", place, "Remove one 'based_on'.")
        layers.append(read_document(locate(base, ["scenario"], layers[-1].folder, place)))
    return layers


def _plant_of(layers: list[Document]) -> Document | None:
    for layer in layers:
        plant, batch = layer.data.get("plant"), layer.data.get("batch")
        if plant is not None and batch is not None:
            raise layer.error(("batch",), "a scenario has a 'plant' or a 'batch', not both", "Remove one.")
        if isinstance(plant, Mapping):
            return replace(layer.part("plant"), data=dict(plant))
        if plant is not None:
            return read_document(locate(plant, ["plant"], layer.folder, layer.place("plant")))
        if batch is not None:
            return None
    raise InputError(
        "'plant' is missing", Place(layers[0].source, 1), "Add 'plant: intermittent', or a plant file's path."
    )
