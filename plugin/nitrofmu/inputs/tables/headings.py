"""A column's heading, split into its name and its unit."""

import re
from dataclasses import dataclass

from nitrofmu.inputs.tables.cells import shown
from nitrofmu.inputs.tables.names import PERIOD_WORDS, folded
from nitrofmu.model.units import is_unit

_BRACKETED = re.compile(r"(.+?)\s*(?:\((.*)\)|\[(.*)\]|\{(.*)\})")
_JOINT = re.compile(r"\s+in\s+|\s*[,/:]\s*|[\s_]+")
_PERIODS = {"dag": "d", "tag": "d", "jour": "d", "j": "d", "dia": "d", "uur": "h", "std": "h"}
_LONGEST_HEADING = 200


@dataclass(frozen=True)
class Heading:
    index: int
    text: str
    unit_below: str = ""

    def __str__(self) -> str:
        return shown(self.text) if self.text else f"column {self.index + 1}"


def readings(text: str) -> list[tuple[str, str]]:
    """Each way to read a heading as a name and what may be its unit: `Time (min)`, `Q, m3/d`, `time_d`."""
    text = text[:_LONGEST_HEADING]
    bracketed = _BRACKETED.fullmatch(text)
    found = [(bracketed[1], next(part for part in bracketed.groups()[1:] if part is not None))] if bracketed else []
    found.append((text, text if folded(text) in PERIOD_WORDS else ""))
    found += [(text[: joint.start()], text[joint.end() :]) for joint in _JOINT.finditer(text) if joint.start()]
    return found


def stated_unit(text: str, tail: str) -> str | None:
    """The unit in what follows a name. None if that is more of the name, as in `DO Filt` or `NO3_line1`."""
    if not tail or text.endswith((f"({tail})", f"[{tail}]", f"{{{tail}}}")):
        return clean_unit(tail)
    for unit in (clean_unit(tail), tail.replace("_per_", "/").replace("_", "/")):
        if re.search("[A-Za-z%]", unit) and is_unit(unit):
            return unit
    return None


def clean_unit(cell: str) -> str:
    """`['mg/L']` is `mg/L`, and `m3 (dag)` is `m3/d`."""
    text = cell.strip()
    while wrapped := re.fullmatch(r"\[([^\[\]]*)\]|\(([^()]*(?:\([^()]*\))?)\)|'(.*)'", text):
        text = next(part for part in wrapped.groups() if part is not None).strip()
    text = re.sub(r"(?<=[/(])[a-z]+\b", lambda word: _PERIODS.get(word[0].lower(), word[0]), text, flags=re.IGNORECASE)
    return re.sub(r"^(m[3³]|[lL]) ?\((d|day|h|hour)\)$", r"\1/\2", text)
