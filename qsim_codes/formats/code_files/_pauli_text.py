"""Finding the Pauli strings in a text file, among its titles, labels, quotes and brackets."""

import re

from qsim_codes.formats.code_files._content import MAX_SIDE, Content, Damaged
from qsim_codes.formats.code_files._headings import ALONE
from qsim_codes.formats.code_files._lines import Line, require_no_holes
from qsim_codes.formats.code_files._paulis import compact, is_pauli, of_strings

_LABEL = re.compile(r"([A-Za-z_][^=:\"']{0,80}+)(?::=|[=:])")
_TWO_FACTORS = re.compile(r"[XYZ]_?\d++[\s*]++[XYZ][_\d=:]", re.IGNORECASE)
_NUMBERING = re.compile(r"(?:[a-hj-w][a-z]{0,12}_?\{?)?\d{1,7}\}?[.:),;\s]++(?=\D++$)", re.IGNORECASE)
_CALL = re.compile(r"\b[A-Za-z_][\w.]{0,40}\(|, ?dtype=[\"'<\w]{1,12}", re.IGNORECASE)
_QUOTED = re.compile(r"[\"']([^\"']*+)[\"']")
_CELLS = re.compile(r"[IXYZ_]?(?:[,;] ?[IXYZ_]?)++", re.IGNORECASE)
_MOST_GROUPS = 100


def _unlabelled(text: str) -> str:
    if _TWO_FACTORS.match(text):  # A check, even if a slip put = or : in it.
        return text
    label = _LABEL.match(text)
    if label and len(name := compact(label[1])) > 2 and name.isalpha() and is_pauli(name):
        return text
    label = label or _NUMBERING.match(text)
    return text[label.end() if label else 0 :]


def _strings(line: Line, is_only: bool = False) -> list[str]:
    """A line is one check, unless quotes or commas list several. So may spaces, on a file's only line."""
    if len(line.text) > 2 and ALONE.fullmatch(line.text):
        return []
    text = _CALL.sub("(", _unlabelled(line.text))
    bare = re.sub(r"[][()\"']", " ", text)
    parts = _QUOTED.findall(text) or re.split("[,;]", bare)
    if re.search(r"\w", _QUOTED.sub("", text)) and _QUOTED.search(text):
        parts = [bare]
    if is_only and len(parts) == 1 and not re.search(r"\d", bare):
        parts = re.sub(r"(?<=[+-])\s++", "", bare).split()
    parts = [joined for part in parts if (joined := compact(part))]
    are_factors = all(re.fullmatch(r"[+-]?(?:\w|[A-Za-z]_?\{?\d++\}?)?", part) for part in parts)
    is_list = "[" in text and bool(re.search(r"\d", bare))
    return ["".join(parts)] * bool(parts) if are_factors and not is_list else parts


def has_paulis(lines: list[Line]) -> bool:
    """A lone X or Z may only be the label of a matrix."""
    strings = (string for line in lines[:50] if len(line.text) < 4 * MAX_SIDE for string in _strings(line))
    return any(is_pauli(string) and len(string) > 1 for string in strings) and not any(
        re.fullmatch(r"[\d\s,;.|\[\]\"]{3,}", line.text) for line in lines[-1:]
    )


def parse(lines: list[Line]) -> Content:
    by_line = [_strings(line) for line in lines]
    valid = [at for at, strings in enumerate(by_line) if strings and all(map(is_pauli, strings))] or [0]
    if len(valid) == 1:
        by_line[valid[0]] = _strings(lines[valid[0]], is_only=True)
    model = by_line[valid[len(valid) // 2]][:1] or [""]
    first = next(
        (at for at in range(valid[0]) if not _is_title(lines[at].text, model[0].lstrip("+-"))), valid[0]
    )
    numbered = [
        (line, strings) for line, strings in zip(lines[first:], by_line[first:], strict=True) if strings
    ]
    _require_closed(lines)
    _require_one_meaning([line._replace(text=_unlabelled(line.text).strip()) for line, _ in numbered])
    return of_strings((line.number, string) for line, strings in numbered for string in strings)


def _is_title(text: str, check: str) -> bool:
    """Whether nothing on a line could be a check like this one, even with a slip in it."""
    if re.search(r"\d", check):
        factors = len(re.findall(r"(?<![A-Z\d])[XYZ]_?[{(\[]?\d", text.upper()))
        if re.fullmatch(r"(?:[XYZ]\w{1,2}\b\W*+){2,}", text):  # As with the letter O for a zero.
            return False
        return factors <= bool(re.search(r"\b[A-Za-z]{4,20}\b", _unlabelled(text)))  # As "Z2 toric code".
    tokens = re.findall(r"[\w.]+", text.upper())

    def share(token: str) -> float:
        return sum(letter in "IXYZ_." for letter in token) / max(len(token), 1)

    def resembles(token: str, slack: int) -> bool:
        return abs(len(token) - len(check)) <= slack and share(token) >= 0.5

    is_labelled = bool(re.match(r"\w{0,20}\d\b|\w{1,20} ?[=:]", text))
    return not (
        any(resembles(token, 0) or (len(token) > len(check) and share(token) > 0.75) for token in tokens)
        or any(resembles("".join(tokens[skipped:]), 1) for skipped in {0, is_labelled})
    )


def _require_closed(lines: list[Line]) -> None:
    if sum(line.text.count("[") - line.text.count("]") for line in lines) > 0:
        raise Damaged(lines[-1].number, "a bracket is never closed. Was the file cut short?")


def _require_one_meaning(lines: list[Line]) -> None:
    """Refuse what reads as valid strings, but may well mean others."""
    require_no_holes([line for line in lines if _CELLS.fullmatch(line.text)], "I")
    has_identities = any("I" in line.text.upper() for line in lines)
    for line in lines:
        if re.search(r"\d[\s,;*]++\d", line.text) and is_pauli(compact(line.text)):
            raise Damaged(line.number, "a qubit's number has no X, Y or Z before it, as in X0 Z1 Z2 X3.")
        if has_identities and line.text.endswith(".") and "I" in line.text.upper():
            raise Damaged(line.number, "the last dot could be one more qubit. Remove it, or write I.")
    if len(lines) > 1 and all(re.match(r"- [\w+-]{2}", line.text) for line in lines):
        raise Damaged(lines[0].number, "the dashes could be signs or a list. Write -XX, or remove them.")
    groups = [group for line in lines[:_MOST_GROUPS] for group in line.text.upper().split()]
    if 1 < len(lines) < len(groups) and _could_be_checks(groups[:_MOST_GROUPS]):
        raise Damaged(
            lines[0].number,
            "spaces could part checks here, or groups of qubits. Use commas, or remove the spaces.",
        )


def _could_be_checks(groups: list[str]) -> bool:
    if len({len(group) for group in groups}) > 1 or len(set(groups)) < len(groups) or len(groups[0]) < 3:
        return False
    return all(re.fullmatch("[I_]*+[XYZ][IXYZ_]*", group) for group in groups) and (
        of_strings((None, group) for group in groups).readings[0].commutes()
    )
