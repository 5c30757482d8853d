"""From files and options to a `Scenario`."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from nitrofmu.blocks.mixture import MEASURES, Mixture
from nitrofmu.blocks.reactor import DOSE
from nitrofmu.files import limits
from nitrofmu.files.document import Document
from nitrofmu.files.errors import InputError, Place, suggest
from nitrofmu.files.output import PathLike
from nitrofmu.inputs.events import Period, event_times
from nitrofmu.inputs.influent import read_influent
from nitrofmu.inputs.scenario_file import Recipe, Setting, given_settings, read_recipe, settings_in
from nitrofmu.model.kinetics import Kinetics
from nitrofmu.model.units import SECONDS_PER_DAY, quantity
from nitrofmu.plant.assembly import Plant
from nitrofmu.plant.models import contents_by_component, is_set_choice, load_models
from nitrofmu.plant.scenario import START, TEMPERATURE, Scenario, as_text
from nitrofmu.solver.stepper import TOLERANCE

_SPIKE = 1 / SECONDS_PER_DAY  # a spike is dosed over one second, so that the balances see it like any dose
_DAYS = 7.0
_BATCH_VOLUME = "1 L"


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
    recipe = source if isinstance(source, Recipe) else read_recipe(source)
    settings = recipe.settings() + given_settings(set, parameters)
    models = load_models(recipe, settings)
    mixture = Mixture(models)
    document, first_settings = (recipe.plant, []) if recipe.plant else _batch_vessel(models[0], recipe.layers[0])

    feed = None
    if document.data.get("pipes"):
        nitrogen = {name: n for model in models for name, n in contents_by_component(model, "nitrogen").items()}
        feed = read_influent(recipe, mixture.components, nitrogen, influent, table)
    elif influent is not None:
        raise InputError("a batch test has no influent", Place("--influent"), "Leave the option out, or run a plant.")
    series, diurnal = (feed.series, feed.diurnal) if feed else (None, None)
    plant = Plant(document, mixture, diurnal is not None, list(series.columns) if series else ())

    batch = None if recipe.plant else models[0].batch
    switches = any(discrete.name.endswith(".on") for discrete in plant.system.discretes)
    scenario = Scenario(
        name=recipe.name,
        description=recipe.text("description", models[0].description if batch else ""),
        plant=plant,
        influent=feed,
        days=_number(recipe, "days", batch.days if batch else _DAYS, given=days),
        interval=_number(recipe, "interval", batch.interval if batch else 1 / 288 if switches else 1 / 96),
        start=recipe.text("start", "given" if not feed else "cyclic" if switches or diurnal is not None else "steady"),
        start_on_table=recipe.text("start_influent") != "plant",
        evaluate_from=_number(recipe, "evaluate_from", 0.0, lowest=0.0),
        tolerance=_number(recipe, "tolerance", TOLERANCE, "1", lowest=1e-10, highest=1e-2),
        limits=_limits(recipe.first("limits"), mixture),
        repeat={
            "scenario": recipe.name
            if isinstance(source, Recipe)
            else source
            if isinstance(source, Mapping)
            else str(source),
            "influent": None if influent is None else str(influent),
            "table": table and dict(table),
            "parameters": None if parameters is None else str(parameters),
            "set": as_text(set),
        },
    )
    _check_size(scenario, recipe)
    if TEMPERATURE in plant.settings and not (batch or (series and series.temperature is not None)):
        if all(setting.key != TEMPERATURE for setting in settings):
            raise document.error((), "'temperature' is missing", "Add it, such as 'temperature: 12 degC'.")
    own = [setting for spec in plant.specs.values() for setting in spec.settings] + (diurnal or [])
    given = [setting for setting in settings if not is_set_choice(setting.key)]
    return replace(scenario, periods=_periods(recipe.first("events"), scenario)).overridden(
        own + first_settings + given
    )


def _batch_vessel(model: Kinetics, origin: Document) -> tuple[Document, list[Setting]]:
    batch, place = model.batch, origin.place()
    tank = {"type": "tank", "volume": _BATCH_VOLUME, "kla": batch.kla, "S_O_sat": batch.S_O_sat, "pH": batch.pH}
    settings = [Setting(START + name, value, place) for name, value in batch.start.items()]
    return Document(origin.source, {"units": {"tank": tank}}), [
        Setting(TEMPERATURE, batch.temperature, place),
        *settings,
    ]


def _number(
    recipe: Recipe,
    key: str,
    default: float,
    unit: str = "d",
    lowest: float = 1e-6,
    highest: float = limits.DAYS,
    given: Any = None,
) -> float:
    entry = recipe.first(key)
    if given is None and entry is None:
        return default
    value, place = (entry.data, entry.place()) if given is None and entry else (given, Place(f"--{key}"))
    number = quantity(value, unit, place)
    if not lowest <= number <= highest:
        raise InputError(
            f"'{key}' cannot be {value}", place, f"Give {lowest:g} to {highest:g}{' d' if unit == 'd' else ''}."
        )
    return number


def _limits(entry: Document | None, mixture: Mixture) -> dict[str, float]:
    if entry is None:
        return {}
    units = {name: item.unit for name, item in mixture.components.items()} | {
        name: unit for name, (unit, _) in MEASURES.items()
    }
    for name in entry.data.keys() - units.keys():
        raise entry.error((name,), f"the effluent has no '{name}'", suggest(name, units))
    return {name: quantity(value, units[name], entry.place(name)) for name, value in entry.data.items()}


def _check_size(scenario: Scenario, recipe: Recipe) -> None:
    rows = scenario.days / scenario.interval
    columns = sum(variable.exposure == "result" for variable in scenario.plant.block.variables.values())
    if rows > limits.OUTPUT_ROWS or rows * columns > limits.OUTPUT_VALUES:
        limit = f"{limits.OUTPUT_ROWS:,} rows or {limits.OUTPUT_VALUES:,} values"
        problem = f"{rows:,.0f} rows of {columns} results pass the limit of {limit}"
        raise InputError(
            problem, (recipe.first("interval") or recipe.layers[0]).place(), "Lengthen 'interval', or run fewer days."
        )


def _periods(events: Document | None, scenario: Scenario) -> list[Period]:
    periods, plant = [], scenario.plant
    for event in (events.part(index) for index in range(len(events.data))) if events else ():
        begin, end = event_times(event)
        for change in settings_in(event.part("set")) if event.data.get("set") else ():
            variable = scenario.setting(change.key, change.place, running=True)
            periods.append(Period(variable.name, begin, end, variable.checked(change.value, change.place)))
        for spike in settings_in(event.part("add")) if event.data.get("add") else ():
            key = spike.key if "." in spike.key else f"{plant.tanks[0]}.{spike.key}"
            known = [f"{tank}.{name}" for tank in plant.tanks for name in plant.mixture.names]
            if key not in known:
                raise InputError(f"'{spike.key}' is not a component in a tank", spike.place, suggest(key, known))
            tank, _, component = key.partition(".")
            dose = scenario.setting(f"{tank}.{DOSE}{component}", spike.place)
            rise = plant.block.variables[key].checked(spike.value, spike.place)
            periods.append(Period(dose.name, begin, begin + _SPIKE, rise, f"{tank}.volume"))
    return periods
