"""The kinetic models of a scenario: which, with which parameter sets, and whether they agree."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import combinations
from pathlib import Path
from typing import Any

from nitrofmu.files import limits
from nitrofmu.files.document import Document
from nitrofmu.files.errors import InputError, Location, collect_errors, raise_all, suggest
from nitrofmu.inputs.scenario_file import ScenarioFiles, Setting
from nitrofmu.model.chemistry import CONTENTS
from nitrofmu.model.kinetics import Kinetics, deciding_models
from nitrofmu.model.matrix_file import load_model, plant_set
from nitrofmu.plant.doses import product_models
from nitrofmu.plant.external_kinetics import is_fmu, load_kinetic_fmu


def is_set_choice(key: str) -> bool:
    """`urea.set` picks a parameter set, which may change the equations."""
    return key == "set" or key.endswith(".set")


def load_models(files: ScenarioFiles, settings: Sequence[Setting]) -> list[Kinetics]:
    choices = {setting.key.rpartition(".")[0]: setting for setting in settings if is_set_choice(setting.key)}
    entry = files.first("models" if files.plant else "batch")
    if entry is None:
        raise files.layers[-1].error((), "'models' is missing", "Add them, such as 'models: {asm1: plant}'.")
    models, errors = list[Kinetics](), list[InputError]()
    # An FMU takes the contents of its components from the other models, so it comes after them.
    for name, chosen, location in sorted(_named(entry), key=lambda named: is_fmu(named[0])):
        with collect_errors(errors):
            if is_fmu(name):
                models.append(_load_fmu(name, chosen, location, entry, models, choices))
            else:
                models.append(_load(name, chosen, location, entry.folder, choices, bool(files.plant)))
    raise_all(errors)
    models += product_models(files.plant, models) if files.plant else []
    names = [model.name for model in models]
    if not names or len(set(names)) < len(names):
        raise entry.error(
            (), "each model must be listed once, under a name of its own", "Mend the list, or a model's 'name'."
        )
    for name, setting in choices.items():
        if name not in names and (name or len(names) > 1):
            raise InputError(
                f"there is no model '{name}' here",
                setting.location,
                suggest(f"{name}.set", [f"{n}.set" for n in names]),
            )
    return models


def check_agreement(models: Sequence[Kinetics], location: Location | None, fills_carbon: bool = False) -> None:
    """Mass is conserved across models only if they count each component alike.

    With `fills_carbon`, a model that states no carbon for a component takes what another states.
    """
    tables = {model.name: model.component_properties() for model in models}
    for key in (key for key, content in CONTENTS.items() if content.balance != "never"):
        contents = {name: {component: row[key] for component, row in table.items()} for name, table in tables.items()}
        for model in models if fills_carbon and key == "carbon" else ():
            own = contents[model.name].items()
            contents[model.name] = {name: held for name, held in own if held or key in model.components[name].stated}
        for one, other in combinations(contents, 2):
            for name in contents[one].keys() & contents[other].keys():
                if not {one, other} <= {model.name for model in deciding_models(models, name)}:
                    continue
                first, second = contents[one][name], contents[other][name]
                if not math.isclose(first, second, rel_tol=1e-12):
                    problem = f"the {key} content of {name} is {first:g} in '{one}' but {second:g} in '{other}'"
                    raise InputError(
                        problem, location, "Give the parameter behind it, such as i_XB, one value in every model."
                    )


def _named(entry: Document) -> list[tuple[str, Any, Location]]:
    if not isinstance(entry.data, str) and len(entry.data) > limits.MODELS:
        raise entry.error((), f"there are more models than the limit of {limits.MODELS}", "Merge some of them.")
    if isinstance(entry.data, Mapping):
        return [(name, chosen, entry.location(name)) for name, chosen in entry.data.items()]
    if isinstance(entry.data, list):
        return [(name, None, entry.location(index)) for index, name in enumerate(entry.data)]
    return [(str(entry.data), None, entry.location())]


def _load_fmu(
    name: str, keys: Any, location: Location, entry: Document, others: list[Kinetics], choices: Mapping[str, Setting]
) -> Kinetics:
    options = replace(entry, data={}) if keys is None else entry.part(name)
    hint = "Leave the set out, and give its parameters under 'set'."
    if isinstance(keys, str):
        raise InputError("an FMU has no parameter sets", location, hint)
    model = load_kinetic_fmu(name, options, location, others)
    choice = choices.get(model.name) or choices.get("")
    if choice is not None and choice.value != model.parameter_set:
        raise InputError("an FMU has no parameter sets", choice.location, hint)
    return model


def _load(
    name: str, chosen: Any, location: Location, folder: Path, choices: Mapping[str, Setting], in_plant: bool
) -> Kinetics:
    if isinstance(chosen, Mapping):
        raise InputError(f"'{name}' is no FMU, so it takes no keys", location, "Name one of its parameter sets.")
    if chosen is None and in_plant:
        chosen = plant_set(name)
    model = load_model(name, chosen, folder, location)
    if choice := choices.get(model.name) or choices.get(""):
        return load_model(name, str(choice.value), folder, choice.location)
    return model
