"""Numbers as spreadsheets write them, read only where they have one meaning."""

import math
import re
from collections.abc import Callable, Iterable
from decimal import Decimal

MAX_COUNT_DIGITS = 30

_GROUPED = re.compile(r"[1-9][0-9]{0,2}([.,'\u2019\s])[0-9]{3}(?:\1[0-9]{3})*(?:(?!\1)[.,]([0-9]+))?")
_EITHER = re.compile(r"[1-9][0-9]{0,2}([.,])[0-9]{3}")  # A thousand times more in some countries.
_SCIENTIFIC = re.compile(r"[0-9]+(?:[.,][0-9]+)?[eE]\+?[0-9]{1,2}")

Mark = Callable[[], str | None]
"""Gives the file's decimal mark, if it shows one. Finding it takes a pass over the file."""


def decimal_mark(numbers: Iterable[str]) -> str | None:
    """The one mark that these numbers are seen to use before their fractions."""
    clear = (text for text in numbers if not _EITHER.fullmatch(text))
    marks = {
        hit[1] for text in clear if (hit := re.search(r"([.,])[0-9]+$", text)) and text.count(hit[1]) == 1
    }
    return marks.pop() if len(marks) == 1 else None


def count(text: str, name: str, mark: Mark) -> int:
    if text.isascii() and text.isdigit() and len(text) <= MAX_COUNT_DIGITS:
        return int(text)
    plain, value = text.removeprefix("+"), None
    if either := _EITHER.fullmatch(plain):
        if mark() not in (None, either[1]):
            value = Decimal(_ungrouped(plain))
    elif _SCIENTIFIC.fullmatch(plain) or re.fullmatch(r"[0-9]+([.,]0+)?", plain := _ungrouped(plain)):
        value = Decimal(plain.replace(",", "."))
    if value is None or value >= 10**MAX_COUNT_DIGITS or value != int(value):
        raise ValueError(
            f"{name} must be a whole number in plain digits, at most {MAX_COUNT_DIGITS} of them, "
            f"not {text!r:.60}"
        )
    return int(value)


def looks_rounded(text: str) -> bool:
    """Whether a count is like 1.23457E+11, whose last digits a spreadsheet has dropped."""
    if not _SCIENTIFIC.fullmatch(text):
        return False
    _, digits, exponent = Decimal(text.replace(",", ".")).as_tuple()
    return int(exponent) > 0 and any(digits[2:])


def seconds(text: str, mark: Mark) -> float:
    either = _EITHER.fullmatch(text)
    is_fraction = either and (either[1] == "." or mark() != ".")
    try:
        value = float((text if is_fraction else _ungrouped(text)).replace(",", "."))
    except ValueError:
        value = math.nan
    if not 0 <= value < math.inf:
        raise ValueError(f"seconds must be a number of at least 0, not {text!r:.60}")
    return value


def _ungrouped(text: str) -> str:
    return text.replace(grouped[1], "") if (grouped := _GROUPED.fullmatch(text)) else text
