"""What a single cell looks like: a number, a date, a gap or words."""

import re
import unicodedata


def unaccented(text: str) -> str:
    """Lower case without accents; subscripts and full-width digits become plain ones."""
    return "".join(c for c in unicodedata.normalize("NFKD", text).casefold() if not unicodedata.combining(c))


MONTHS = {
    unaccented(name): number
    for number, names in enumerate(
        [
            "jan january januar januari janv janvier ene enero gen gennaio janeiro sty янв января январь",
            "feb february februar februari fevr fevrier febrero febbraio fev fevereiro lut фев февраля февраль",
            "mar march marz maerz mrz mrt maart mars marts marzo marco мар марта март",
            "apr april avr avril abr abril aprile kwi апр апреля апрель",
            "may mai mei mayo mag maggio maio maj мая май",
            "jun june juni juin junio giu giugno junho cze июн июня июнь",
            "jul july juli juil juillet julio lug luglio julho lip июл июля июль",
            "aug august augusti augustus aout ago agosto sie авг августа август",
            "sep sept september septembre septiembre set settembre setembro wrz сен сентября сентябрь",
            "oct october okt oktober octobre octubre ott ottobre out outubro paz окт октября октябрь",
            "nov november novembre noviembre novembro lis ноя ноября ноябрь",
            "dec december dez dezember decembre des dic diciembre dicembre dezembro gru дек декабря декабрь",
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
_CLOCK = r"\d+:\d\d(:\d\d([.,]\d+)?)?( ?[ap]\.? ?m\.?)?( ?[a-z]{0,4}( ?[-+–] ?[\d:]+)?)?|\d\d?(h\d\d| ?[ap]m)"
_ORDINAL = r"\d\d?(st|nd|rd|th)?"
_DAY = (
    r"\d{1,4}[-/.]\d\d?[-/.]\d{1,4}|(19|20)\d\d[-/](w?\d\d(-\d)?|\d{3})|\d\d?/(19|20)\d\d|(19|20)\d{6}(?=[ T_]\d)"
    rf"|([a-z]+,? )?({_ORDINAL}[-/. ]*(de )?)?({'|'.join(MONTHS)})[-/. ]*(de |{_ORDINAL},? )?\d{{2,4}}"
)
_MOMENT = (  # compiled at its first use, which most runs never reach
    rf"(?i)({_DAY})(,?[ T_:-]+({_CLOCK}|\d\d?([.h-]?\d\d){{0,2}} ?(h|z|uhr)?))?|({_CLOCK})( ({_DAY}))?"
    rf"|\d{{4}} ?(年|{unaccented('년')}) ?\d.*"
)
_LONGEST_VALUE = 60


def is_gap(cell: str) -> bool:
    return len(cell) < _LONGEST_VALUE and _GAPS.fullmatch(cell.strip()) is not None


def is_number(cell: str) -> bool:
    return len(cell) < _LONGEST_VALUE and _NUMBER.fullmatch(cell.strip()) is not None


def is_value(cell: str) -> bool:
    """A number, a date or a clock time."""
    return is_number(cell) or (
        len(cell) < _LONGEST_VALUE
        and re.fullmatch(_MOMENT, cell.strip() if cell.isascii() else unaccented(cell).strip()) is not None
    )


def is_words(cell: str) -> bool:
    return not is_value(cell) and not is_gap(cell)


def number_text(value: float) -> str:
    """A stored number as a cell's text. A fourth decimal keeps 1.234 from being taken for thousands."""
    text = repr(value).removesuffix(".0")
    return text + "0" if text[-4:-3] == "." else text


def shown(cell: str) -> str:
    """A cell as a message quotes it."""
    return "'" + "".join(c if c.isprintable() else " " for c in cell.strip()[:_LONGEST_VALUE]) + "'"


def listed(items: list[str], most: int = 12) -> str:
    return ", ".join(items[:most]) + (f" and {len(items) - most:,} more" if len(items) > most else "")
