"""Matrices written out in full: plain text, CSV, nested lists, printed arrays and the code tables' rows."""

import re
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from qsim_codes.algebra._gf2 import Matrix
from qsim_codes.algebra.fields._field import Field
from qsim_codes.algebra.fields._field import field as finite_field
from qsim_codes.formats._readings import Reading
from qsim_codes.formats._text import MAX_DEPTH
from qsim_codes.formats.code_files import _content as content
from qsim_codes.formats.code_files import _printed
from qsim_codes.formats.code_files._content import Content, Damaged, PauliLabel
from qsim_codes.formats.code_files._headings import (
    PARAMETERS,
    hint_above,
    is_title,
    is_z_first,
    opens_rows,
    require_no_other_field,
    require_x_before_z,
    unlabelled,
    without_title,
)
from qsim_codes.formats.code_files._lines import Line, is_number, numbers, require_no_holes, words

_WRAPPING = re.compile(
    r"GF\([\d^]{1,9}\),|\*\s?(?:Z\(2\)(?:\^0)?|One\(GF\(2\)\))|\b[A-Za-z_][\w.]{0,40}\(|\)|(?<=;) ?\.\.\.$"
    r"|\b(?:dtype|order|shape)\s?=\s?(?:\([^)]{0,40}\)|[\w.^'\"<>]++)",
    re.IGNORECASE,
)
_ORDER = re.compile(r"(?:(?:\]|^),?\s?order\s?=\s?|Matrix\(GF\()(\d{1,7})(?:\^(\d{1,2}))?\)", re.IGNORECASE)
_GENERATOR = re.compile(r"(?i:generator matrix|^# name: (?-i:G)$)|^G ?:?[=:]", re.MULTILINE)


@dataclass
class _Rows:
    """One matrix as it is met. ``bars`` has the place of each row's | mark, or -1."""

    label: str | None = None
    lines: list[int] = field(default_factory=list)
    cells: list[list[str]] = field(default_factory=list)
    bars: list[int] = field(default_factory=list)
    gaps: list[int] = field(default_factory=list)

    def add(self, line: int, text: str, follows_blank: bool = False) -> None:
        halves = [words(half) for half in text.split("|")]
        if len(halves) > 2:
            raise Damaged(line, "a row has at most one | mark, between its X and Z parts.")
        if all(len(half) == 1 and re.fullmatch("[01]+", half[0]) for half in halves):  # Bits with no spaces.
            halves = [list(half[0]) for half in halves]
        self.gaps += [len(self.lines)] * (follows_blank and bool(self.lines))
        self.lines.append(line)
        self.cells.append([cell for half in halves for cell in half])
        self.bars.append(len(halves[0]) if len(halves) == 2 else -1)


def has_brackets(lines: list[Line]) -> bool:
    return any(opens_rows(unlabelled(line.text)[1]) and not _is_heading(line, lines) for line in lines[:50])


def _is_heading(line: Line, lines: list[Line]) -> bool:
    """A line such as "[[7,1,3]] Steane code", above the rows."""
    if line is lines[-1]:
        return False
    text = unlabelled(line.text)[1]
    if PARAMETERS.fullmatch(text):
        return text.count(",") == 2 and text.startswith("[[")
    prose = _WRAPPING.sub(" ", text)
    return bool(re.search(r"[A-Za-z]{2}|[Xx] ?\| ?[Zz]", re.sub("(?i)true|false", "", prose))) and is_title(
        line.text
    )


def _stated_order(lines: list[Line], q: int | None) -> int | None:
    """That of a printed galois array, which must agree with any other and with q."""
    for line in lines:
        if declared := _ORDER.search(line.text[-100:]) or _ORDER.search(line.text[:100]):
            order = int(declared[1]) ** int(declared[2] or 1)
            if q not in (None, order):
                raise Damaged(line.number, f"this matrix is over GF({order}), but q or another says GF({q}).")
            q = order
    return q


