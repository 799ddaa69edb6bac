"""Entries written as powers of a field's generator: Magma's w^2, and GAP's Z(4)^2."""

import re
from typing import Any

from qsim_codes.algebra._field import Field, field
from qsim_codes.algebra._modulus import renumbering
from qsim_codes.formats.code_files import _content as content
from qsim_codes.formats.code_files._content import Damaged
from qsim_codes.formats.code_files._lines import Line, words

_ORDER = r"\((\d{1,7})(?:\^(\d{1,2}))?\)"
_POWER = re.compile(
    rf"(?<![\w^.*+<-])(?:(0\*)?[Zz]{_ORDER}|[w\N{{GREEK SMALL LETTER OMEGA}}])(?:\^(\d{{1,7}}))?(?![\w^.*+])"
)
_FIELD = re.compile(rf"(?:GF|FiniteField){_ORDER}(?!-)", re.IGNORECASE)  # Not GF(2)-additive.
_UNNAMED = re.compile(r"(?<![\w.])[$FK]\.1\b")


def with_named_generator(text: str) -> str:
    """Magma prints $.1 or F.1 for a generator that was given no name."""
    return _UNNAMED.sub("w", text) if ".1" in text else text


def has_powers(line: Line) -> bool:
    if not _POWER.search(line.text):
        return False
    row = _POWER.sub("0", line.text[max(line.text.find("["), 0) :])
    return bool(re.fullmatch(r"[][\d\s,;|)\"]++", row)) and (len(words(row)) > 2 or "[" in row)


def stated_field(lines: list[Line], raw: list[str], q: int | None) -> Field:
    """The field that the file or q names. A bare w is in GF(4), as in tables of qubit codes."""
    for number, text in enumerate(raw[:50], 1):
        if found := _FIELD.search(text[:200]):
            order = int(found[1]) ** int(found[2] or 1)
            content.require_order(order, q, number)
            return field(order)
    powers = (found for line in lines if has_powers(line) for found in _POWER.finditer(line.text))
    return field(q or max(int(found[2] or 4) ** int(found[3] or 1) for found in powers))


def with_numbers(line: Line, over: Field, modulus: Any) -> Line:
    """Each power as the integer that stands for it. w is a root of the modulus, by default Conway's."""
    root = over.p if modulus is None else renumbering(over, modulus)[over.p]

    def number(found: re.Match[str]) -> str:
        exponent = int(found[4] or 1)
        if found[2] and over.contains(own := field(int(found[2]) ** int(found[3] or 1))):
            return "0" if found[1] else str(over.embed(own.exp(exponent), own))
        if found[2] or over.m == 1 or exponent >= over.q - 1:
            raise Damaged(line.number, f"{found[0]} is not how an element of {over} is written. Give q.")
        return str(over.power(root, exponent))

    for integer in map(int, re.findall(r"\d{1,9}", _POWER.sub("", line.text[max(line.text.find("["), 0) :]))):
        if integer >= over.p:
            raise Damaged(line.number, f"{integer} stands among powers, but is not in GF({over.p}). Give q.")
    return line._replace(text=_POWER.sub(number, line.text))
