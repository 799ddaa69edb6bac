"""MatrixMarket files, with QDistRnd's extensions: a field line, complex entries, and exponents."""

import re
from typing import Any

import numpy as np
from scipy import sparse

from qsim_codes.algebra._field_matrices import compressed
from qsim_codes.algebra._gf2 import Matrix
from qsim_codes.algebra.fields._conway import conway
from qsim_codes.algebra.fields._field import Field, field
from qsim_codes.algebra.fields._modulus import renumbering
from qsim_codes.errors import InputError
from qsim_codes.formats._readings import Reading
from qsim_codes.formats.code_files import _content as content
from qsim_codes.formats.code_files._content import Content, Damaged
from qsim_codes.formats.code_files._lines import Line, data_lines, integers, numbers, words

BANNER = re.compile(r'^[ \t"]*%%?MatrixMarket(.*)$', re.IGNORECASE | re.MULTILINE)
UPRIGHT = "Each row is a check."

_FIELD = re.compile(
    r'^[ \t"]*%+[ \t,;]*Field(?:[ \t]?[:=]|(?=[ \t,;]++GF\())[ \t,;]*+(.*)$', re.IGNORECASE | re.MULTILINE
)
_ORDER = re.compile(r"GF\((\d{1,7})(?:\^(\d{1,2}))?\)", re.IGNORECASE)
_VALUES = {"pattern": 0, "integer": 1, "unsigned-integer": 1, "real": 1, "double": 1, "complex": 2}


def parse(text: str, q: int | None, modulus: Any = None) -> Content:
    banner = BANNER.search(text)
    assert banner is not None
    top = text.count("\n", 0, banner.start()) + 1
    storage, kind, symmetry = _banner(words(banner[1].lower()), top)
    over, meaning = _field_line(text, q, modulus)
    lines = [line for line in data_lines(text) if line.number > top]
    if not lines or len(sizes := integers(lines[0])) != (3 if storage == "coordinate" else 2):
        wanted = "rows, columns and entries" if storage == "coordinate" else "rows and columns"
        raise Damaged(lines[0].number if lines else top, f"the numbers of {wanted} must come first.")
    height, width, *count = sizes
    content.require_shape(height, width, len(lines) - 1, lines[0].number)
    if symmetry != "general" and height != width:
        raise Damaged(lines[0].number, f"a {symmetry} matrix must be square.")
    skew = symmetry == "skew-symmetric"
    expected = (
        count[0]
        if count
        else height * width
        if symmetry == "general"
        else height * (height + 1 - 2 * skew) // 2
    )
    if len(lines) - 1 != expected:
        raise Damaged(
            lines[min(max(expected + 1, 0), len(lines) - 1)].number,
            f"line {lines[0].number} announces {expected:,} entries, but there are {len(lines) - 1:,}.",
        )
    at = np.array([line.number for line in lines[1:]], np.int64)
    table = _table(lines[1:], 2 * len(count) + _VALUES[kind])
    if count:
        rows, columns = _places(table[:, :2], height, width, at)
    elif symmetry == "general":
        columns, rows = np.divmod(np.arange(expected), max(height, 1))
    else:
        columns, rows = np.triu_indices(height, int(skew))
    values = [_elements(over, meaning, column, at) for column in table[:, 2 * len(count) :].T]
    values = values or [np.ones(expected, np.int32)]
    if symmetry != "general":
        mirror = rows != columns
        rows, columns, at = (
            np.append(rows, columns[mirror]),
            np.append(columns, rows[mirror]),
            np.append(at, at[mirror]),
        )
        values = [np.append(part, over.negate(part[mirror]) if skew else part[mirror]) for part in values]
    content.require_distinct(rows, columns, at)
    parts = [content.assembled(over, rows, columns, part, (height, width)) for part in values]
    has_negatives = skew or bool((table[:, 2 * len(count) :] < 0).any())
    found = Content(
        over,
        has_bare_negatives=has_negatives and q is None and meaning[0] == "elements" and over.q == 2,
        is_converted=meaning[1] is not None,
    )
    if kind == "complex":
        found.readings = [Reading(over, (compressed(over, sparse.hstack(parts)),), {})]
    else:
        found.matrices, found.is_upright = parts, UPRIGHT.lower() in text[:2000].lower()
    return found


def _banner(fields: list[str], line: int) -> tuple[str, str, str]:
    if (
        len(fields) != 4
        or fields[0] != "matrix"
        or fields[1] not in ("coordinate", "array")
        or fields[2] not in _VALUES
        or fields[3] not in ("general", "symmetric", "skew-symmetric")
        or fields[1:3] == ["array", "pattern"]
    ):
        raise Damaged(line, "the banner must be like %%MatrixMarket matrix coordinate integer general.")
    return fields[1], fields[2], fields[3]


