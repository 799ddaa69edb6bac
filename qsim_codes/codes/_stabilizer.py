"""The one model of a code."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
import stim
from scipy import sparse

from qsim_codes.algebra import _field_matrices as matrices
from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.algebra import _linear as linear
from qsim_codes.algebra import _qudit_paulis as qudit_paulis
from qsim_codes.algebra import _symplectic as symplectic
from qsim_codes.algebra._gf2 import Matrix
from qsim_codes.algebra.fields._field import BINARY, Field
from qsim_codes.codes._checks import consistent_signs, require_commuting
from qsim_codes.codes._given_errors import error_rows
from qsim_codes.codes.standard_form._css import CssForm, css_form
from qsim_codes.codes.standard_form._logicals import count_logical_qubits, find_logicals
from qsim_codes.codes.standard_form._qudit import QuditCssForm, qudit_css_form, require_commuting_over
from qsim_codes.errors import InputError
from qsim_codes.spec._arguments import PositiveCount, checked
from qsim_codes.spec._provenance import LONGEST_NAME, recorded

if TYPE_CHECKING:
    from qsim_codes.codes._distance import Distance


class StabilizerCode:
    """An immutable stabilizer code whose qudits are grouped into symbols of ``symbol_size``.

    ``stabilizers`` has a row (x | z) for each check, and may be dense or sparse. Rows may be
    redundant; each becomes a detector. ``signs`` gives each row's sign, +1 or -1. By default the
    independent rows are +1, and the others follow from them.

    Over GF(q) the entries are integers as galois numbers them, and a galois array brings its own q.
    If they are numbered by another polynomial than Conway's, give it as ``modulus``, such as "x^2 + 1";
    a galois array brings that too. The code's own matrices are converted to Conway's numbering.
    Every multiple of a row is then a stabilizer, or with ``additive`` only sums of rows are.

    >>> code = StabilizerCode.from_paulis(["XXXX", "ZZZZ"])
    >>> code.n, code.k, code.is_css
    (4, 2, True)
    """

    _gate_order: np.ndarray | None = None
    _field: Field = BINARY
    _additive = False
    _ebits = 0
    _read_as = ""
    _has_standard_logicals = True
    """Whether, if it is CSS, its logical operators are those of its standard form."""
    _structure: Any = None
    """What a construction leaves for the decoders that know it."""

    def __init__(
        self,
        stabilizers: Any,
        *,
        signs: Any = None,
        symbol_size: int = 1,
        q: int | None = None,
        additive: bool = False,
        modulus: Any = None,
    ) -> None:
        self._field = matrices.field_of(q, stabilizers)
        self._additive = checked(additive, bool, "additive") and self._field.m > 1
        matrix = matrices.from_user(self._field, stabilizers, "stabilizers", modulus)
        width, unit = matrix.shape[1], "qubit" if self.q == 2 else "qudit"
        if width == 0 or width % 2:
            raise InputError(f"stabilizers has {width} columns; rows (x | z) need two for each {unit}.")
        self._symbol_size: int = checked(symbol_size, PositiveCount, "symbol_size")
        if width // 2 % self._symbol_size:
            raise InputError(f"symbol_size={symbol_size} does not divide the {width // 2} {unit}s.")
        self._stabilizers = matrix
        # Counts of qubits, here and below, are those of the expansion: qudits of prime dimension.
        self._num_qubits: int = width // 2 * self._field.m
        self._known_distance: int | None = None
        if self.q == 2:
            require_commuting(matrix)
            self._signs = consistent_signs(matrix, signs)
        else:
            if signs is not None and not np.all(np.asarray(signs, object) == 1):
                raise InputError(f"signs are for qubits. Leave them out over {self._field}.")
            require_commuting_over(self._field, matrix, self._additive)
            self._signs = np.ones(matrix.shape[0], np.int8)

    @staticmethod
    def from_paulis(paulis: Sequence[str | stim.PauliString], *, symbol_size: int = 1) -> "StabilizerCode":
        """The code that Pauli strings such as ``"-XZZXI"`` stabilize."""
        if isinstance(paulis, str | stim.PauliString) or not isinstance(paulis, Iterable):
            raise InputError('give the Pauli strings as a list, such as ["XXXX", "ZZZZ"].')
        matrix, signs = symplectic.from_strings(paulis)
        return StabilizerCode(matrix, signs=signs, symbol_size=symbol_size)

    @property
    def q(self) -> int:
        """The size of the field of one qudit."""
        return self._field.q

    @property
    def ebits(self) -> int:
        """The entangled pairs that assist it. The receiver's halves are the last qudits, free of noise."""
        return self._ebits

    @property
    def symbol_size(self) -> int:
        """The number of consecutive qudits in a symbol."""
        return self._symbol_size

    @property
    def n(self) -> int:
        """The length, in symbols."""
        return self._noisy_qubits // self._width

    @property
    def _width(self) -> int:
        """The qubits in a symbol."""
        return self._symbol_size * self._field.m

    @property
    def _noisy_qubits(self) -> int:
        return self._num_qubits - self._ebits * self._field.m

    @property
    def _check_digits(self) -> int:
        """How many checks of the expansion each check, or logical operator, stands for."""
        return 1 if self._additive else self._field.m

    @property
    def _expanded(self) -> "StabilizerCode":
        """This code over the prime field."""
        from qsim_codes.codes.composite._expansion import Expansion

        if self._field.m == 1:
            return self
        # A stamped copy of a code has a new name, so it cannot share the original's expansion.
        if getattr(self.__dict__.get("_expansion"), "_source", None) is not self:
            self._expansion = Expansion(self)
        return self._expansion

    def _require_checks(self) -> None:
        """A code whose checks depend on a key refuses."""

    def _contracted(self, rows: np.ndarray) -> np.ndarray:
        return qudit_paulis.contracted(self._field, rows)

    @property
    def k(self) -> int | Fraction:
        """The dimension, in symbols. It is a fraction only if the logical qudits do not fill symbols."""
        k = Fraction(self._num_logical_qubits, self._width)
        return k.numerator if k.denominator == 1 else k

    @property
    def known_distance(self) -> int | None:
        """The distance where the family's definition fixes it, else None. Nothing is computed."""
        return self._known_distance

    @property
    def spec(self) -> str | None:
        """The spec that rebuilds this code, or None for a code made from Python objects."""
        provenance = recorded(self)
        return str(provenance.full) if provenance and provenance.rebuildable else None

    @property
    def name(self) -> str:
        """What results call this code: its spec, or a digest of its checks if that is absent or long."""
        provenance = recorded(self)
        if provenance and len(name := str(provenance.full)) <= LONGEST_NAME:
            return name
        return f"code_{self._content_digest()}"

    @property
    def stabilizers(self) -> Matrix:
        """The checks as given, as sparse rows (x | z)."""
        return gf2.frozen(self._stabilizers)

    @property
    def signs(self) -> np.ndarray:
        """The sign of each check, +1 or -1."""
        self._signs.flags.writeable = False  # Here, because pickling forgets it.
        return self._signs

    @property
    def is_css(self) -> bool:
        """Whether every check is made of X alone or of Z alone."""
        return "mixed" not in self._check_types

    @cached_property
    def _check_types(self) -> np.ndarray:
        has_x, has_z = (gf2.row_weights(half) > 0 for half in symplectic.halves(self.stabilizers))
        return np.where(has_x & has_z, "mixed", np.where(has_z, "Z", "X"))

    @property
    def hx(self) -> Matrix:
        """The X checks of a CSS code. They detect phase flips."""
        return gf2.frozen(self._css_checks[0])

    @property
    def hz(self) -> Matrix:
        """The Z checks of a CSS code. They detect bit flips."""
        return gf2.frozen(self._css_checks[1])

    @cached_property
    def _css_checks(self) -> tuple[Matrix, Matrix]:
        if not self.is_css:
            raise InputError(f"{self.name} is not a CSS code, so it has no hx or hz. Use .stabilizers.")
        x, z = symplectic.halves(self.stabilizers)
        is_x = self._check_types == "X"
        return matrices.compressed(self._field, x[is_x]), matrices.compressed(self._field, z[~is_x])

    @property
    def logical_x(self) -> Matrix:
        """Logical X operators as rows (x | z). Row i has form 1 with row i of ``logical_z`` alone."""
        return gf2.frozen(self._logicals[0])

    @property
    def logical_z(self) -> Matrix:
        """Logical Z operators as rows (x | z). In a CSS code they are made of Z alone."""
        return gf2.frozen(self._logicals[1])

    @property
    def _logical_rows(self) -> Matrix:
        """The logical X operators, and below them the logical Z."""
        return sparse.vstack(self._logicals, format="csr")

    @cached_property
    def _css_form(self) -> CssForm:
        return css_form(self.hx, self.hz)

    @cached_property
    def _qudit_css_form(self) -> QuditCssForm:
        return qudit_css_form(self._field, self.hx, self.hz)

    @cached_property
    def _num_logical_qubits(self) -> int:
        return self._expanded._num_logical_qubits if self._additive else count_logical_qubits(self)

    @cached_property
    def _logicals(self) -> tuple[Matrix, Matrix]:
        return find_logicals(self)

    def distance(
        self,
        pauli: str | None = None,
        *,
        seconds: float | None = 600,
        method: str = "auto",
        seed: int = 0,
        workers: int | None = None,
        progress: bool = False,
    ) -> "Distance":
        """Proven bounds on the least number of symbols in a logical operator, with a witness.

        With ``pauli``, X or Z, only operators made of that Pauli count. The bounds meet unless
        ``seconds`` run out.
        """
        from qsim_codes.codes._distance import code_distance

        self._require_checks()
        return code_distance(self, pauli, seconds, method, seed, workers, progress)

    def syndrome(self, error: Any) -> np.ndarray:
        """Which checks an error anticommutes with.

        The error is a Pauli string or a vector (x | z). A matrix of errors gives a matrix of syndromes.
        Over GF(q), a check (a | b) gives a.z - b.x, or in an additive code the trace of that.
        """
        rows, single = self._errors(error)
        syndromes = self._forms(self.stabilizers, rows)
        return syndromes[0] if single else syndromes

    def equivalent(self, first: Any, second: Any) -> bool:
        """Whether two errors differ by a stabilizer, up to phase, and so act alike on the code."""
        rows = [self._errors(error)[0] for error in (first, second)]
        if any(row.shape[0] != 1 for row in rows):
            raise InputError("equivalent compares one error with one error, not matrices of them.")
        normalizer = sparse.vstack([self.stabilizers, self.logical_x, self.logical_z], format="csr")
        return np.array_equal(self._forms(normalizer, rows[0]), self._forms(normalizer, rows[1]))

    def _forms(self, operators: Matrix, errors: Matrix) -> np.ndarray:
        """What each operator measures of each error, a row an error."""
        if self.q == 2:
            return symplectic.anticommutation(errors, operators).toarray()
        forms = linear.product(self._field, errors, qudit_paulis.swapped(self._field, operators).T)
        return self._field.trace(forms) if self._additive else forms

    def _errors(self, error: Any) -> tuple[Matrix, bool]:
        return error_rows(self, error)

    def _content_digest(self) -> str:
        settings = [self._symbol_size]
        if self.q > 2 or self._ebits:
            settings += [self.q, self._additive, self._ebits, *self._stabilizers.data.tolist()]
        return gf2.digest(self.stabilizers, self.signs, settings)

    def __repr__(self) -> str:
        try:
            ebits, over = f"; {self._ebits}" * bool(self._ebits), f" over {self._field}" * (self.q > 2)
            return f"<{self.name}: [[{self.n}, {self.k}{ebits}]]{over}>"
        except InputError:  # The code is too large for its rank to be found.
            return f"<{self.name}: n = {self.n}>"


C = TypeVar("C", bound=StabilizerCode)


def with_distance(code: C, distance: int) -> C:
    """Record the distance of a code that a family has just built."""
    code._known_distance = distance
    return code


def with_gate_order(code: C, order: Any) -> C:
    """Record a family's own schedule: the qubit that each check (a row) meets in each layer, or -1."""
    code._gate_order = np.asarray(order, np.int32)
    return code
