"""The shipped models, plants and scenarios, and how a name or a path finds one."""

import os
from collections.abc import Sequence
from functools import cache
from pathlib import Path

from nitrofmu.files.errors import InputError, Location, suggest
from nitrofmu.files.output import PathLike
from nitrofmu.files.remote_files import actual

FOLDERS = {"model": "fmus", "plant": "plantmodels", "scenario": "scenarios"}

_PACKAGE = Path(__file__).resolve().parents[1]
# A wheel carries the three folders inside the package; a checkout has them at its top level.
DATA = _PACKAGE / "data" if (_PACKAGE / "data").is_dir() else _PACKAGE.parents[1]
COMPONENT_LIST = DATA / "fmus" / "components.yaml"


def shipped(kind: str) -> dict[str, Path]:
    return dict(_listed(DATA / FOLDERS[kind]))


@cache
def _listed(folder: Path) -> dict[str, Path]:
    paths = sorted(folder.glob("*.yaml"), key=lambda path: path.stem)
    return {path.stem: path for path in paths if path != COMPONENT_LIST}


def locate(name: PathLike, kinds: Sequence[str], folder: Path = Path(), location: Location | None = None) -> Path:
    """The first of these kinds shipped under that name, else the file at that path from `folder`."""
    text = str(name)
    for kind in kinds:
        if text in shipped(kind):
            return shipped(kind)[text]
    path = written_path(text, folder)
    for candidate in (folder / text, path, Path(f"{path}.yaml"), Path(f"{path}.yml")):
        if is_file(candidate):
            return candidate
    if path.suffix or "/" in text:
        raise InputError(f"there is no file '{path}'", location, "Check the path and its spelling.")
    known = [known for kind in kinds for known in shipped(kind)]
    raise InputError(f"no {' or '.join(kinds)} is called '{text}'", location, suggest(text, known))


def written_path(text: str, folder: Path) -> Path:
    """A path as a file in that folder spells it, on any system."""
    return folder / os.path.expanduser(text.replace("\\", "/"))


def shadow_note(name: str, kinds: Sequence[str], folder: Path, used: Sequence[str]) -> list[str]:
    """A note if a shipped name hides the user's own file of that name, which they may think it means."""
    own = folder / f"{name}.yaml"
    hidden = any(name in shipped(kind) for kind in kinds) and os.path.isfile(own)
    if not hidden or any(os.path.isfile(source) and own.samefile(source) for source in used):
        return []
    return [] if DATA in own.resolve().parents[1:2] else [f"'{name}' is the shipped one, not your '{name}.yaml'."]


def is_file(path: Path) -> bool:
    try:
        return actual(path).is_file()
    except (OSError, ValueError):  # a name that the file system cannot hold
        return False