def _field_line(text: str, q: int | None, modulus: Any) -> tuple[Field, tuple[str, np.ndarray | None]]:
    """The field, and what entries mean: elements, residues, or exponents, with any renumbering."""
    found = _FIELD.search(text)
    if found is None:
        return field(q or 2), ("elements", None)
    line, order = text.count("\n", 0, found.start()) + 1, _ORDER.match(found[1])
    try:
        if order is None:
            raise InputError("the field must be written like GF(7) or GF(2^3).")
        over = field(int(order[1]) ** int(order[2] or 1))
        content.require_order(over.q, q)
        if over.m == 1:
            return over, ("residues", None)
        own = np.arange(over.q, dtype=np.int32) if modulus is None else renumbering(over, modulus)
        if written := re.search(r"PrimitiveP\(x\):[\s,;]*([-+*^x\d ]+)", found[1], re.IGNORECASE):
            given, own = own, renumbering(over, written[1])
            if modulus is not None and not np.array_equal(given, own):
                raise InputError(f"the file's own modulus is {written[1].strip()}. Leave modulus out.")
        form = re.search(r"Format:[\s,;]*(\w+)", found[1], re.IGNORECASE)
        meaning = {"powerint": "exponents", "vectorint": "elements"}.get(
            form[1].lower() if form else "powerint"
        )
        if meaning is None:
            raise InputError("the format of entries must be PowerInt or VectorInt.")
        return over, (meaning, own)
    except InputError as error:
        raise Damaged(line, str(error)) from None


def _elements(
    over: Field, meaning: tuple[str, np.ndarray | None], values: np.ndarray, at: np.ndarray
) -> np.ndarray:
    kind, ours = meaning
    if kind == "elements":
        values = content.elements(over, values, at)
        return values if ours is None else ours[values]
    bad = (values != np.round(values)) | (abs(values) > 1e15) | ((values < -1) & (kind == "exponents"))
    for index in np.flatnonzero(bad)[:1]:
        wanted = "an exponent, or -1 for zero" if kind == "exponents" else "a whole number"
        raise Damaged(int(at[index]), f"{values[index]:g} must be {wanted}.")
    if ours is None:
        return (values % over.p).astype(np.int32)
    return np.where(values < 0, 0, over.power(ours[over.p], values))


def _table(lines: list[Line], width: int) -> np.ndarray:
    cells = [words(line.text) for line in lines]
    for line, row in zip(lines, cells, strict=True):
        if len(row) != width:
            raise Damaged(line.number, f"an entry has {width} numbers, but this line has {len(row)}.")
    try:
        return numbers(0, [cell for row in cells for cell in row]).reshape(len(lines), width)
    except Damaged:  # Again, slowly, to find the line.
        return np.array([numbers(line.number, row) for line, row in zip(lines, cells, strict=True)])


def _places(table: np.ndarray, height: int, width: int, at: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    for index in np.flatnonzero(
        ((table < 1) | (table > (height, width)) | (table != np.round(table))).any(axis=1)
    )[:1]:
        raise Damaged(
            int(at[index]),
            "row {:g}, column {:g} ".format(*table[index]) + f"is outside the {height} by {width} matrix. "
            "MatrixMarket counts from 1.",
        )
    rows, columns = table.astype(np.int64).T - 1
    return rows, columns


def written(over: Field, parts: list[Matrix]) -> str:
    """One matrix, or X and Z as the real and imaginary parts."""
    union = sparse.coo_array(sum((part != 0).astype(np.int8) for part in parts))
    columns = [union.row + 1, union.col + 1]
    for part in parts:
        values = np.asarray(part[union.row, union.col]).ravel().astype(np.int64) if union.nnz else union.row
        columns.append(values if over.m == 1 else np.where(values == 0, -1, over.log(values)))
    declared = f"GF({over.q})"
    if over.m > 1:
        terms = [(power, value) for power, value in enumerate([*conway(over.p, over.m), 1]) if value][::-1]
        spelt = "+".join(
            f"{value}*" * (value > 1) + f"x^{power}" if power else str(value) for power, value in terms
        )
        declared = f"GF({over.p}^{over.m}) PrimitiveP(x): {spelt}"
    head = [
        f"%%MatrixMarket matrix coordinate {'complex' if len(parts) == 2 else 'integer'} general",
        f"% Field: {declared}",
        f"% {UPRIGHT}",
        "{} {} {}".format(*union.shape, union.nnz),
    ]
    return "\n".join([*head, *(" ".join(map(str, row)) for row in np.column_stack(columns).tolist())]) + "\n"
