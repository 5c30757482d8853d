"""From a file, and those joined to it, to a `Table`."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from copy import deepcopy
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from nitrofmu.files import limits
from nitrofmu.files.catalog import is_file, written_path
from nitrofmu.files.errors import InputError, Location
from nitrofmu.files.memo import Memo
from nitrofmu.files.output import PathLike
from nitrofmu.files.remote_files import actual
from nitrofmu.files.text import read_bytes
from nitrofmu.inputs.tables.cells import listed, shown
from nitrofmu.inputs.tables.cleaning import check_names, cleaned
from nitrofmu.inputs.tables.grid import read_grids
from nitrofmu.inputs.tables.joining import join
from nitrofmu.inputs.tables.layout import Layout, find_layout, no_data
from nitrofmu.inputs.tables.matching import FLOW, FLOW_UNIT, LOAD_UNIT, Matcher
from nitrofmu.inputs.tables.options import EVERY, TableOptions, advice, table_options
from nitrofmu.inputs.tables.row_order import one_row_for_each_time, with_missing_rows
from nitrofmu.inputs.tables.sheet_reader import read_sheet
from nitrofmu.inputs.tables.table import Table
from nitrofmu.inputs.tables.vocabulary import EFFLUENT, place_of
from nitrofmu.model.units import conversion

_collected: ContextVar[list[Table] | None] = ContextVar("collected", default=None)
# Reading even a short table takes as long as a fused run on it.
_TABLES, _LARGEST_KEPT = Memo[Table](4), 2_000_000  # bytes


def read_table(
    path: PathLike,
    wanted: Mapping[str, str],
    options: TableOptions | Mapping[str, Any] | None = None,
    *,
    timed: bool = True,
    labels: Sequence[str] = (),
    repeats: bool = False,
    usual_sheet: str = "",
    nonnegative: Collection[str] = (),
    spellings: Mapping[str, Sequence[str]] | None = None,
) -> Table:
    """Read a table from a text file, a workbook, a MATLAB file or a Modelica table file.

    Args:
        path: The file.
        wanted: The unit of each column that the caller can use. The file need not have them all.
        options: What the user says about the file.
        timed: Whether the rows have a time.
        labels: The names of columns of text.
        repeats: Whether rows may share a time, as replicate samples do.
        usual_sheet: Of several sheets that would do, the one of this name, in any language, is read.
        nonnegative: The columns that cannot be negative, which the option `negative` then governs.
        spellings: More headings for some of the names, as a user's model gives them.

    Returns:
        The columns that the file has, in their wanted units, with NaN at their gaps.
    """
    options = table_options(options)
    matcher = Matcher({**wanted, **dict.fromkeys(labels)}, timed, options, spellings or {})
    read = partial(_read, path, wanted, matcher, repeats, usual_sheet, nonnegative)
    if options.join or not is_file(Path(path)) or actual(Path(path)).stat().st_size > _LARGEST_KEPT:
        table = read()
    else:
        request = repr((str(path), wanted, options, timed, labels, repeats, usual_sheet, nonnegative, spellings))
        table = _copied(_TABLES.get((request, read_bytes(Path(path), limits.TABLE_BYTES)), read))
    if (tables := _collected.get()) is not None:
        tables.append(table)
    return table


def _read(
    path: PathLike,
    wanted: Mapping[str, str],
    matcher: Matcher,
    repeats: bool,
    usual_sheet: str,
    nonnegative: Collection[str],
) -> Table:
    options, notes = matcher.options, list[str]()
    paths = [Path(path), *(_beside(Path(path), name) for name in options.join)]
    layouts = [layout for one in paths for layout in _layouts(one, matcher, usual_sheet, notes)]
    if len(layouts) == 1:
        table = replace(read_sheet(layouts[0], matcher), source=str(path))
    else:
        table = _joined(layouts, matcher, str(path))
    table = replace(table, notes=notes + table.notes)
    if matcher.timed:
        table = one_row_for_each_time(table, options.repeated, repeats)
        table = table if repeats and table.start is None else with_missing_rows(table)
    check_names(table, options, matcher.name_of)
    loads = [name for name, unit in table.units.items() if unit == LOAD_UNIT != wanted[name]]
    for name in sorted(table.columns, key=loads.__contains__):
        table = _as_concentration(table, name, wanted[name]) if name in loads else table
        table = cleaned(table, name, options, matcher.name_of, nonnegative)
    return table


def _copied(table: Table) -> Table:
    """For a caller to change as it likes. What never changes is shared."""
    return deepcopy(table, {id(part): part for part in (table.locate, table.origin)})


@contextmanager
def collecting_tables() -> Iterator[list[Table]]:
    """The tables that are read inside the block, for `check` to plot."""
    tables: list[Table] = []
    token = _collected.set(tables)
    try:
        yield tables
    finally:
        _collected.reset(token)


def _beside(first: Path, name: str) -> Path:
    """A joined file is looked for beside the first, and then from the working folder."""
    path = written_path(name, first.parent)
    return path if is_file(path) or not is_file(Path(name)) else Path(name)


def _layouts(path: Path, matcher: Matcher, usual_sheet: str, notes: list[str]) -> list[Layout]:
    """The file's one table, or those of the sheets that the options name."""
    grids = read_grids(path, matcher.options)
    found = [layout for grid in grids if (layout := find_layout(grid, matcher.score))]
    if not found:
        raise no_data(str(path))
    chosen = matcher.options.sheets
    if chosen and chosen != [EVERY] and len(found) == len(grids):
        return found
    layouts = [layout for layout in found if layout.score > matcher.timed] or found
    if chosen != [EVERY]:
        named = [layout for layout in layouts if layout.grid.sheet.strip().casefold() == usual_sheet]
        layouts = (
            named or [one for one in layouts if usual_sheet and place_of(one.grid.sheet) == usual_sheet] or layouts
        )
    elif matcher.reads_influent:
        layouts = [layout for layout in layouts if place_of(layout.grid.sheet) != EFFLUENT] or layouts
    sheets = [shown(layout.grid.sheet) for layout in layouts]
    if len(layouts) > 1 and not chosen:
        hint = f"Choose one, as in {advice('sheet', sheets[0])}, or join them with --sheet {EVERY}."
        raise InputError(f"more than one sheet holds such a table: {listed(sheets)}", Location(str(path)), hint)
    if others := [shown(grid.sheet) for grid in grids if shown(grid.sheet) not in sheets]:
        notes.append(f"Read the sheet {listed(sheets)}, and not {listed(others)}.")
    return layouts


