"""The libraries of the `studies` extra."""

from importlib import import_module
from types import ModuleType

from nitrofmu.files.errors import InputError, Place


def extra(module: str, option: str) -> ModuleType:
    try:
        return import_module(module)
    except ImportError as error:
        library = "Dask" if module == "distributed" else module.partition(".")[0]
        cure = "Install it with: pip install 'nitrofmu[studies]'"
        raise InputError(f"this needs {library}, which cannot be imported ({error})", Place(option), cure) from None
