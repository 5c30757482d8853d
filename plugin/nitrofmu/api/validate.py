"""`nitrofmu.validate`: the product against its sources."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from nitrofmu.files.errors import InputError, Place
from nitrofmu.files.output import PathLike, check_folder, claim_folder, write_json
from nitrofmu.report.validation import write_validation_report
from nitrofmu.studies.validation.benchmark import weather_files
from nitrofmu.studies.validation.request import Request, worker_pool
from nitrofmu.studies.validation.suites import ValidationResult, chosen_suites, run_suites

_MOST_WORKERS = 61  # all that Windows allows


def validate(
    suites: str | Sequence[str] = (),
    *,
    out: PathLike | None = None,
    plants: PathLike | None = None,
    table: Mapping[str, Any] | None = None,
    data: PathLike | None = None,
    workers: int = 1,
    progress: Callable[[str, float], None] | None = None,
) -> ValidationResult:
    """Run these suites, or all of them. A failed check raises nothing: see the result's `passed`.

    `plants` is a table of your own plants and measured rates for `ten-plants`, and `table` says how to read it.
    `data` is the folder of BSM1's influent files. With more than one of `workers`, a script needs Python's
    `if __name__ == "__main__":` guard. With `out`, validation.json and report.html are written to that folder.
    """
    names = chosen_suites([suites] if isinstance(suites, str) else list(suites))
    if not isinstance(workers, int) or workers < 1:
        raise InputError(f"there cannot be {workers!r} workers", Place("--workers"), "Give 1 or more.")
    if out is not None:
        check_folder(out)
    weather = weather_files(data)
    with worker_pool(min(workers, _MOST_WORKERS)) as pool:
        result = run_suites(names, Request(weather, None, pool), progress or (lambda stage, share: None))
    if out is not None:
        folder = claim_folder(out, ["validation.json", "report.html"])
        write_validation_report(result, folder / "report.html")
        write_json(folder / "validation.json", result.checks)
    return result
