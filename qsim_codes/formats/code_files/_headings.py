"""Telling the words around a code from its data: titles, which go, and labels, which mean something."""

import re

from qsim_codes.formats.code_files._lines import Line, is_number, words
from qsim_codes.formats.code_files._sides import side_named

PARAMETERS = re.compile(r"\[\[(?:[2-9]|\d\d++)(?: ?, ?\d++){1,2}\]\]|\[(?:[2-9]|\d\d++)(?: ?, ?\d++){2}\]")

NAMED = re.compile(r"([A-Za-z_][\w .'-]{0,60}?(?:\[\d{1,6}\])?)[\"']?\s?(?::=|[=:])\s*+")
ALONE = re.compile(r"[\"']?(h_?[xz]|[xz](?:[ _-]?(?:checks|stabili[sz]ers))?)[\"']?[\s,;]*+", re.IGNORECASE)
_OPENS_ROWS = re.compile(r"(?:[A-Za-z_][\w.]{0,40}\((?:GF\([\d^]{1,9}\), ?)?)?[\"']?\[", re.IGNORECASE)
_SYMBOL = re.compile(r"\d|[wa\N{GREEK SMALL LETTER OMEGA}](?:\^\d|\+1)?")
_BIT = re.compile(r"-?[01](?:\.0*+)?(?:e\+00)?|true|false", re.IGNORECASE)
_DATE_OR_RULE = re.compile(r"\d{4}-\d\d-\d\d[\d:T ]*+|[-=_*~ ]{3,}+")


def opens_rows(text: str) -> bool:
    return bool(_OPENS_ROWS.match(text))


def unlabelled(text: str) -> tuple[str | None, str]:
    """Whether a line's label says X or Z, and what follows a label that introduces data."""
    label = ALONE.fullmatch(text) or NAMED.match(text)
    if label is None:
        return None, text
    rest = text[label.end() :]
    if rest.strip(",; \t") and not (opens_rows(rest) or _holds_data(rest, 0) or ALONE.fullmatch(label[1])):
        return None, text
    return side_named(label[1]), rest


def _holds_data(text: str, width: int) -> bool:
    """Whether a line with words in it also has a row, or a row with a slip in it."""
    if re.search("[A-Za-z]", text):
        text = PARAMETERS.sub(" ", text)
    cells = words(re.sub(r"[][|()=:]", " ", text))
    if any(_is_run_of_bits(cell, width) for cell in cells):
        return True
    if len(cells) == width > 1 and all(map(_SYMBOL.fullmatch, cells)):  # Such as w^2, in GF(4).
        return True
    numeric = [cell for cell in cells if is_number(cell)]
    are_bits = len(numeric) > 2 and all(map(_BIT.fullmatch, numeric))
    return 2 * len(numeric) >= len(cells) > 0 and (len(cells) == width or len(numeric) > 4 or are_bits)


def _is_run_of_bits(cell: str, width: int) -> bool:
    is_long = len(cell) > 4 or 2 < len(cell) == width
    return is_long and 3 * sum(map(cell.count, "01")) > 2 * len(cell) and not re.search(r"[.-]", cell)


def is_title(text: str, width: int = 0) -> bool:
    if _DATE_OR_RULE.fullmatch(text):
        return True
    return bool(re.search(r"[^\W\d_]", text)) and not _holds_data(text, width)


def without_title(lines: list[Line]) -> list[Line]:
    """Drop the words above the numbers. A row with a slip in it is kept, to be refused by its line."""
    rows = (words(line.text.replace("|", " ")) for line in lines)
    start, cells = next(
        ((at, row) for at, row in enumerate(rows) if all(map(is_number, row))), (len(lines), [])
    )
    width = len(cells[0]) if len(cells) == 1 else len(cells)
    titles = (is_title(line.text, width) or bool(PARAMETERS.fullmatch(line.text)) for line in lines[:start])
    return lines[next((at for at, is_above in enumerate(titles) if not is_above), start) :]
