"""Classical linear and additive codes, the ingredients of constructions."""

import copy
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import sparse

from qsim_codes.algebra import _field_matrices as matrices
from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.algebra import _linear as linear
from qsim_codes.algebra._forms import Form, gram, is_trace
from qsim_codes.algebra._gf2 import Matrix
from qsim_codes.algebra.fields._alternant import Alternant
from qsim_codes.algebra.fields._field import Field, field
from qsim_codes.errors import InputError
from qsim_codes.spec._arguments import checked
from qsim_codes.spec._provenance import recorded, short_name

if TYPE_CHECKING:
    from qsim_codes.min_weight._search import Distance


class AdditiveCode:
    """The sums of the rows of ``generator``, over GF(q). A linear code is the special case ``ClassicalCode``.

    ``modulus`` is the polynomial that numbers the entries, such as "x^2 + 1", if it is not Conway's.

    >>> code = AdditiveCode([[1, 1], [2, 2], [3, 3]], q=4)
    >>> code.k, code.dual("trace_hermitian").contains(code)
    (1, True)
    """

    alternant: Alternant | None = None
    """Checks that its words satisfy and that have an algebraic decoder, if its family knows some."""

    def __init__(self, generator: Any, q: int | None = None, *, modulus: Any = None) -> None:
        self.field = matrices.field_of(q, generator)
        rows = linear.dense(_with_columns(self.field, generator, "generator", modulus))
        self._generator = rows[linear.independent_rows(field(self.field.p), self.field.digits(rows))]

    @property
    def q(self) -> int:
        return self.field.q

    @property
    def n(self) -> int:
        return self._generator.shape[1]

    @property
    def k(self) -> int | Fraction:
        """The logarithm of the number of words, to base q."""
        k = Fraction(len(self._generator), self.field.m)
        return k.numerator if k.denominator == 1 else k

    @property
    def generator(self) -> np.ndarray:
        """Independent rows whose sums are the words. In a ``ClassicalCode``, their multiples are too."""
        return self._generator.copy()

    @property
    def additive_generator(self) -> np.ndarray:
        return self._generator

    @property
    def prime_generator(self) -> np.ndarray:
        return self.field.digits(self.additive_generator)

    @property
    def prime_checks(self) -> Matrix:
        """Checks over the prime field, on the digits of a word."""
        return sparse.csr_array(linear.null_space(field(self.field.p), self.prime_generator))

    def dual(self, form: str = "trace_euclidean") -> "AdditiveCode":
        """The vectors whose product with every word is 0, for any form of ``inner_product``."""
        form, large = checked(form, Form, "form"), self.field
        if not is_trace(form):  # Such a dual is linear, and is also that of the words' multiples.
            return ClassicalCode.from_generator(self._generator, self.q).dual(form)
        units = large.from_digits(np.eye(self.n * large.m, dtype=np.int32))
        digits = linear.null_space(field(large.p), gram(large, form, self.additive_generator, units))
        return AdditiveCode(large.from_digits(digits), self.q)

    def contains(self, other: Any) -> bool:
        """Whether it holds a word, each row of a matrix, or every word of another code."""
        if not isinstance(other, AdditiveCode):
            other = AdditiveCode(np.atleast_2d(other) if _is_vector(other) else other, self.q)
        require_alike(self, other)
        return not len(linear.completion(field(self.field.p), self.prime_generator, other.prime_generator))

    def distance(
        self,
        *,
        seconds: float | None = 600,
        method: str = "auto",
        seed: int = 0,
        workers: int | None = None,
        progress: bool = False,
        theorems: bool = True,
    ) -> "Distance":
        """Proven bounds on the least weight of a nonzero word, with a witness.

        The arguments and the result are those of ``StabilizerCode.distance``.
        """
        from qsim_codes.codes.distance._distance import classical_distance
        from qsim_codes.min_weight._search import DistanceSearch

        return classical_distance(self, DistanceSearch(seconds, method, seed, workers, progress, theorems))

    def __content_digest__(self) -> str:
        matrix = matrices.compressed(self.field, self._generator)
        return gf2.digest(matrix, matrix.data, [self.q])

    @property
    def name(self) -> str:
        """For messages."""
        return short_name(self) if recorded(self) else f"the [{self.n}, {self.k}] code"

    def __repr__(self) -> str:
        kind = "classical" if isinstance(self, ClassicalCode) else "additive"
        return f"<{kind} code: [{self.n}, {self.k}]{f' over {self.field}' * (self.q > 2)}>"


