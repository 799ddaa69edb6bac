"""Matrices as computer algebra systems print them, rewritten as nested lists of field elements."""

import re
from typing import Any

from qsim_codes.algebra.fields._field import Field, field
from qsim_codes.algebra.fields._modulus import renumbering
from qsim_codes.formats.code_files import _content as content
from qsim_codes.formats.code_files._content import Damaged
from qsim_codes.formats.code_files._lines import Line, is_number, words

# Entries written as powers of a field's generator: Magma's w^2, and GAP's Z(4)^2.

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


_COLUMNS = re.compile(r"columns? (\d{1,7})(?: (?:through|and|to) (\d{1,7}))?:?", re.IGNORECASE)
_R_COLUMNS = re.compile(r"(?=\[,(\d{1,7})\])(?:\[,(\d{1,7})\]\s*+)++")
_R_ROW = re.compile(r"^\[\d{1,7},\]")
_DOT = re.compile(r"(?<![^\s,;])\.(?![^\s,;])")
_GAP = r"(?:\s++|(?:%|#|//).*+)*+"
_SIZED = re.compile(
    rf"\b[KR]?Matrix(?:Space)?\({_GAP}(?:(GF\([\d^]{{1,9}}\))|[A-Za-z]\w{{0,20}}){_GAP},{_GAP}"
    rf"(?:(\d{{1,7}}){_GAP},{_GAP})?(\d{{1,7}}){_GAP}(?:,|\){_GAP}!){_GAP}\[([^][]*+)\]",
    re.IGNORECASE,
)


def with_nested_lists(text: str) -> str:
    """Magma's and Sage's Matrix(GF(2), 3, 7, [...]) with brackets around each row, on the same lines."""

    def nested(found: re.Match[str]) -> str:
        width, cells = int(found[3]), found[4].split(",")
        height = int(found[2] or len(cells) // max(width, 1))
        reason = None
        if not found[2] and ":=" not in text[max(found.start() - 20, 0) : found.start()]:
            reason = "one size counts columns in Magma, but rows in Sage. Give the numbers of both."
        elif len(cells) != height * width:
            reason = (
                f"a {height} by {width} matrix has {height * width} entries, but this list has {len(cells)}."
            )
        if reason:
            raise Damaged(text.count("\n", 0, found.start()) + 1, reason)
        rows = ",".join(f"[{','.join(cells[at : at + width])}]" for at in range(0, len(cells), width))
        breaks = "\n" * text.count("\n", found.start(), found.start(4))
        return f"Matrix({found[1] + ',' if found[1] else ''}[{breaks}{rows}]"

    return _SIZED.sub(nested, text)


def with_zeros(lines: list[Line]) -> list[Line]:
    """GAP's Display prints a dot for zero."""
    return [
        line._replace(text=_DOT.sub("0", line.text)) if re.fullmatch(r"[\d\s.,;]++", line.text) else line
        for line in lines
    ]


def with_whole_rows(lines: list[Line]) -> list[Line]:
    """Join the blocks of columns in which a wide matrix is printed."""
    joined: list[Line] = []
    at = reached = height = 0
    while at < len(lines):
        line, at = lines[at], at + 1
        if not (heading := _COLUMNS.fullmatch(line.text) or _R_COLUMNS.fullmatch(line.text)):
            joined.append(line)
            reached = 0
            continue
        first, last = int(heading[1]), int(heading[2] or heading[1])
        block = _block(lines, at, last - first + 1)
        at += len(block)
        if first == 1:
            height = len(block)
            joined += [row._replace(follows_blank=row.follows_blank or row is block[0]) for row in block]
        elif first != reached + 1 or len(block) != height:
            raise Damaged(
                line.number,
                f"this block has {len(block)} rows from column {first} on, but {height} rows from column "
                f"{reached + 1} on should come next. Is part of the matrix missing?",
            )
        else:
            for index, row in enumerate(block, len(joined) - height):
                joined[index] = joined[index]._replace(text=f"{joined[index].text} {row.text}")
        reached = last
    return joined


def _block(lines: list[Line], start: int, width: int) -> list[Line]:
    block = []
    for at in range(start, len(lines)):
        cells = words(_R_ROW.sub("", lines[at].text))
        if not cells or not is_number(cells[0]):
            break
        if len(cells) != width:
            raise Damaged(
                lines[at].number, f"this row has {len(cells)} entries, but its heading has {width}."
            )
        block.append(lines[at]._replace(text=" ".join(cells)))
    if not block:
        raise Damaged(lines[start - 1].number, "no rows follow this heading. Was the file cut short?")
    return block