def parse(lines: list[Line], raw: list[str], q: int | None, modulus: Any = None) -> Content:
    """``raw`` has all of the file's lines, with their comments."""
    lines, top = (
        _printed.with_whole_rows(_printed.with_zeros(lines)),
        "\n".join(row[:200] for row in raw[:50]),
    )
    if not any(map(_printed.has_powers, lines)):
        return replace(_of_numbers(lines, raw, q), is_generator=bool(_GENERATOR.search(top)))
    over = _printed.stated_field(lines, raw, q)
    lines = [
        _printed.with_numbers(line, over, modulus) if _printed.has_powers(line) else line for line in lines
    ]
    found = _of_numbers(lines, raw, over.q)
    if (
        over.q == 4 and q is None and len(found.matrices) == 1
    ):  # Magma's heading says which kind of code it is.
        said = {"additive": "additive code|quantum code", "linear": r"(?<!\)-)linear code"}
        spans = tuple(span for span, phrase in said.items() if re.search(phrase, top, re.IGNORECASE))
        found.spans = spans or tuple(said)
    return replace(found, is_generator=bool(_GENERATOR.search(top)), is_converted=over.m > 1)


def _of_numbers(lines: list[Line], raw: list[str], q: int | None) -> Content:
    require_x_before_z(lines)
    if (q := _stated_order(lines, q)) is None:
        require_no_other_field(raw)
    over = finite_field(q or 2)
    found = [
        rows for rows in (_bracketed(lines) if has_brackets(lines) else _plain(lines, over)) if rows.lines
    ]
    if not found:
        raise Damaged(
            lines[0].number, "no matrix and no Pauli strings were found. The manual lists the formats."
        )
    if len(found) > 2:
        raise Damaged(found[2].lines[0], "a third matrix starts here, but a code has one, or hx and hz.")
    first = PauliLabel(found[0].label, hint_above(raw, 0, found[0].lines[0]))
    if len(found) == 2:
        second = PauliLabel(found[1].label, hint_above(raw, found[0].lines[-1], found[1].lines[0]))
        return Content(
            over, [_matrix(rows, q) for rows in (found[::-1] if is_z_first(first, second) else found)]
        )
    [rows] = found
    matrix = _matrix(rows, q)
    if max(rows.bars) >= 0:
        for line, bar in zip(rows.lines, rows.bars, strict=True):
            if 2 * bar != matrix.shape[1]:
                raise Damaged(line, "a | mark must stand in the middle of each row, between X and Z.")
        return Content(over, readings=[Reading(over, (matrix,), {})])
    if len(rows.gaps) != 1:
        return Content(over, [matrix], side=first)
    [gap] = rows.gaps
    second = PauliLabel(None, hint_above(raw, *rows.lines[gap - 1 : gap + 1]))
    pair = [matrix[:gap], matrix[gap:]]
    if {first.hint, second.hint} == {"X", "Z"}:
        return Content(over, pair[::-1] if is_z_first(first, second) else pair)
    return Content(over, [matrix], pair=pair[::-1] if first.label == "Z" else pair, side=first)


def _plain(lines: list[Line], over: Field) -> list[_Rows]:
    sections: list[tuple[str | None, list[Line]]] = [(None, [])]
    for line in lines:
        label, rest = unlabelled(line.text)
        sections += [(label, [])] * (label is not None)
        sections[-1][1].extend([line._replace(text=rest)] * bool(rest.strip(",; \t")))
    found = []
    for label, whole in sections:
        own, rows = without_title(whole), _Rows(label)
        own = _without_numbering(own, whole[: len(whole) - len(own)], over)
        require_no_holes(own, "0")
        for line in own:
            parts = line.text.split(";")
            is_matlab = len(parts) > 1 and len(parts[0].split()) > 1
            for part in filter(words, parts if is_matlab else [line.text]):
                rows.add(line.number, part, line.follows_blank)
        found.append(rows)
    return found


