"""What a single cell looks like: a number, a date, a gap or words."""

import re
import unicodedata

MONTHS = {
    name: number
    for number, names in enumerate(
        [
            "jan january januar januari janv janvier ene enero",
            "feb february februar februari fevr fevrier febrero",
            "mar march marz mrz mrt maart mars marzo",
            "apr april avr avril abr abril",
            "may mai mei mayo",
            "jun june juni juin junio",
            "jul july juli juil juillet julio",
            "aug august augustus aout ago agosto",
            "sep sept september septembre septiembre",
            "oct october okt oktober octobre octubre",
            "nov november novembre noviembre",
            "dec december dez dezember decembre dic diciembre",
        ],
        1,
    )
    for name in names.split()
}
_GAPS = re.compile(
    r"|[-–—?*/.x]+|n[./]?[admvn]\.?|-?nan|nat|null|none|missing|invalid|err(or)?|bad( input)?|no ?data|no sample"
    r"|not (measured|sampled|detected)|i/o timeout|comm fail|calc failed|scan off|shutdown|offline|bdl"
    r"|#[\w/ ]+[!?]?|#+|[<>≤≥]=? ?([\d.,]+(e-?\d+)?|lo[dq]|dl)",
    re.IGNORECASE,
)
_NUMBER = re.compile(r"[-+−]?(\d+([.,'’\s]\d{3})*([.,]\d+|\.)?|[.,]\d+)([eE][-+]?\d+)?")
_CLOCK = r"\d+:\d\d(:\d\d([.,]\d+)?)?( ?[ap]\.?m\.?)?( ?[a-z]{0,4}([-+][\d:]+)?)?"
_DAY = (
    r"\d{1,4}[-/.]\d\d?[-/.]\d{1,4}"
    rf"|([a-z]+,? )?(\d\d?[-/. ]*)?({'|'.join(MONTHS)})[-/. ]*(\d\d?,? )?\d{{2,4}}"
)
_MOMENT = re.compile(rf"({_DAY})(,?[ T_]+{_CLOCK})?|{_CLOCK}", re.IGNORECASE)
_LONGEST_VALUE = 60


def is_gap(cell: str) -> bool:
    return len(cell) < _LONGEST_VALUE and _GAPS.fullmatch(cell.strip()) is not None


def is_number(cell: str) -> bool:
    return len(cell) < _LONGEST_VALUE and _NUMBER.fullmatch(cell.strip()) is not None


def is_value(cell: str) -> bool:
    """A number, a date or a clock time."""
    return is_number(cell) or (len(cell) < _LONGEST_VALUE and _MOMENT.fullmatch(cell.strip()) is not None)


def is_words(cell: str) -> bool:
    return not is_value(cell) and not is_gap(cell)


def unaccented(text: str) -> str:
    """Lower case without accents; subscripts and full-width digits become plain ones."""
    return "".join(c for c in unicodedata.normalize("NFKD", text).casefold() if not unicodedata.combining(c))


def shown(cell: str) -> str:
    """A cell as a message quotes it."""
    return "'" + "".join(c if c.isprintable() else " " for c in cell.strip()[:_LONGEST_VALUE]) + "'"


def listed(items: list[str], most: int = 12) -> str:
    return ", ".join(items[:most]) + (f" and {len(items) - most:,} more" if len(items) > most else "")
