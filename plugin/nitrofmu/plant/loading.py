"""From files and options to a `Scenario`."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from nitrofmu.blocks.mixture import MEASURES, Mixture
from nitrofmu.files import limits
from nitrofmu.files.catalog import FOLDERS, shadow_note
from nitrofmu.files.document import Document
from nitrofmu.files.errors import InputError, Place, noting, raise_all, suggest
from nitrofmu.files.output import PathLike
from nitrofmu.inputs.influent import read_influent
from nitrofmu.inputs.scenario_file import Recipe, Setting, given_settings, read_recipe
from nitrofmu.inputs.tables.names import folded, spellings
from nitrofmu.model.kinetics import Kinetics
from nitrofmu.model.units import quantity
from nitrofmu.plant.assembly import Plant
from nitrofmu.plant.flowsheet import INFLUENT
from nitrofmu.plant.models import is_set_choice, load_models, nitrogen_contents
from nitrofmu.plant.parameter_files import file_settings
from nitrofmu.plant.periods import read_periods
from nitrofmu.plant.scenario import START, TEMPERATURE, Scenario, as_text
from nitrofmu.plant.unit_types import lone_faults
from nitrofmu.solver.stepper import TOLERANCE

_DAYS = 7.0
_BATCH_VOLUME = "1 L"
# Unit, lowest and highest value.
_RANGES = {
    "days": ("d", 1e-6, limits.DAYS),
    "interval": ("d", 1e-6, limits.DAYS),
    "evaluate_from": ("d", 0.0, limits.DAYS),
    "tolerance": ("1", 1e-10, 1e-2),
}


def load_scenario(
    source: PathLike | Mapping[str, Any] | Recipe,
    *,
    days: float | str | None = None,
    influent: PathLike | None = None,
    table: Mapping[str, Any] | None = None,
    set: Mapping[str, Any] | None = None,
    parameters: PathLike | None = None,
) -> Scenario:
    """`source` is a shipped name, a path, or the keys of a scenario file."""
    repeat = {
        "scenario": source.name
        if isinstance(source, Recipe)
        else source
        if isinstance(source, Mapping)
        else str(source),
        "influent": None if influent is None else str(influent),
        "table": table and dict(table),
        "parameters": None if parameters is None else str(parameters),
    }
    problems: list[InputError] = []
    with noting(problems):
        recipe = source if isinstance(source, Recipe) else read_recipe(source, problems=problems)
        given = given_settings(set)
        from_file, left_out = file_settings(parameters, recipe, given)
        settings = recipe.settings() + from_file + given
        scenario = _scenario(recipe, settings, days, influent, table, problems)
    raise_all(problems)
    remarks = _file_notes(source, recipe) + left_out
    return replace(scenario, repeat=repeat | {"set": as_text(set)}, remarks=remarks)


def _scenario(
    recipe: Recipe,
    settings: list[Setting],
    days: float | str | None,
    influent: PathLike | None,
    table: Mapping[str, Any] | None,
    problems: list[InputError],
) -> Scenario:
    """Each part that does not need a faulty one is still checked. With any `problems` the result is of no use."""
    numbers, limited, feed = _numbers(recipe, days, problems), {}, None
    models = load_models(recipe, settings)
    mixture = Mixture(models)
    document, first_settings = (recipe.plant, []) if recipe.plant else _batch_vessel(models[0], recipe.layers[0])
    with noting(problems):
        limited = _limits(recipe.first("limits"), mixture)
    if document.data.get("pipes"):
        with noting(problems):
            feed = read_influent(recipe, mixture.components, nitrogen_contents(models), influent, table)
        if feed is None:  # what is set of an influent that cannot be read cannot be judged
            settings = [setting for setting in settings if not setting.key.startswith(f"{INFLUENT}.")]
    elif influent is not None:
        raise InputError("a batch test has no influent", Place("--influent"), "Leave the option out, or run a plant.")
    series, diurnal = (feed.series, feed.diurnal) if feed else (None, None)
    try:
        plant = Plant(document, mixture, diurnal is not None, list(series.columns) if series else ())
    except InputError:
        problems += lone_faults(document, mixture)
        raise

    batch = None if recipe.plant else models[0].batch
    switches = any(discrete.name.endswith(".on") for discrete in plant.system.discretes)
    usual = {"days": _DAYS, "interval": 1 / 288 if switches else 1 / 96, "evaluate_from": 0.0, "tolerance": TOLERANCE}
    numbers = usual | ({"days": batch.days, "interval": batch.interval} if batch else {}) | numbers
    scenario = Scenario(
        name=recipe.name,
        description=recipe.layers[0].data.get("description", models[0].description if batch else ""),
        plant=plant,
        influent=feed,
        days=numbers["days"],
        interval=numbers["interval"],
        start=recipe.text("start", "given" if not feed else "cyclic" if switches or diurnal is not None else "steady"),
        start_on_table=recipe.text("start_influent") != "plant",
        evaluate_from=numbers["evaluate_from"],
        tolerance=numbers["tolerance"],
        limits=limited,
    )
    problems += _misfits(scenario, recipe, settings)
    own = plant.stated() + (diurnal or [])
    given = [setting for setting in settings if not is_set_choice(setting.key)]
    periods = read_periods(recipe.first("events"), scenario, problems)
    return replace(scenario, periods=periods).overridden(own + first_settings + given)


def _batch_vessel(model: Kinetics, origin: Document) -> tuple[Document, list[Setting]]:
    batch, place = model.batch, origin.place()
    tank = {"type": "tank", "volume": _BATCH_VOLUME, "kla": batch.kla, "S_O_sat": batch.S_O_sat, "pH": batch.pH}
    settings = [Setting(START + name, value, place) for name, value in batch.start.items()]
    return Document(origin.source, {"units": {"tank": tank}}), [
        Setting(TEMPERATURE, batch.temperature, place),
        *settings,
    ]


def _numbers(recipe: Recipe, days: float | str | None, problems: list[InputError]) -> dict[str, float]:
    stated = {key: (entry.data, entry.place()) for key in _RANGES if (entry := recipe.first(key))}
    numbers = {}
    for key, (value, place) in (stated if days is None else stated | {"days": (days, Place("--days"))}).items():
        unit, lowest, highest = _RANGES[key]
        with noting(problems):
            number = quantity(value, unit, place)
            if not lowest <= number <= highest:
                cure = f"Give {lowest:g} to {highest:g}{' d' if unit == 'd' else ''}."
                raise InputError(f"'{key}' cannot be {value}", place, cure)
            numbers[key] = number
    return numbers


def _limits(entry: Document | None, mixture: Mixture) -> dict[str, float]:
    if entry is None:
        return {}
    units = {name: item.unit for name, item in mixture.components.items()} | {
        name: unit for name, (unit, _) in MEASURES.items()
    }
    limited, errors = {}, list[InputError]()
    for name, value in entry.data.items():
        with noting(errors):
            if name not in units:
                usual = next((known for known in units if folded(name) in spellings(known)), name)
                raise entry.error((name,), f"the effluent has no '{name}'", suggest(usual, units))
            limited[name] = quantity(value, units[name], entry.place(name))
            if limited[name] < 0:
                raise entry.error((name,), f"the limit on {name} is negative", "Give zero or more.")
    raise_all(errors)
    return limited


def _misfits(scenario: Scenario, recipe: Recipe, settings: list[Setting]) -> Iterator[InputError]:
    """Keys that are each valid, but do not go with this plant."""
    plant, series = scenario.plant, scenario.influent.series if scenario.influent else None
    rows = scenario.days / scenario.interval
    columns = sum(variable.exposure == "result" for variable in plant.block.variables.values())
    if rows > limits.OUTPUT_ROWS or rows * columns > limits.OUTPUT_VALUES:
        limit = f"{limits.OUTPUT_ROWS:,} rows or {limits.OUTPUT_VALUES:,} values"
        problem = f"{rows:,.0f} rows of {columns} results pass the limit of {limit}"
        place = (recipe.first("interval") or recipe.layers[0]).place()
        yield InputError(problem, place, "Lengthen 'interval', or run fewer days.")
    if not plant.pipes and scenario.start != "given" and (start := recipe.first("start")):
        yield start.error((), f"a batch test has no {scenario.start} state", "Remove 'start'.")
    if recipe.plant and not plant.pipes and (stated := recipe.first("influent")):
        yield stated.error((), "the plant has no pipes for this influent", "Add 'pipes' to the plant.")
    known = not recipe.plant or (series is not None and series.temperature is not None)
    unread = bool(plant.pipes) and scenario.influent is None
    if TEMPERATURE in plant.settings and not (known or unread or any(item.key == TEMPERATURE for item in settings)):
        yield plant.document.error((), "'temperature' is missing", "Add it, such as 'temperature: 12 degC'.")


def _file_notes(source: object, recipe: Recipe) -> list[str]:
    used = [layer.source for layer in recipe.layers]
    notes = list(dict.fromkeys(note for layer in recipe.layers for note in layer.notes))
    notes += shadow_note(source, list(FOLDERS), Path(), used) if isinstance(source, str) else []
    for key, kind in (("based_on", "scenario"), ("plant", "plant"), ("batch", "model"), ("models", "model")):
        entry = recipe.first(key)
        if entry is not None and (key == "models" or isinstance(entry.data, str)):
            for name in entry.data if key == "models" else [entry.data]:
                notes += shadow_note(name, [kind], entry.folder, used)
    return notes
