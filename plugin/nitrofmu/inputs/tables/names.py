"""The usual spellings of the quantities in a table."""

import re
from functools import cache, lru_cache

from nitrofmu.inputs.tables.cells import unaccented
from nitrofmu.model.chemistry import MEASURES
from nitrofmu.model.components import shared_components

TIME = "time"
# How well a heading fits a name; the lowest wins.
EXACT, FOLDED, USUAL, LOOSE = range(4)

# The spellings of components and measures are in fmus/components.yaml.
_USUAL = {
    "Q": "flow flowrate flows inflow débit debiet durchfluss menge wassermenge abwassermenge volumenstrom caudal vazão "
    "portata flöde virtaama przepływ debi расход 流量 水量 量 유량 량",
    "temperature": "t temp temperatur temperatuur temperatura watertemperature watertemp wassertemperatur "
    "abwassertemperatur lämpötila температура 温度 水温 온도 수온",
    "MLSS": "mixedliquorsuspendedsolids",
    "volume": "v tankvolume",
    "aerated_hours": "aerated aeratedtime aerationtime aerationhours aerobictime",
    "SRT": "sludgeage",
    "load": "bvn nload nitrogenload tknload volumetricload",
    "COD/TKN": "codpertkn codtknratio",
    "rate": "measured measuredrate nitrificationrate",
    "pH": "phvalue",
    "OUR": "oxygenuptakerate respirationrate",
    "NUR": "nitrateuptakerate",
}
_INFLUENT = ("in", "inf", "infl", "influent", "inlet", "feed")
_EFFLUENT = ("out", "eff", "effl", "effluent", "outlet")
_SIDES = {"in": _INFLUENT, "influent": _INFLUENT, "out": _EFFLUENT, "effluent": _EFFLUENT}


@lru_cache(maxsize=4096)  # each heading meets each spelling
def folded(text: str) -> str:
    """`NH₄-N` and `nh4 n` are both `nh4n`."""
    return re.sub(r"[\W_]", "", unaccented(text))


@cache
def _usual() -> dict[str, list[str]]:
    declared = {name: item.spellings for name, item in shared_components().items()}
    declared |= {name: tuple(item.spellings) for name, item in MEASURES.items()}
    chemical = {name: [folded(word) for word in words] for name, words in declared.items() if words}
    return chemical | {name: [folded(word) for word in words.split()] for name, words in _USUAL.items()}


@cache
def spellings(name: str) -> dict[str, int]:
    """The folded headings that mean this name, each with its rank."""
    owner, _, own = name.rpartition(".")
    if not owner and name.endswith(("_in", "_out")):
        own, _, owner = name.rpartition("_")
    loose = shared_components()[own].loose_spellings if own in shared_components() else ()
    plain = dict.fromkeys(map(folded, loose), LOOSE) | dict.fromkeys(_usual().get(own, ()), USUAL)
    plain[folded(own)] = USUAL
    sides = _SIDES.get(owner, (folded(owner),)) if owner else ()
    sided = {text: rank for word, rank in plain.items() for side in sides for text in (side + word, word + side)}
    return sided | ({} if owner else plain) | {folded(name): FOLDED}


def is_known(text: str) -> bool:
    """A quantity that some part of nitrofmu reads."""
    return any(folded(text) in spellings(name) for name in _usual())
