"""Hypergraph and lifted products."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.algebra._circulants import circulant
from qsim_codes.algebra._gf2 import Matrix, eye, hstack, kron
from qsim_codes.algebra._linear import MAX_ENTRIES
from qsim_codes.codes._classical import ClassicalCode
from qsim_codes.codes._construction import ProductFactors
from qsim_codes.codes._css import CSSCode
from qsim_codes.codes._limits import require_size
from qsim_codes.codes._stabilizer import redefined
from qsim_codes.errors import InputError
from qsim_codes.families._registry import families
from qsim_codes.spec._arguments import PositiveCount

BaseMatrix = Sequence[Sequence[int | str]]


@families.register
def hypergraph_product(a: ClassicalCode, b: ClassicalCode) -> CSSCode:
    """The product of two classical codes over one field (Tillich and Zemor, 2014).

    >>> hypergraph_product("ring(3)", "ring(3)").k
    2
    """
    if a.q != b.q:
        raise InputError(f"{a.name} is over {a.field} and {b.name} is over {b.field}. Give both the same q.")
    require_size(a.n * b.n + a.num_checks * b.num_checks)
    entries = a.checks.nnz * (b.n + b.num_checks) + b.checks.nnz * (a.n + a.num_checks)
    if entries > MAX_ENTRIES:
        raise InputError(
            f"this code's checks would have {entries:,} entries, past the limit of {MAX_ENTRIES:,}. "
            "Use smaller or sparser codes."
        )
    negated = a.checks.copy()
    negated.data[:] = a.field.negate(negated.data)
    hx = _side_by_side((a.checks, eye(b.n)), (eye(a.num_checks), b.checks.T))
    hz = _side_by_side((eye(a.n), b.checks), (negated.T, eye(b.num_checks)))
    return redefined(CSSCode(hx, hz, q=a.q), construction=ProductFactors(a, b))


def _side_by_side(*pairs: tuple[Matrix, Matrix]) -> Matrix:
    """Kronecker products. One factor of each is an identity, so they need no field arithmetic."""
    return sparse.hstack([sparse.kron(*pair, format="csr") for pair in pairs], format="csr")


@families.register
def lifted_product(l: PositiveCount, a: BaseMatrix, b: BaseMatrix | None = None) -> CSSCode:
    """The hypergraph product over l by l circulants (Panteleev and Kalachev, 2022). b defaults to a.

    A base matrix of whole numbers holds exponents of the shift x, with -1 for a zero block. Otherwise
    it holds polynomials in x, among which 0 and 1 are the constants.

    >>> lifted_product(3, [["1 + x"]]).k
    2
    """
    first = _lift(l, a, "a")
    second = first if b is None else _lift(l, b, "b")
    (a_rows, a_columns), (b_rows, b_columns) = np.divide([first.shape, second.shape], l).astype(int).tolist()
    require_size(l * (a_columns * b_columns + a_rows * b_rows))
    hx = hstack([_blocks_times_identity(first, b_columns, l), kron(eye(a_rows), second.T)])
    hz = hstack([kron(eye(a_columns), second), _blocks_times_identity(first.T, b_rows, l)])
    return CSSCode(hx, hz)


def _lift(l: int, base: BaseMatrix, name: str) -> Matrix:
    if len({len(row) for row in base}) != 1 or not base[0]:
        raise InputError(f"lifted_product: {name} must have rows, all of one nonzero length.")
    require_size(l * len(base[0]))
    if all(isinstance(entry, int) for row in base for entry in row):
        base = [["0" if entry == -1 else f"x^{entry}" for entry in row] for row in base]
    return gf2.vstack([hstack([circulant(entry, {"x": l}) for entry in row]) for row in base])


def _blocks_times_identity(lifted: Matrix, size: int, l: int) -> Matrix:
    """The Kronecker product with an identity, treating each l by l block as one entry."""
    rows, columns = (index.astype(np.int64) for index in lifted.nonzero())
    copies = np.arange(size)[:, None]
    return gf2.from_entries(
        (rows // l * size + copies) * l + rows % l,
        (columns // l * size + copies) * l + columns % l,
        (lifted.shape[0] * size, lifted.shape[1] * size),
    )
