"""Matrices as MATLAB, Octave, R, GAP, Magma and Sage print them, brought to plain rows."""

import re

from qsim_codes.formats.code_files._content import Damaged
from qsim_codes.formats.code_files._lines import Line, is_number, words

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
