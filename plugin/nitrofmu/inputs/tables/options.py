"""What a user says about a table when the file does not."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, WithJsonSchema

from nitrofmu.files.document import Document, Strict

LEFT_OUT = "-"
_SCALAR = {"type": ["string", "integer"]}


def _numbered(columns: Any) -> Any:
    """A list names the columns from the left."""
    if not isinstance(columns, list | tuple):
        return columns
    named = [(str(name), str(number)) for number, name in enumerate(columns, 1) if name not in (None, "", LEFT_OUT)]
    if len(dict(named)) < len(named):
        raise ValueError("Name each column once")
    return dict(named)


_Columns = Annotated[
    dict[str, str],
    BeforeValidator(_numbered),
    WithJsonSchema({"anyOf": [{"type": "object", "additionalProperties": _SCALAR}, {"type": "array"}]}),
]
_Sheet = Annotated[str, WithJsonSchema(_SCALAR)]


class TableOptions(Strict):
    """How to read a table, where the file does not say."""

    columns: _Columns = Field(
        default_factory=dict,
        description="For each name, its column's heading or number (from 1), or '-' to leave it out. "
        "Or a list that names the columns from the left.",
    )
    units: dict[str, str] = Field(
        default_factory=dict, description="For each name, the unit that the file uses, such as 'time: min'."
    )
    sheet: _Sheet | None = Field(None, description="The name or number (from 1) of the workbook's sheet.")
    dates: Literal["day-first", "month-first", "year-first"] | None = Field(
        None, description="The order of a date such as 01/02/24."
    )
    timezone: str | None = Field(
        None, description="The zone of clock times that follow summer time, such as Europe/Brussels."
    )
    decimal: Literal["point", "comma", ".", ","] | None = Field(
        None, description="The decimal mark of a number such as 1,234."
    )
    encoding: str | None = Field(None, description="The text encoding, such as cp1251.")
    gaps: list[str] = Field(default_factory=list, description="More words or numbers that mark a missing value.")


def table_options(given: Mapping[str, Any] | TableOptions | None) -> TableOptions:
    if isinstance(given, TableOptions):
        return given
    data = dict(given) if isinstance(given, Mapping) else {} if given is None else given
    return Document("the table options", data).validate(TableOptions)


def advice(key: str, value: str, name: str = "") -> str:
    """One option, as the command line and as a file or a Python call write it."""
    if not name:
        return f"--{key} {value} (table option '{key}')"
    entry = f"{name}={value}"
    return f"--{key.removesuffix('s')} {repr(entry) if ' ' in entry else entry} (table option '{key}')"
