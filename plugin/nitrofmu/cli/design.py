"""`nitrofmu design`."""

from typing import Annotated, Any

import typer

import nitrofmu
from nitrofmu.cli.terminal import Out, pairs, print_remarks, print_table, results_folder
from nitrofmu.studies.design.answers import FIGURES
from nitrofmu.studies.design.case import COD_PER_TKN, DEFAULTS, INPUTS
from nitrofmu.studies.design.constants import SETS
from nitrofmu.studies.design.rules import COD_PER_BOD5


def _option(name: str, remark: str = "") -> Any:
    meaning = INPUTS[name]
    unit = "" if meaning.unit == "1" else f", in {meaning.unit}"
    default = f"Default: {DEFAULTS[name]:g}." if name in DEFAULTS else ""
    text = " ".join(filter(None, [f"{meaning.title}{unit}.", remark, default]))
    return typer.Option(f"--{name.replace('_', '-')}", metavar="VALUE", help=text)


def design(
    load: Annotated[str | None, _option("load", "Or write it in kg N/d.")] = None,
    flow: Annotated[str | None, _option("flow")] = None,
    volume: Annotated[str | None, _option("volume")] = None,
    tkn: Annotated[str | None, _option("tkn")] = None,
    cod: Annotated[str | None, _option("cod", f"Default: {COD_PER_BOD5} x BOD5, else {COD_PER_TKN} x TKN.")] = None,
    bod5: Annotated[str | None, _option("bod5", f"Default: COD / {COD_PER_BOD5}.")] = None,
    alkalinity: Annotated[str | None, _option("alkalinity")] = None,
    temperature: Annotated[str | None, _option("temperature")] = None,
    sludge_age: Annotated[str | None, _option("sludge_age")] = None,
    do: Annotated[str | None, _option("do")] = None,
    unaerated: Annotated[str | None, _option("unaerated")] = None,
    denitrified: Annotated[str | None, _option("denitrified")] = None,
    target: Annotated[str | None, _option("target")] = None,
    settings: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=VALUE", help="Override a constant, such as notes.mu=0.6. Repeatable."),
    ] = None,
    out: Out = None,
) -> None:
    """Work out the sludge age, aeration and alkalinity that nitrification needs.

    Any value may carry its own unit, such as --flow '5 MGD' or --unaerated '40 %'.
    """
    with results_folder(out, "design") as folder:
        result = nitrofmu.design(
            load=load,
            flow=flow,
            volume=volume,
            tkn=tkn,
            cod=cod,
            bod5=bod5,
            alkalinity=alkalinity,
            temperature=temperature,
            sludge_age=sludge_age,
            do=do,
            unaerated=unaerated,
            denitrified=denitrified,
            target=target,
            set=pairs(settings),
            out=folder,
        )
    inputs = result.summary["inputs"]
    derived = [
        [INPUTS[name].title, *[entry["value"]] * len(SETS), entry["unit"]]
        for name, entry in inputs.items()
        if entry["origin"] == "derived"
    ]
    rows = [
        [figure["title"], *result.shown(name), "" if figure["unit"] == "1" else figure["unit"]]
        for name, figure in FIGURES.items()
        if None not in result.shown(name)
    ]
    print_table("", ["", *SETS.values(), "Unit"], derived + rows)
    print_remarks("Warning", result.summary["warnings"])
    print_remarks("Note", result.summary["notes"])
    print(f"Wrote design.json and report.html to {folder}")
