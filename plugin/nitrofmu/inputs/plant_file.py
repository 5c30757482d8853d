"""The keys of a plant file. A unit's other keys are settings of its block, which checks them itself."""

from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from nitrofmu.files import limits
from nitrofmu.files.document import Strict
from nitrofmu.inputs.tables import TableOptions

Names = str | list[str]


class Open(BaseModel):
    model_config = ConfigDict(extra="allow", coerce_numbers_to_str=True)


class InfluentEntry(Open):
    """Also `Q`, and either components or `COD` and `TKN`."""

    table: str | None = Field(None, description="A CSV, TSV or xlsx file of flows and concentrations over time.")
    read: TableOptions | None = Field(None, description="How to read the table, where it does not say itself.")
    diurnal: dict[str, str] | bool | None = Field(None, description="A daily pattern: its settings, or yes or no.")
    fractions: dict[str, str] | None = Field(None, description="Shares of COD and of TKN by component.")


class UnitEntry(Open):
    type: str


class Vessel(UnitEntry):
    models: list[str] | None = Field(None, description="The plant's models that react here. Default: all of them.")


class Takacs(UnitEntry):
    layers: int = Field(10, ge=3, le=limits.SETTLER_LAYERS, description="Number of layers.")
    feed_layer: int | None = Field(None, ge=2, description="Counted from the top. Default: the middle one.")
    form: Literal["tracked", "benchmark"] = Field("tracked", description="'benchmark' follows total solids only.")


class Driver(UnitEntry):
    drives: Names = Field(description="The settings that the output is wired to, such as tank5.kla.")


class Aeration(Driver):
    timetable: list[str] | None = Field(None, description="Daily aerated periods, such as 06:00-08:30.")
    measures: str | None = Field(None, description="The ammonium for the thresholds. Default: the last driven tank's.")
    oxygen: str | None = Field(None, description="The DO for the set-point. Default: the last driven tank's.")


class Controller(Driver):
    measures: str = Field(description="The variable to control, such as tank2.S_NO3, or a sensor.")


class Sensor(UnitEntry):
    measures: str = Field(description="The variable to read, such as tank5.S_O.")
    lags: int | None = Field(None, ge=0, le=20, description="Equal lags in a row. Default: 1 with a response_time.")


class Actuator(Driver):
    lags: int | None = Field(None, ge=0, le=20, description="Equal lags in a row. Default: 1 with a response_time.")


class Fmu(UnitEntry):
    model_config = ConfigDict(extra="forbid")

    file: str = Field(description="An FMI 2 or 3 co-simulation FMU. It is a program, and a run executes it.")
    step: str = Field(description="The FMU's own fixed step, such as 1 min.")
    inputs: dict[str, str] = Field({}, description="For each input of the FMU, the plant's variable that feeds it.")
    outputs: dict[str, Names | None] = Field({}, description="For each output to record, the settings that it drives.")
    parameters: dict[str, str] = Field({}, description="Values of the FMU's parameters and unconnected inputs.")
    units: dict[str, str] = Field({}, description="The units of variables for which the FMU declares none.")
    stand_in: dict[str, str] = Field(
        {}, description="For each output that a control measures, a value or a variable to find the start with."
    )


WATER_UNITS: dict[str, type[UnitEntry]] = {
    "tank": Vessel,
    "ideal_clarifier": Vessel,
    "takacs_clarifier": Takacs,
    "mixer": UnitEntry,
    "splitter": UnitEntry,
}
CONTROL_UNITS: dict[str, type[UnitEntry]] = {
    "aeration": Aeration,
    "sludge_age": Driver,
    "pi": Controller,
    "sensor": Sensor,
    "actuator": Actuator,
    "fmu": Fmu,
}


class Conditions(Strict):
    """What a plant states as its design case, and a scenario may state otherwise."""

    format: int = Field(1, description="The version of the file format.")
    description: str = ""
    models: dict[str, str | None] | list[str] | None = Field(
        None, description="Each kinetic model, by name or path, with its parameter set. Default set: plant."
    )
    temperature: str | None = Field(None, description="Water temperature, in degC.")
    influent: InfluentEntry | None = None
    limits: dict[str, str] | None = Field(None, description="Effluent limits, such as S_NH: 4.")


class PlantFile(Conditions):
    kind: Literal["plant"] = "plant"
    based_on: str | None = Field(None, description="A plant whose keys and units hold wherever this one is silent.")
    units: dict[str, dict[str, Any] | None] = Field(
        {}, description="Tanks, clarifiers, junctions and controls, by name. An empty one is removed from the base."
    )
    pipes: list[str] = Field(
        [], description="Such as 'influent -> tank -> clarifier' and 'clarifier.underflow -> tank'."
    )
