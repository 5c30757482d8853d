"""The usual spellings of the quantities in a table."""

import re
from functools import cache

from nitrofmu.inputs.tables.cells import unaccented

TIME = "time"
# How well a heading fits a name; the lowest wins.
EXACT, FOLDED, USUAL, LOOSE = range(4)

DATE_WORDS = {"date", "datum", "fecha", "sampledate", "samplingdate"}
STAMP_WORDS = {"datetime", "dateandtime", "timestamp", "datumzeit", "datumtijd", "zeitstempel", "epoch", "unixtime"}
TIME_WORDS = {"time", "t", "zeit", "uhrzeit", "tijd", "temps", "heure", "tiempo", "hora", "clock", "xvalue"}
ELAPSED_WORDS = {"elapsed", "elapsedtime", "timeelapsed", "runtime", "duration"}
PERIOD_WORDS = {"day", "days", "hour", "hours", "minute", "minutes", "second", "seconds"}
ALL_TIME_WORDS = DATE_WORDS | STAMP_WORDS | TIME_WORDS | ELAPSED_WORDS | PERIOD_WORDS

_USUAL = {
    "Q": "flow flowrate inflow debit debiet durchfluss caudal",
    "temperature": "t temp temperatur temperatuur watertemperature watertemp",
    "S_O": "do o2 so2 oxygen dissolvedoxygen sauerstoff",
    "S_NH": "nh4 nh4n nnh4 nh3n nh nhx snh4 snhx tan ammonium ammoniumn ammonia ammonian ammoniumnitrogen "
    "ammonianitrogen",
    "S_NO2": "no2 no2n nno2 nitrite nitriten nitritenitrogen nitrit",
    "S_NO3": "sno no3 no3n nno3 nitrate nitraten nitratenitrogen nitrat",
    "S_N2": "n2",
    "S_UREA": "urea urean",
    "S_ALK": "alk alkalinity totalalkalinity",
    "X_BH": "xh xoho",
    "X_BA": "xa xano",
    "COD": "tcod codt codtot codtotal totalcod csb czv dco dqo",
    "BOD5": "bod cbod cbod5 bsb5 bzv dbo5",
    "TKN": "ntk nkj kjn kjeldahl kjeldahln kjeldahlnitrogen totalkjeldahlnitrogen",
    "TN": "ntot ntotal totaln totalnitrogen nges",
    "TSS": "suspendedsolids totalsuspendedsolids",
    "MLSS": "mixedliquorsuspendedsolids",
    "VSS": "mlvss volatilesuspendedsolids",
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
_LOOSE = {"S_NO3": "nox noxn snox", "S_NH": "nh3"}
_INFLUENT = ("in", "inf", "infl", "influent", "inlet", "feed")
_EFFLUENT = ("out", "eff", "effl", "effluent", "outlet")
_SIDES = {"in": _INFLUENT, "influent": _INFLUENT, "out": _EFFLUENT, "effluent": _EFFLUENT}


def folded(text: str) -> str:
    """`NH₄-N` and `nh4 n` are both `nh4n`."""
    return re.sub(r"[\W_]", "", unaccented(text))


@cache
def spellings(name: str, as_influent: bool = False) -> dict[str, int]:
    """The folded headings that mean this name, each with its rank."""
    owner, _, own = name.rpartition(".")
    if not owner and name.endswith(("_in", "_out")):
        own, _, owner = name.rpartition("_")
    plain = dict.fromkeys(_LOOSE.get(own, "").split(), LOOSE) | dict.fromkeys(_USUAL.get(own, "").split(), USUAL)
    plain[folded(own)] = USUAL
    sides = _SIDES.get(owner, (folded(owner),)) if owner else _INFLUENT if as_influent else ()
    sided = {
        text: rank if owner else rank + LOOSE
        for word, rank in plain.items()
        for side in sides
        for text in (side + word, word + side)
        if word != "t" or side in ("in", "out") or owner
    }
    return sided | ({} if owner else plain) | {folded(name): FOLDED}


def is_known(text: str) -> bool:
    """A quantity that some part of nitrofmu reads."""
    return any(folded(text) in spellings(name) for name in _USUAL)
