"""`nitrofmu validate`."""

from pathlib import Path
from typing import Annotated, Any

import typer

import nitrofmu
from nitrofmu.cli.table_options import TableOptions, reads_tables
from nitrofmu.cli.terminal import Out, print_remarks, print_table, progress_bar, results_folder
from nitrofmu.studies.validation.registry import SUITES

_MOST_WORKERS = 8  # by default; more would mostly wait

Suites = Annotated[list[str] | None, typer.Argument(metavar="[SUITE]...", help=f"{', '.join(SUITES)}. Default: all.")]
Plants = Annotated[
    Path | None, typer.Option("--plants", metavar="FILE", help="Your own plants and measured rates, for ten-plants.")
]
Data = Annotated[
    Path | None, typer.Option("--data", metavar="DIR", help="The folder of outside data, with BSM1's influent files.")
]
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
    from nitrofmu.workers import available_cores

    workers = min(available_cores(), _MOST_WORKERS) if workers is None else workers
    with results_folder(out, "validation") as folder, progress_bar() as bar:
        result = nitrofmu.validate(
            suites or (), out=folder, plants=plants, table=table, data=data, workers=workers, progress=bar
        )
    for suite in result.counts:
        _print_suite(suite, [check for check in result.checks if check["suite"] == suite])
    verdicts = next(iter(result.verdicts.values()))
    rows = [[suite, result.sources[suite], *counts.values()] for suite, counts in result.verdicts.items()]
    print_table("", ["Suite", "Against", *map(str.capitalize, verdicts)], rows)
    print_remarks("Note", result.notes)
    print(f"Wrote validation.json and report.html to {folder}")
    if not result.passed:
        raise typer.Exit(1)


def _print_suite(suite: str, checks: list[dict[str, Any]]) -> None:
    """Print the table of a suite's checks, and under it each reason once."""
    reasons = {reason: number for number, reason in enumerate(_reasons(checks), 1)}
    rows = []
    for check in checks:
        verdict = "FAIL" if check["passed"] is False else check["verdict"]
        verdict += f" [{reasons[check['reason']]}]" if check["reason"] else ""
        rows.append([*(check[key] for key in ("check", "expected", "actual", "criterion", "unit", "basis")), verdict])
    print_table(suite, ["Check", "Expected", "Actual", "Tolerance", "Unit", "Basis", "Result"], rows)
    for reason, number in reasons.items():
        print(f"[{number}] {reason}")
    print()


def _reasons(checks: list[dict[str, Any]]) -> list[str]:
    return list(dict.fromkeys(check["reason"] for check in checks if check["reason"]))
