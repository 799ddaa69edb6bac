"""The words around a code: titles, which go, labels, and words which show that its rows are no checks."""

import itertools
import re
from collections.abc import Sequence

from qsim_codes.formats.code_files._content import Damaged, PauliLabel
from qsim_codes.formats.code_files._lines import Line, is_number, words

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


_OPERATORS = r"logical_?[xzs]?|destabili[sz]ers?|gauge|observables?"
_LABEL = re.compile(
    rf"(?<![a-z])(?:{_OPERATORS}|l(?:og)?_?[xz]|[xz]_?(?:l|bar|log)|l_?\d+)(?![a-z]| qu[bd]it)", re.IGNORECASE
)
_HEADING = re.compile(rf"(?:[xz][ -])?(?:{_OPERATORS}|l_?[xz])(?: [xz]| ops| operators?)*+:?", re.IGNORECASE)
_GAUGE = re.compile("gauge", re.IGNORECASE)
_NUMBERED = re.compile(r"[a-z_]{1,20}\d{1,7} ?[=:]", re.IGNORECASE)
_Z_FIRST = re.compile(r"(?:^|[\[(] ?)(?:h_?)?z ?\| ?(?:h_?)?x(?: ?[\])]|$)", re.IGNORECASE)
_Z_COLUMNS_FIRST = re.compile(r"(?:z_?\d++[,;\s]++)++(?:x_?\d++[,;\s]*+)++", re.IGNORECASE)
_OTHER_FIELD = re.compile(
    r"GF ?\(?\d{0,6}[13579](?<!\^\d)\b\)?|^\W{0,3}q ?[=:] ?\d{0,6}[13579]$", re.IGNORECASE
)


def require_checks_alone(lines: list[Line], are_gauge: bool = False) -> None:
    """Logical operators commute with the checks, so they would pass for more of them."""
    names = {}

    def is_refused(found: re.Match[str] | None) -> bool:
        return found is not None and not (are_gauge and _GAUGE.search(found[0]))

    for line in (line for line in lines if line.comment_above or not line.text[0].isdigit()):
        label = NAMED.match(line.text)
        if label and not re.fullmatch(r"\d{1,2}", line.text[label.end() :]):  # "Lx = 12" is a size.
            names[label[1]] = line.number
            if any(map(is_refused, _LABEL.finditer(label[1]))):
                raise _not_checks(label[1], line.number)
        for heading in (line.text, line.comment_above):
            if is_refused(_HEADING.fullmatch(heading)):
                raise _not_checks(heading, line.number)
    if {"H", "G"} <= names.keys():  # A classical code's checks and its generator commute too.
        raise _not_checks("G", names["G"])


def _not_checks(name: str, line: int) -> Damaged:
    remedy = " For a subsystem code, give the file to subsystem(...)." * bool(_GAUGE.search(name))
    return Damaged(line, f"{name[:30]!r} does not name checks. Leave only the checks in the file.{remedy}")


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


_NOT_SIDES = re.compile(
    r"\d\s?x\s?(?=\d)|(?<![a-z_^{])[xz]_?\{?\d", re.IGNORECASE
)  # 2 x 6, and the group Z2.
_SIDE = re.compile(
    r"(?<![a-z])(?:[hsgp]|pcm|mat|stab|checks?)?([xz])(?:checks?|stabs?|stabili[sz]ers?)?(?![a-z])",
    re.IGNORECASE,
)
_LINES_ABOVE = 10


def side_named(text: str) -> str | None:
    """X or Z, if some words name one and not the other."""
    sides = {side.upper() for side in _SIDE.findall(_NOT_SIDES.sub(" ", text[:200]))}
    return sides.pop() if len(sides) == 1 else None


def hint_above(raw: Sequence[str], after: int, start: int) -> str | None:
    """The side named nearest to line ``start``, and below line ``after``. Comments count."""
    texts = raw[max(after, start - _LINES_ABOVE) : start][::-1]
    return next(filter(None, map(side_named, texts)), None)


def is_z_first(first: PauliLabel, second: PauliLabel) -> bool:
    if first.label and first.label == second.label:
        raise Damaged(None, f"both matrices are labelled {first.label}. One must be X, and one Z.")
    if first.label or second.label:
        return first.label == "Z" or second.label == "X"
    if (first.hint, second.hint) in (("Z", None), (None, "X")):
        raise Damaged(
            None,
            f"the words above the {'first' if first.hint else 'second'} matrix name "
            f"{first.hint or second.hint}, but hx comes first. Label them Hx: and Hz:, or swap them.",
        )
    return (first.hint, second.hint) == ("Z", "X")
