"""The options that say how to read a table, for every command that reads one."""

from typing import Annotated, Any

import typer

from nitrofmu.cli.terminal import pairs

Columns = Annotated[
    list[str] | None,
    typer.Option(
        "--column",
        metavar="NAME=HEADING",
        help="The column, by heading or number, that holds NAME. Repeatable. Or all from the left: time,DO,-,NH4.",
    ),
]
Units = Annotated[
    list[str] | None,
    typer.Option("--unit", metavar="NAME=UNIT", help="The unit of a column, such as time=min. Repeatable."),
]
Sheet = Annotated[str | None, typer.Option("--sheet", metavar="NAME", help="The workbook's sheet, by name or number.")]
Dates = Annotated[str | None, typer.Option("--dates", metavar="ORDER", help="day-first, month-first or year-first.")]
Timezone = Annotated[
    str | None,
    typer.Option("--timezone", metavar="ZONE", help="The zone of times that follow summer time: Europe/Brussels."),
]
Decimal = Annotated[str | None, typer.Option("--decimal", metavar="MARK", help="The decimal mark: point or comma.")]
Encoding = Annotated[str | None, typer.Option("--encoding", metavar="NAME", help="The text encoding, such as cp1251.")]
Gaps = Annotated[
    list[str] | None, typer.Option("--gap", metavar="TEXT", help="Another mark of a missing value. Repeatable.")
]


def table_mapping(
    column: list[str] | None = None,
    unit: list[str] | None = None,
    sheet: str | None = None,
    dates: str | None = None,
    timezone: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    gap: list[str] | None = None,
) -> dict[str, Any] | None:
    """The options that were given, as the `table` argument of a Python call."""
    from_left = column is not None and len(column) == 1 and "," in column[0] and "=" not in column[0]
    given = {
        "columns": [name.strip() for name in column[0].split(",")]
        if column and from_left
        else pairs(column, "--column"),
        "units": pairs(unit, "--unit"),
        "sheet": sheet,
        "dates": dates,
        "timezone": timezone,
        "decimal": decimal,
        "encoding": encoding,
        "gaps": gap,
    }
    return {key: value for key, value in given.items() if value} or None
