"""A text file's lines that hold data, and the numbers on them."""

import re
from typing import NamedTuple

import numpy as np

from qsim_codes.formats.code_files._content import Damaged

# A spreadsheet's error cell is no comment: it would take its row with it.
_COMMENT = re.compile(r"(?:(?<!#)#(?!N/A|REF!|VALUE!|DIV/0!|NAME\?|NUM!|NULL!|#*+[,;\t][01])|%|//|^```).*")
_LATEX = re.compile(r"&|\\\\|\\hline|\$|\\(?:begin|end)\{\w{1,9}\}(?:\{[lcr| ]{1,999}\})?")
_SEPARATORS = str.maketrans(dict.fromkeys(",;\"'\N{NO-BREAK SPACE}", " ") | {"\N{MINUS SIGN}": "-"})
_DECIMAL_COMMA = re.compile(r"(?<=\d),(?=\d)")
_NUMBER = re.compile(r"[+-]?(?:\d++(?:\.\d*+)?|\.\d+)(?:e[+-]?\d+)?", re.IGNORECASE | re.ASCII)
_INVISIBLE = re.compile("[\u200b\u2060\ufeff]")
_PLAIN = "0123456789 "
_BOOLEANS = {"true": "1", "false": "0"}


class Line(NamedTuple):
    number: int
    text: str
    follows_blank: bool = False
    comment_above: str = ""


def data_lines(text: str) -> list[Line]:
    """Without comments, and without lines that are blank or a spreadsheet's empty row."""
    lines, follows_blank, comment = [], False, ""
    for number, raw in enumerate(_INVISIBLE.sub("", text).split("\n"), 1):
        stripped = (_LATEX.sub(" ", _COMMENT.sub("", raw)) if raw.strip(_PLAIN) else raw).strip()
        if stripped.strip(",;| \t\"'\x1a"):
            lines.append(Line(number, stripped, follows_blank, comment))
            follows_blank, comment = False, ""
        else:
            follows_blank, comment = True, raw.strip("#%/ \t") or comment
    if lines and lines[-1].text.lower().startswith("last modified"):  # The foot of a page of codetables.de.
        lines.pop()
    return lines


def require_no_holes(lines: list[Line], filler: str) -> None:
    """An empty cell is skipped only if its whole column is empty."""
    usual = None
    for line in lines:
        cells = line.text.rstrip(",; ").split(";" if ";" in line.text.rstrip("; ") else ",")
        holes = [at for at, cell in enumerate(cells) if not cell.strip(" \"'")]
        usual = holes if usual is None else usual
        if holes != usual:
            raise Damaged(
                (line if holes else lines[0]).number, f"this row has an empty cell. Write {filler} in it."
            )


def words(text: str) -> list[str]:
    text = text.rstrip("; \t")
    if ";" in text or "\t" in text:  # Where these part the cells, a comma between digits is a decimal mark.
        text = _DECIMAL_COMMA.sub(".", text)
    return text.translate(_SEPARATORS).split()


def is_number(word: str) -> bool:
    return bool(_NUMBER.fullmatch(word)) or word.lower() in _BOOLEANS


def numbers(line: int, items: list[str]) -> np.ndarray:
    joined = "".join(items)
    if joined.isascii() and "_" not in joined and "n" not in joined.lower():  # float() takes nan and 1_0.
        try:
            return np.array(items, np.float64)
        except ValueError:
            pass
    for item in items:
        if not is_number(item):
            advice = (
                "The array was printed with entries left out; save it whole." if "..." in item else "Mend it."
            )
            raise Damaged(line, f"{item[:30]!r} is not a number. {advice}")
    return np.array([_BOOLEANS.get(item.lower(), item) for item in items], np.float64)


def all_integers(lines: list[Line]) -> tuple[np.ndarray, np.ndarray]:
    """The lines' whole numbers in turn, and how many each line has. Plain digits are read in one pass."""
    text = "\n".join(
        " ".join(map(str, integers(line))) if line.text.strip(_PLAIN + "\t") else line.text for line in lines
    )
    characters = np.frombuffer(f" {text}\n".encode(), np.uint8)
    is_word = characters > ord(" ")
    starts, ends = np.flatnonzero(is_word[1:] != is_word[:-1]).reshape(-1, 2).T
    owners = np.searchsorted(np.flatnonzero(characters == ord("\n")), starts, "right")
    for owner in np.unique(owners[ends - starts > 15]):  # It refuses what would overflow.
        integers(lines[owner])
    return np.fromstring(text, np.int64, sep=" "), np.bincount(owners, minlength=len(lines))


def integers(line: Line) -> list[int]:
    values = numbers(line.number, words(line.text))
    if (values != np.round(values)).any() or (abs(values) > 1e15).any():
        raise Damaged(line.number, "whole numbers of a sensible size were expected here. Mend this line.")
    return values.astype(np.int64).tolist()
