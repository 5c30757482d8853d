"""What passes between a study and its workers. It imports nothing heavy, as a Dask scheduler reads it too."""

from dataclasses import dataclass, field
from typing import Any

Choices = tuple[tuple[str, str], ...]  # the keys that choose parameter sets, with their values


@dataclass(frozen=True)
class Parcel:
    """Sent once to each machine."""

    version: str
    job: dict[str, Any]  # the fields of a `Job`
    engine: str
    files: list[tuple[list[str], bytes]] = field(repr=False)  # each with its spellings


@dataclass(frozen=True)
class Case:
    number: int
    choices: Choices
    values: dict[str, float]
    with_courses: bool


@dataclass(frozen=True)
class Outcome:
    number: int
    failure: str = ""
    lost: bool = False  # its process died, so a resumed study tries it again
    figures: dict[str, float | None] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    courses: dict[str, bytes] = field(default_factory=dict)  # by column: float32 times, then values
