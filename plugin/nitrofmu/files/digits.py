"""Numbers as text, many at once. A year of results has ten million, and Python's formatting takes seconds over them.

Each number becomes four 8-byte words: its sign and leading zeros, its whole part, its fraction, and its exponent. The
bytes that it does not need are zero, and are dropped at the end.
"""

from collections.abc import Iterable, Sequence

import numpy as np

_WORD = np.dtype("<u8")
_DIGITS, _FARTHEST = 8, 290  # the exponent beyond which scaling could overflow
_EXPONENTS = range(-_FARTHEST, _FARTHEST + 1)


def _words(texts: Iterable[bytes]) -> np.ndarray:
    return np.array(list(texts), "S8").view(_WORD)


def _is_plain(exponent: int) -> bool:
    return -4 <= exponent < _DIGITS


_PAIRS = np.array([b"%02d" % number for number in range(100)])
_FOURS = np.char.add(_PAIRS[:, None], _PAIRS).ravel().astype("S8").view(_WORD)  # 0000 to 9999
_TRIMMED = np.char.rstrip(_FOURS.view("S8"), b"0").astype("S8").view(_WORD)
_SCALES = np.array([float(f"1e{_DIGITS - 1 - exponent}") for exponent in _EXPONENTS])
_WHOLE = _words(b"\xff" * (exponent + 1 if _is_plain(exponent) else 1) for exponent in _EXPONENTS)
_LEADS = _words(b",\0" + (b"0." + b"0" * (-1 - exponent) if -4 <= exponent < 0 else b"") for exponent in _EXPONENTS)
_TAILS = _words(b"" if _is_plain(exponent) else b"e%+03d" % exponent for exponent in _EXPONENTS)
_POINTS = _words(b"" if -4 <= exponent < 0 else b"." for exponent in _EXPONENTS)
_MINUS, _HALF = _words([b"\0-"])[0], np.uint64(32)


def csv_lines(starts: Sequence[str], numbers: np.ndarray, ends: Sequence[str]) -> bytes:
    """A line for each row: its start, then a comma and `%.8g` for each number, then its end."""
    size = np.abs(numbers)
    with np.errstate(divide="ignore"):
        exponents = np.floor(np.log10(np.where(size == 0, 1.0, size)))
    is_usual = np.abs(exponents) < _FARTHEST
    cells = _cells(np.where(is_usual, numbers, 0.0), np.where(is_usual, exponents, 0).astype(np.intp) + _FARTHEST)
    if not is_usual.all():
        texts = [b",%.8g" % number for number in numbers[~is_usual].tolist()]
        cells[~is_usual] = np.array(texts, "S32").view(_WORD).reshape(-1, 4)
    parts = np.array(starts, "S"), cells, np.array(ends, "S")
    return np.hstack([part.view(np.uint8).reshape(len(starts), -1) for part in parts]).tobytes().translate(None, b"\0")


def _cells(numbers: np.ndarray, places: np.ndarray) -> np.ndarray:
    """`places` are those of their exponents in the tables."""
    digits = np.rint(np.abs(numbers) * _SCALES[places]).astype(np.int32)
    carried = digits >= 10**_DIGITS
    digits[carried] //= 10
    places = places + carried
    high = digits // 10_000
    low = digits - 10_000 * high
    first, whole = _FOURS[high], _WHOLE[places]
    fraction = np.where(low == 0, _TRIMMED[high], first | _TRIMMED[low] << _HALF) & ~whole
    cells = np.empty((*numbers.shape, 4), _WORD)
    cells[..., 0] = _LEADS[places] | np.signbit(numbers) * _MINUS
    cells[..., 1] = (first | _FOURS[low] << _HALF) & whole
    cells[..., 2] = fraction | _POINTS[places] * (fraction != 0)
    cells[..., 3] = _TAILS[places]
    return cells
