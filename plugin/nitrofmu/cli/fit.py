"""`nitrofmu fit`."""

from pathlib import Path
from typing import Annotated

import typer

from nitrofmu.cli.run import Influent, Parameters
from nitrofmu.cli.table_options import TableOptions, reads_tables
from nitrofmu.cli.terminal import Out, Settings, pairs, print_remarks, print_table, progress_bar, results_folder


@reads_tables
def fit(
    model: Annotated[str, typer.Argument(metavar="MODEL", help="A model, for its batch test, or a scenario.")],
    data: Annotated[
        list[Path], typer.Argument(metavar="DATA...", help="Tables of measurements, or a YAML file of experiments.")
    ],
    estimate: Annotated[
        list[str] | None, typer.Option(metavar="NAME,...", help="What to estimate, such as k_N,mu_A1,start.X_B.")
    ] = None,
    out: Out = None,
    settings: Settings = None,
    parameters: Parameters = None,
    influent: Influent = None,
    bounds: Annotated[
        list[str] | None, typer.Option(metavar="NAME=LOW..HIGH", help="The range of an estimate. Repeatable.")
    ] = None,
    outputs: Annotated[
        list[str] | None, typer.Option(metavar="NAME,...", help="The columns to fit. Default: all that match.")
    ] = None,
    hold_out: Annotated[
        list[Path] | None, typer.Option(metavar="DATA", help="Measurements to score but not to fit. Repeatable.")
    ] = None,
    objective: Annotated[
        str,
        typer.Option(metavar="NAME", help="weighted (by each output's scatter), or relative."),
    ] = "weighted",
    starts: Annotated[
        int | None, typer.Option(metavar="N", help="Starts of the search. Default: 6 to 20; 1 for a plant.")
    ] = None,
    table: TableOptions = None,
) -> None:
    """Estimate parameters from measurements, with 95 % intervals."""
    from nitrofmu.api import fit as api
    from nitrofmu.studies.fit.result import ESTIMATES, SCORES, estimate_rows, score_rows

    with results_folder(out, f"fit-{data[0].name}") as folder, progress_bar() as bar:
        result = api.fit(
            model,
            data,
            estimate or (),
            out=folder,
            set=pairs(settings),
            parameters=parameters,
            influent=influent,
            table=table,
            bounds=pairs(bounds, "--bounds"),
            outputs=outputs or (),
            hold_out=hold_out or (),
            objective=objective,
            starts=starts,
            progress=bar,
        )
    print_table(f"Fit of {Path(model).stem}", ESTIMATES, estimate_rows(result))
    print_table("", SCORES, score_rows(result))
    print_remarks("Note", result.notes)
    print_remarks("Warning", result.warnings)
    print(f"Report: {folder / 'report.html'}")
    if not result.converged:
        raise typer.Exit(1)
    print(f"Parameters, for --parameters: {folder / api.PARAMETERS}")
