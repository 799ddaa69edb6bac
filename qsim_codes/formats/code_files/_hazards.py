"""Words which show that a file's rows, although they may commute, are not simply its code's checks."""

import itertools
import re

from qsim_codes.formats.code_files._content import Damaged
from qsim_codes.formats.code_files._headings import NAMED
from qsim_codes.formats.code_files._lines import Line

_OPERATORS = r"logical_?[xzs]?|destabili[sz]ers?|gauge|observables?"
_LABEL = re.compile(
    rf"(?<![a-z])(?:{_OPERATORS}|l(?:og)?_?[xz]|[xz]_?(?:l|bar|log)|l_?\d+)(?![a-z]| qu[bd]it)", re.IGNORECASE
)
_HEADING = re.compile(rf"(?:[xz][ -])?(?:{_OPERATORS}|l_?[xz])(?: [xz]| ops| operators?)*+:?", re.IGNORECASE)
_NUMBERED = re.compile(r"[a-z_]{1,20}\d{1,7} ?[=:]", re.IGNORECASE)
_Z_FIRST = re.compile(r"(?:^|[\[(] ?)(?:h_?)?z ?\| ?(?:h_?)?x(?: ?[\])]|$)", re.IGNORECASE)
_Z_COLUMNS_FIRST = re.compile(r"(?:z_?\d++[,;\s]++)++(?:x_?\d++[,;\s]*+)++", re.IGNORECASE)
_OTHER_FIELD = re.compile(
    r"GF ?\(?\d{0,6}[13579](?<!\^\d)\b\)?|^\W{0,3}q ?[=:] ?\d{0,6}[13579]$", re.IGNORECASE
)


def require_checks_alone(lines: list[Line]) -> None:
    """Logical operators commute with the checks, so they would pass for more of them."""
    names = {}
    for line in (line for line in lines if line.comment_above or not line.text[0].isdigit()):
        label = NAMED.match(line.text)
        if label and not re.fullmatch(r"\d{1,2}", line.text[label.end() :]):  # "Lx = 12" is a size.
            names[label[1]] = line.number
            if _LABEL.search(label[1]):
                raise _not_checks(label[1], line.number)
        for heading in (line.text, line.comment_above):
            if _HEADING.fullmatch(heading):
                raise _not_checks(heading, line.number)
    if {"H", "G"} <= names.keys():  # A classical code's checks and its generator commute too.
        raise _not_checks("G", names["G"])


def _not_checks(name: str, line: int) -> Damaged:
    return Damaged(line, f"{name[:30]!r} does not name checks. Leave only the checks in the file.")


def require_rows_after_labels(lines: list[Line]) -> None:
    for line, below in itertools.pairwise([*lines, None]):
        assert line is not None
        is_bare = below is None or (
            line.text[-1] in "=:" and _NUMBERED.fullmatch(line.text) and _NUMBERED.match(below.text)
        )
        if is_bare and NAMED.fullmatch(line.text):
            raise Damaged(line.number, f"nothing follows {line.text[:30]!r}. Is a check missing?")


def require_x_before_z(lines: list[Line]) -> None:
    for line in lines[:50]:
        for text in (line.text, line.comment_above):
            if _Z_FIRST.search(text[:200]) or _Z_COLUMNS_FIRST.fullmatch(text):
                raise Damaged(line.number, "the heading puts Z before X. Save the columns as [X | Z].")


def require_no_other_field(raw: list[str]) -> None:
    """For a file that is read over GF(2) by default. Tables of qubit codes name GF(4), so that passes."""
    for number, text in enumerate(raw[:50], 1):
        if found := _OTHER_FIELD.search(text[:200].strip()):
            raise Damaged(number, f"{found[0]!r} may name the field. Give q, or q=2 for qubits.")