def _joined(layouts: list[Layout], matcher: Matcher, source: str) -> Table:
    if not matcher.timed:
        raise InputError("only tables with a time can be joined", Location(source), "Put the rows in one sheet.")
    absent: list[dict[str, InputError]] = [{} for _ in layouts]
    tables = [read_sheet(layout, matcher, own) for layout, own in zip(layouts, absent, strict=True)]
    for option, error in absent[0].items():
        if all(option in own for own in absent):
            raise error
    units: dict[str, str] = {}
    for table in tables:
        for name, unit in table.units.items():
            if units.setdefault(name, unit) != unit:
                problem = f"{name} is a load in one of the joined tables and a concentration in another"
                raise InputError(problem, table.location(0, name), "Give it in one way.")
    return join(tables, source)


def _as_concentration(table: Table, name: str, unit: str) -> Table:
    """A load divided by the flow of its own row."""
    owner = name.rpartition(".")[0]
    flow_name, stated = f"{owner}.{FLOW}" if owner else FLOW, table.file_units[name]
    flow = table.columns.get(flow_name, np.full(len(table.time), np.nan))
    usable = (flow > 0) & ~np.isnan(table.columns[name])
    if not usable.any():
        hint = f"Add a column of {flow_name}, or give {name} in {unit}. To leave it out, give --column {name}=-."
        raise InputError(
            f"{name} is a load in {stated}, and no row has a flow to divide it by", table.location(0, name), hint
        )
    flow = np.where(usable, flow, np.nan) * conversion(table.units[flow_name], FLOW_UNIT)[0]
    text = f"{name} is a load in {stated}, so it was divided by the flow of each row."
    if lost := np.count_nonzero(~usable & ~np.isnan(table.columns[name])):
        text += f" {lost:,} of its rows have no flow, and count as gaps."
    return replace(
        table.noting(text),
        columns=table.columns | {name: table.columns[name] / flow * conversion("g/m3", unit)[0]},
        units=table.units | {name: unit},
        file_units=table.file_units | {name: ""},
    )
