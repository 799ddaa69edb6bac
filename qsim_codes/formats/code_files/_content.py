"""What a file's parser finds, before anything is decided about the code."""

import re
from dataclasses import dataclass, replace
from dataclasses import field as attribute
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from qsim_codes.algebra._field_matrices import compressed, mapped
from qsim_codes.algebra._gf2 import Matrix
from qsim_codes.algebra.fields._field import Field, field
from qsim_codes.algebra.fields._modulus import renumbering
from qsim_codes.errors import InputError
from qsim_codes.formats._readings import Reading

MAX_BYTES = 256 << 20
MAX_SIDE = 1_000_000
MAX_EMPTY = 10_000
MAX_NONZERO = 10_000_000
GAUGE_NAME = re.compile(
    r"g_?([xz])|(?:([xz])_?)?gauges?_?(?:generators|gens|operators|ops|group)?_?([xz])?", re.IGNORECASE
)


class Damaged(InputError):
    """A fault at a line of the file, counting from 1. The caller adds the file's name."""

    def __init__(self, line: int | None, reason: str) -> None:
        super().__init__(reason)
        self.line = line


class PauliLabel(NamedTuple):
    """X or Z, as a matrix's own label gives it, and as the title or comment above it suggests."""

    label: str | None = None
    hint: str | None = None


@dataclass
class Content:
    """Bare ``matrices``, or ``readings`` if the format says more of what its numbers mean.

    ``pair`` is one matrix as the two that its blank lines part it into. ``is_upright`` says that rows
    are known to be checks, and ``side`` whether a lone matrix is hx or hz.
    """

    field: Field
    matrices: list[Matrix] = attribute(default_factory=list)
    readings: list[Reading] = attribute(default_factory=list)
    pair: list[Matrix] = attribute(default_factory=list)
    is_upright: bool = False
    side: PauliLabel = attribute(default_factory=PauliLabel)
    may_be_halves: bool = False
    """Whether two matrices are called just X and Z, as the halves of (x | z) also are."""
    spans: tuple[str, ...] = ()
    """For Paulis written over GF(4): whether the code can be "additive", "linear", or either."""
    is_generator: bool = False
    """Whether the file calls its matrix a classical code's generator."""
    has_unread_gauge: bool = False
    """Whether it names gauge operators beside the checks, which alone were read."""
    has_bare_negatives: bool = False
    """Whether -1 was taken for 1 only because no field was named."""
    is_converted: bool = False
    """Whether the parser has already applied the caller's modulus."""


def renumbered(found: Content, modulus: Any) -> Content:
    """With our numbers for the elements that the file numbers by this modulus."""
    if found.is_converted:
        return found
    numbers = renumbering(found.field, modulus)
    return replace(
        found,
        matrices=[mapped(matrix, numbers) for matrix in found.matrices],
        pair=[mapped(matrix, numbers) for matrix in found.pair],
        readings=[replace(r, parts=tuple(mapped(part, numbers) for part in r.parts)) for r in found.readings],
    )


def gauge_as_checks(named: dict[str, Any], has_checks: bool) -> tuple[dict[str, Any], bool]:
    """Gauge operators under the names of checks if there are none, and whether any were left unread."""
    found = {name: hit for name in named if (hit := GAUGE_NAME.fullmatch(name))}
    if has_checks or not found:
        return named, bool(found)
    renamed = {f"h{''.join(hit.groups('')).lower()}": named[name] for name, hit in found.items()}
    return {name: value for name, value in named.items() if name not in found} | renamed, False


def require_shape(height: int, width: int, entries: int, line: int | None) -> None:
    """Refuse, before anything is allocated, a size that the content cannot fill."""
    if min(height, width) < 0:
        raise Damaged(line, f"a matrix cannot be {height} by {width}.")
    if max(height, width) > MAX_SIDE:
        size = f"{height:,} by {width:,}" if max(height, width) < 10**18 else "huge"
        raise Damaged(line, f"a {size} matrix is past the limit of {MAX_SIDE:,} rows or columns.")
    if max(height, width) > entries + MAX_EMPTY:
        raise Damaged(
            line,
            f"it declares a {height:,} by {width:,} matrix with only {entries:,} entries. At most "
            f"{MAX_EMPTY:,} more rows or columns than entries are allowed.",
        )


def elements(over: Field, values: np.ndarray, lines: Any) -> np.ndarray:
    """Numbers as field elements, where -a is the negative of a. ``lines`` has their lines, or is None."""
    values = np.asarray(values, np.float64)
    with np.errstate(invalid="ignore"):
        bad = ~((values == np.round(values)) & (abs(values) < over.q))
    for index in np.flatnonzero(bad)[:1]:
        raise Damaged(
            None if lines is None else int(lines[index]),
            f"{values[index]:g} is not an element of {over}, which has 0 to {over.q - 1}. For a larger "
            "field, give q.",
        )
    return np.where(values < 0, over.negate(abs(values)), values).astype(np.int32)


def of_entries(
    q: int | None, rows: Any, columns: Any, values: np.ndarray, lines: Any, shape: tuple[int, int]
) -> Matrix:
    """Over GF(q), by default GF(2). Without q, -1 would pass for 1 there, and hide a qudit code."""
    if q is None:
        for index in np.flatnonzero(values < 0)[:1]:
            line = None if lines is None else int(lines[index])
            raise Damaged(line, "a negative entry depends on the field. Give q, or q=2 for qubits.")
    over = field(q or 2)
    return assembled(over, rows, columns, elements(over, values, lines), shape)


def require_order(own: int, q: int | None, line: int | None = None) -> None:
    """For a file that states its field."""
    if q not in (None, own):
        raise Damaged(line, f"the file is over GF({own}), but q = {q}. Leave q out.")


def assembled(over: Field, rows: Any, columns: Any, values: Any, shape: tuple[int, int]) -> Matrix:
    indices = (np.asarray(rows, np.int64), np.asarray(columns, np.int64))
    return compressed(over, sparse.coo_array((np.asarray(values, np.int32), indices), shape=shape))


def first_repeat(rows: np.ndarray, columns: np.ndarray) -> int | None:
    """The index of an entry whose place an earlier one has."""
    order = np.lexsort((columns, rows))
    return next(iter(order[1:][(np.diff(rows[order]) == 0) & (np.diff(columns[order]) == 0)]), None)


def require_distinct(rows: np.ndarray, columns: np.ndarray, lines: Any) -> None:
    if (at := first_repeat(rows, columns)) is not None:
        place = f"row {rows[at] + 1}, column {columns[at] + 1}"
        raise Damaged(None if lines is None else int(lines[at]), f"{place} is given twice. Remove one.")


def index_bases(indices: np.ndarray, n: int | None, line: int | None = None) -> list[int]:
    """Whether qubits can be numbered from 0, from 1, or both."""
    least, most = np.min(indices, initial=1), np.max(indices, initial=0)
    bases = [base for base in (0, 1) if least >= base and (n is None or most < n + base)]
    if not bases:
        raise Damaged(line, f"the qubits run from {indices.min()} to {most}, which is too many for n = {n}.")
    return bases