class ClassicalCode(AdditiveCode):
    """The linear code over GF(q) with the parity checks in the rows of ``checks``. q defaults to 2.

    ``modulus`` is as for ``AdditiveCode``.

    >>> ClassicalCode([[1, 1, 0], [0, 1, 1], [1, 0, 1]]).k
    1
    """

    def __init__(self, checks: Any, q: int | None = None, *, modulus: Any = None) -> None:
        self.field = matrices.field_of(q, checks)
        self._checks = _with_columns(self.field, checks, "checks", modulus)

    @staticmethod
    def from_generator(generator: Any, q: int | None = None, *, modulus: Any = None) -> "ClassicalCode":
        """The linear code that these rows span."""
        over = matrices.field_of(q, generator)
        rows = linear.dense(_with_columns(over, generator, "generator", modulus))
        code = ClassicalCode(linear.null_space(over, rows), over.q)
        return knowing(code, generator=rows[linear.independent_rows(over, rows)])

    @property
    def checks(self) -> Matrix:
        return gf2.frozen(self._checks)

    @property
    def n(self) -> int:
        return self._checks.shape[1]

    @property
    def num_checks(self) -> int:
        return self._checks.shape[0]

    @property
    def k(self) -> int:
        return self.n - self._rank

    @cached_property
    def _rank(self) -> int:
        return gf2.rank(self._checks) if self.q == 2 else linear.rank(self.field, self._checks)

    @cached_property
    def _generator(self) -> np.ndarray:  # type: ignore[override]
        return linear.null_space(self.field, self._checks)

    @property
    def additive_generator(self) -> np.ndarray:
        return self.field.multiply(self._generator[:, None], self.field.basis[:, None]).reshape(-1, self.n)

    @property
    def prime_checks(self) -> Matrix:
        # Digit i of a product with a is the sum over j of digit j, times digit i of a x^j.
        checks, over, planes = self.checks, self.field, self.field.m
        blocks = over.digits(over.multiply(checks.data[:, None], over.basis)).reshape(-1, planes, planes)
        parts = blocks.transpose(0, 2, 1), checks.indices, checks.indptr
        checks = sparse.bsr_array(parts, shape=(checks.shape[0] * planes, self.n * planes)).tocsr(copy=True)
        checks.eliminate_zeros()
        return checks

    def dual(self, form: str = "euclidean") -> "ClassicalCode":
        """The vectors whose product with every word is 0, for any form of ``inner_product``."""
        form = checked(form, Form, "form")
        # For a linear code a trace form has the dual of the form under the trace.
        plain = "hermitian" if form == "trace_alternating" else form.removeprefix("trace_")
        if plain == "hermitian":
            self.field.half(f"the {form} form")
        checks = gram(self.field, plain, np.eye(self.n, dtype=np.int32), self._generator).T
        return ClassicalCode(checks, self.q)

    def __content_digest__(self) -> str:
        return gf2.digest(self._checks, *([self._checks.data, [self.q]] if self.q > 2 else []))


def inner_product(first: Any, second: Any, form: str = "euclidean", q: int | None = None) -> Any:
    """The product of two vectors over GF(q), or the table of products of two matrices' rows.

    With q = r^2 where a form conjugates, and Tr the trace to the prime field, the forms of u and v are
    ``euclidean`` u.v, ``hermitian`` u.v^r, ``symplectic`` x.z' - z.x' for u = (x | z) and v = (x' | z'),
    ``trace_euclidean``, ``trace_hermitian`` and ``trace_symplectic`` their traces, and
    ``trace_alternating`` Tr((u.v^r - u^r.v) / (g^r - g)) from GF(r), for the primitive element g.

    >>> inner_product([2, 1], [2, 0], "hermitian", q=4)
    1
    """
    over, form = matrices.field_of(q, first, second), checked(form, Form, "form")
    left, right = (
        matrices.from_user(over, np.reshape(value, (1, -1)) if _is_vector(value) else value, name)
        for value, name in ((first, "the first vector"), (second, "the second vector"))
    )
    if left.shape[1] != right.shape[1]:
        raise InputError(
            f"the vectors have {left.shape[1]} and {right.shape[1]} entries. Give equal lengths."
        )
    values = gram(over, form, left, right)
    return int(values[0, 0]) if _is_vector(first) and _is_vector(second) else values


def require_alike(first: AdditiveCode, second: AdditiveCode) -> None:
    if first.q != second.q:
        raise InputError(
            f"{first.name} is over {first.field} and {second.name} is over {second.field}. "
            "Both must be over one field."
        )
    if first.n != second.n:
        raise InputError(
            f"{first.name} has length {first.n} and {second.name} has {second.n}. They must be equal."
        )


def _is_vector(value: Any) -> bool:
    if isinstance(value, list | tuple):
        return all(map(np.isscalar, value))
    return np.ndim(value) == 1


def _with_columns(over: Field, value: Any, name: str, modulus: Any) -> Matrix:
    matrix = matrices.from_user(over, value, f"a classical code's {name}", modulus)
    if matrix.shape[1] == 0:
        verb = "have" if name == "checks" else "has"
        raise InputError(f"a classical code's {name} {verb} no columns. A code needs at least one bit.")
    return matrix


def knowing(
    code: ClassicalCode,
    alternant: Alternant | None = None,
    generator: np.ndarray | None = None,
    rank: int | None = None,
) -> ClassicalCode:
    """The same code, with what its family knows and would otherwise be lost or take elimination."""
    known = copy.copy(code)
    given = {"alternant": alternant, "_generator": generator, "_rank": rank}
    vars(known).update({name: value for name, value in given.items() if value is not None})
    return known


def from_independent(over: Field, checks: np.ndarray, alternant: Alternant | None = None) -> ClassicalCode:
    return knowing(ClassicalCode(checks, over.q), alternant, rank=len(checks))


def is_reed_solomon(code: ClassicalCode) -> bool:
    """Whether its alternant checks are all of its checks, so that it is MDS."""
    checks = code.alternant
    return checks is not None and checks.field is code.field and checks.redundancy == code.n - code.k


def alternant_of(code: ClassicalCode) -> Alternant:
    """Of a code that is known to have one, such as a constituent of a quantum code."""
    assert code.alternant is not None
    return code.alternant