def _without_numbering(lines: list[Line], titles: list[Line], over: Field) -> list[Line]:
    """Without a line that gives the size, or a data frame's numbers of columns and of rows."""
    header = words(lines[0].text) if len(lines) > 1 else []
    if header and header == [str(len(lines) - 1), str(width := len(words(lines[1].text)))] and width > 2:
        return lines[1:]
    if len(header) > over.q and header == [str(number) for number in range(len(header))]:
        titles, lines = lines[:1], lines[1:]
    if not titles or not lines or len(words(titles[-1].text)) != len(words(lines[0].text)) - 1:
        return lines
    cells = [words(line.text) for line in lines]
    firsts = [float(row[0]) if row and row[0][-1].isdigit() and is_number(row[0]) else -1 for row in cells]
    base = int(firsts[0] == 1)  # R counts from 1.
    is_numbered = firsts == list(range(base, base + len(cells)))
    marks = (",", ";", '""', '"V1"') if base else (",", ";", '"', "0")
    if is_numbered and (titles[-1].text.startswith(marks) or len(lines) + base > over.q):
        return [line._replace(text=" ".join(row[1:])) for line, row in zip(lines, cells, strict=True)]
    return lines


def _bracketed(lines: list[Line]) -> list[_Rows]:
    """A row is an innermost pair of brackets, and a matrix is what the next pair holds."""
    found, depth = [_Rows()], 0
    row: list[tuple[int, str]] | None = None
    for line in lines:
        text = line.text
        if depth == 0:
            label, text = unlabelled(text)
            found += [_Rows(label)] * (label is not None)
            if not found[-1].lines and (_is_heading(line, lines) or not opens_rows(text)):
                if text and not (_is_heading(line, lines) or is_title(text)):
                    raise Damaged(line.number, "this row has no brackets around it alone, as the others do.")
                continue
        for piece in filter(None, re.split(r"([\[\]])", _WRAPPING.sub(" ", text))):
            if piece == "[":
                if row is not None and any(words(part) for _, part in row):
                    raise Damaged(line.number, "a bracket opens inside a row. Is a ] missing before it?")
                depth, row = depth + 1, []
                if depth > MAX_DEPTH:
                    raise Damaged(
                        line.number, f"its brackets are nested past the limit of {MAX_DEPTH} levels."
                    )
            elif piece == "]":
                if depth == 0:
                    raise Damaged(line.number, "this ] closes no bracket.")
                if row is None or (depth == 1 and _is_matlab(row)):
                    _add_matlab_rows(found[-1], row or [])
                    found += [_Rows()] * bool(found[-1].lines)
                elif row:
                    found[-1].add(
                        row[0][0], " ".join(part for _, part in row).replace(";", " "), line.follows_blank
                    )
                depth, row = depth - 1, None
            elif row is not None:
                row.append((line.number, piece.replace("\t", " ")))
            elif words(piece):
                numbers(line.number, words(piece))
                raise Damaged(line.number, f"{piece.strip()[:30]!r} stands outside any row's brackets.")
    if depth:
        raise Damaged(lines[-1].number, "a bracket is never closed. Was the file cut short?")
    return found


def _is_matlab(row: list[tuple[int, str]]) -> bool:
    """One pair of brackets around all the rows, which end at semicolons or with their lines."""
    return len(row) > 1 or any(
        len(words(part.replace(",", " "))) > 1 for _, text in row if ";" in text for part in text.split(";")
    )


def _add_matlab_rows(rows: _Rows, pieces: list[tuple[int, str]]) -> None:
    for line, text in pieces:
        for part in text.split(";"):
            if words(part):
                rows.add(line, part)


def _matrix(rows: _Rows, q: int | None) -> Matrix:
    widths = np.array([len(cells) for cells in rows.cells])
    width = int(np.median(widths[: len(widths) - 1 + len(widths) % 2]))
    entries = []
    for index, (line, cells) in enumerate(zip(rows.lines, rows.cells, strict=True)):
        values = numbers(line, cells)
        if len(values) != width:
            raise Damaged(line, f"this row has {len(values)} entries, but others have {width}.")
        [columns] = np.nonzero(values)
        entries.append(np.column_stack([np.full(len(columns), index), columns, values[columns]]))
    content.require_shape(len(widths), width, len(widths) * width, rows.lines[0])
    row, column, value = np.concatenate(entries).T
    lines = np.array(rows.lines)[row.astype(np.int64)]
    return content.of_entries(q, row, column, value, lines, (len(widths), width))
