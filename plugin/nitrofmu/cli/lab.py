"""`nitrofmu lab`."""

from pathlib import Path
from typing import Annotated

import typer

from nitrofmu.cli.table_options import TableOptions, reads_tables
from nitrofmu.cli.terminal import Out, Settings, pairs, print_remarks, print_table, results_folder
from nitrofmu.studies.lab.settings import TESTS

SETTINGS_HELP = "\n\n".join(
    f"\b\nKeys of --set for {test}:\n"
    + "\n".join(f"  {name:<14}{setting.unit:<13}{setting.meaning}" for name, setting in settings.items())
    for test, settings in TESTS.items()
)


@reads_tables
def lab(
    test: Annotated[str, typer.Argument(metavar="TEST", help=f"One of: {', '.join(TESTS)}.")],
    data: Annotated[Path, typer.Argument(metavar="DATA", help="The measurements: CSV, TSV or xlsx.")],
    out: Out = None,
    settings: Settings = None,
    table: TableOptions = None,
) -> None:
    """Get rates and constants from a laboratory file.

    \b
    respirometry   oxygen uptake, kLa, active biomass and short-term BOD, from a DO log
    nur            denitrification rates and constants, from falling nitrate
    nitrification  the maximum nitrification rate, from rising nitrate
    balance        the same, from a plant's daily samples
    """
    from nitrofmu.api.lab import lab as evaluate
    from nitrofmu.studies.lab.result import HEADER

    with results_folder(out, data.name) as folder:
        result = evaluate(test, data, set=pairs(settings), table=table, out=folder)
    print_table(result.title, HEADER, result.rows())
    print_remarks("Warning", result.warnings)
    print_remarks("Note", result.notes)
    print(f"Report: {folder / 'report.html'}")
