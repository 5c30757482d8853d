"""The report of a validation."""

from pathlib import Path

from nitrofmu.report.lab import plot_chart
from nitrofmu.report.page import Columns, Mark, Remarks, Section, Table, Text, format_number, format_unit, write_page
from nitrofmu.studies.validation.checks import FAIL, STATUSES, Check, Findings
from nitrofmu.studies.validation.suites import ValidationResult

_KEY = (
    "A published value is printed in its source. A rebuilt one follows from the source's text or equations, or from an "
    "independent calculation. A fitted one is a figure that the model was fitted to, so meeting it validates nothing. "
    "A known discrepancy is a published figure that its own source contradicts, or that no reading of it can meet. "
    "It is shown, and not judged."
)


def write_validation_report(result: ValidationResult, path: Path) -> None:
    rows = [
        [suite, *counts.values(), round(result.seconds[suite]), Mark(not counts[FAIL])]
        for suite, counts in result.counts.items()
    ]
    overview = Table(["Suite", *map(str.capitalize, STATUSES), "Seconds", "Result"], rows)
    failed = [f"{check['suite']}: {check['check']}" for check in result.checks if check["passed"] is False]
    sections = [Section("Summary", [overview, Remarks(failed), Remarks(result.notes, "note"), Text(_KEY)])]
    sections += [_section(suite, findings) for suite, findings in result._findings.items()]
    banner = f"{len(failed)} of {len(result.checks)} checks failed." if failed else ""
    write_page(path, "Validation", sections, subtitle="The models against their sources", banner=banner)


def _section(suite: str, findings: Findings) -> Section:
    reasons = list(dict.fromkeys(check.reason for check in findings.checks if check.reason))
    header = ["Check", "Expected", "Actual", "Tolerance", "Unit", "Basis", "Result"]
    return Section(
        suite,
        [
            *map(Text, findings.method),
            Columns([plot_chart(plot) for plot in findings.plots]),
            *(Table(listing.header, listing.rows, listing.title, listing.note) for listing in findings.listings),
            Table(header, [_row(check, reasons) for check in findings.checks], "Checks"),
            Remarks([f"[{number}] {reason}" for number, reason in enumerate(reasons, 1)], "note"),
        ],
    )


def _row(check: Check, reasons: list[str]) -> list[object]:
    verdict = check.status + (f" [{reasons.index(check.reason) + 1}]" if check.reason else "")
    values = [format_number(value, 5) for value in (check.expected, check.actual)]
    return [check.check, *values, check.criterion, format_unit(check.unit), check.basis, Mark(check.passed, verdict)]
