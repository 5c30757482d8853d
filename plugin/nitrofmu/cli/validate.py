"""`nitrofmu validate`."""

import os
from pathlib import Path
from typing import Annotated, Any

import typer

import nitrofmu
from nitrofmu.cli.table_options import TableOptions, reads_tables
from nitrofmu.cli.terminal import Out, print_remarks, print_table, progress_bar, results_folder

_MOST_WORKERS = 8  # by default; more would mostly wait

Suites = Annotated[
    list[str] | None,
    typer.Argument(
        metavar="[SUITE]...",
        help="ten-plants, urea, starvation, denitrification, bsm1, bsm1-closed-loop or design. Default: all.",
    ),
]
Plants = Annotated[
    Path | None, typer.Option("--plants", metavar="FILE", help="Your own plants and measured rates, for ten-plants.")
]
Data = Annotated[Path | None, typer.Option("--data", metavar="DIR", help="The folder of BSM1's influent files.")]
Workers = Annotated[
    int | None, typer.Option("--workers", metavar="N", help=f"Processes. Default: one a core, up to {_MOST_WORKERS}.")
]


@reads_tables
def validate(
    suites: Suites = None,
    out: Out = None,
    plants: Plants = None,
    data: Data = None,
    workers: Workers = None,
    table: TableOptions = None,
) -> None:
    """Check the models against their papers and the benchmark. A failed check gives exit status 1."""
    workers = min(os.cpu_count() or 1, _MOST_WORKERS) if workers is None else workers
    with results_folder(out, "validation") as folder, progress_bar() as bar:
        result = nitrofmu.validate(
            suites or (), out=folder, plants=plants, table=table, data=data, workers=workers, progress=bar
        )
    for suite in result.counts:
        _print_suite(suite, [check for check in result.checks if check["suite"] == suite])
    statuses = next(iter(result.counts.values()))
    rows = [[suite, *counts.values(), round(result.seconds[suite])] for suite, counts in result.counts.items()]
    print_table("", ["Suite", *map(str.capitalize, statuses), "Seconds"], rows)
    print_remarks("Note", result.notes)
    print(f"Wrote validation.json and report.html to {folder}")
    if not result.passed:
        raise typer.Exit(1)


def _print_suite(suite: str, checks: list[dict[str, Any]]) -> None:
    """Each reason stands once, under the table."""
    reasons = {reason: number for number, reason in enumerate(_reasons(checks), 1)}
    rows = []
    for check in checks:
        verdict = "FAIL" if check["passed"] is False else check["status"]
        verdict += f" [{reasons[check['reason']]}]" if check["reason"] else ""
        rows.append([*(check[key] for key in ("check", "expected", "actual", "criterion", "unit", "basis")), verdict])
    print_table(suite, ["Check", "Expected", "Actual", "Tolerance", "Unit", "Basis", "Result"], rows)
    for reason, number in reasons.items():
        print(f"[{number}] {reason}")
    print()


def _reasons(checks: list[dict[str, Any]]) -> list[str]:
    return list(dict.fromkeys(check["reason"] for check in checks if check["reason"]))
