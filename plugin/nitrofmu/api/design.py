"""`nitrofmu.design`: the design calculator."""

from collections.abc import Mapping

from nitrofmu.files.output import PathLike, claim_folder, write_json
from nitrofmu.report.design import write_design_report
from nitrofmu.studies.design.case import read_case
from nitrofmu.studies.design.comparison import DesignResult
from nitrofmu.studies.design.constants import with_settings

Quantity = float | str | None


def design(
    *,
    load: Quantity = None,
    flow: Quantity = None,
    volume: Quantity = None,
    tkn: Quantity = None,
    cod: Quantity = None,
    bod5: Quantity = None,
    alkalinity: Quantity = None,
    temperature: Quantity = None,
    sludge_age: Quantity = None,
    do: Quantity = None,
    unaerated: Quantity = None,
    denitrified: Quantity = None,
    target: Quantity = None,
    set: Mapping[str, float | str] | None = None,
    out: PathLike | None = None,
) -> DesignResult:
    """Check a nitrifying plant by the design notes' constants and by the ten-plant paper's.

    Each input is a quantity such as `"12 degC"`, or a bare number in m3, d, g/m3 and °C. `load` is in g N/(m3 d) unless
    it is written in kg N/d, and `alkalinity` in g CaCO3/m3. `set` overrides constants such as `notes.mu`.
    The answers are in the result's `summary`. With `out`, design.json and report.html are written to that folder.
    """
    loading = {"load": load, "flow": flow, "volume": volume}
    influent = {"tkn": tkn, "cod": cod, "bod5": bod5, "alkalinity": alkalinity, "temperature": temperature}
    operation = {
        "sludge_age": sludge_age,
        "do": do,
        "unaerated": unaerated,
        "denitrified": denitrified,
        "target": target,
    }
    result = DesignResult(read_case(loading | influent | operation), with_settings(set or {}))
    if out is not None:
        folder = claim_folder(out, ["design.json", "report.html"])
        write_json(folder / "design.json", result.summary)
        write_design_report(result, folder / "report.html")
    return result
