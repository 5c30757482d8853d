"""The options that say how to read a table, for every command that reads one."""

import functools
import inspect
from collections.abc import Callable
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
TableOptions = dict[str, Any] | None


def reads_tables(command: Callable[..., None]) -> Callable[..., None]:
    """Gives a command these options in the place of its `table` argument."""
    options = inspect.signature(_table_mapping).parameters

    @functools.wraps(command)
    def with_options(**given: Any) -> None:
        table = _table_mapping(**{name: given.pop(name) for name in options})
        command(**given, table=table)

    own = inspect.signature(command).parameters.values()
    shown = [item for one in own for item in (options.values() if one.name == "table" else [one])]
    with_options.__signature__ = inspect.Signature(shown)  # type: ignore[attr-defined]
    with_options.__annotations__ = {item.name: item.annotation for item in shown}
    return with_options


def _table_mapping(
    column: Columns = None,
    unit: Units = None,
    sheet: Sheet = None,
    dates: Dates = None,
    timezone: Timezone = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
    gap: Gaps = None,
) -> TableOptions:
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
