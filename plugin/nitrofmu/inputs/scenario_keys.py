"""What a scenario file and a parameter file may hold."""

from typing import Any, Literal

from pydantic import Field

from nitrofmu.files.document import Strict
from nitrofmu.inputs.plant_file import Conditions


class EventEntry(Strict):
    at: str = Field(description="When it begins, in days from the start.")
    until: str | None = Field(None, description="When the earlier values return.")
    lasting: str | None = Field(None, description="How long it lasts, in place of 'until'.")
    description: str | None = Field(None, description="What happens, for the report.")
    set: dict[str, Any] | None = Field(None, description="New values, by the keys that --set takes.")
    add: dict[str, Any] | None = Field(
        None, description="A rise of concentration, such as tank.S_NH: 10. At once, or spread over the event."
    )


class ScenarioFile(Conditions):
    """A run of a plant, or a batch test."""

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
    events: list[EventEntry] | None = Field(None, description="Timed changes, such as a spill or a blower failure.")


class FittedEntry(Strict):
    sets: dict[str, str] = Field(description="The parameter set that each model was fitted in.")
    temperatures: list[str] = Field(min_length=1, description="Those of the experiments, in degC.")
    batch: dict[str, Any] = Field({}, description="Fitted starts and conditions, which hold only in a batch test.")


class ParameterFile(Strict):
    """Values for a run or a build, such as a fit gives."""

    format: int = 1
    kind: Literal["parameters"] = "parameters"
    description: str = ""
    set: dict[str, Any] = Field(description="Values, by the keys that --set takes.")
    fitted: FittedEntry | None = Field(None, description="Where a fit found the values, which decides where they hold.")
