"""The one model of a code."""

import copy
import dataclasses
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
import stim
from scipy import sparse

from qsim_codes.algebra import _field_matrices as matrices
from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.algebra import _symplectic as symplectic
from qsim_codes.algebra._gf2 import Matrix
from qsim_codes.algebra.fields._field import Field
from qsim_codes.codes._checks import consistent_signs, require_commuting
from qsim_codes.codes._construction import BareChecks, Construction, Expanded, unexpanded
from qsim_codes.codes._coordinates import Coordinates, read_only
from qsim_codes.codes._given_errors import error_rows
from qsim_codes.codes._operators import Operators
from qsim_codes.errors import InputError
from qsim_codes.spec._arguments import PositiveCount, checked
from qsim_codes.spec._provenance import LONGEST_NAME, recorded

if TYPE_CHECKING:
    from qsim_codes.min_weight._search import Distance


@dataclasses.dataclass(frozen=True)
class Definition:
    """All that a code is. This package's constructions give one to the constructor in place of checks."""

    operators: Operators
    construction: Construction = dataclasses.field(default_factory=BareChecks)
    symbol_size: int = 1
    ebits: int = 0
    known_distance: int | None = None
    coordinates: Coordinates | None = None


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
        if isinstance(stabilizers, Definition):
            self._definition = stabilizers
            return
        field = matrices.field_of(q, stabilizers)
        additive = checked(additive, bool, "additive") and field.m > 1
        matrix = matrices.from_user(field, stabilizers, "stabilizers", modulus)
        width, unit = matrix.shape[1], "qubit" if field.q == 2 else "qudit"
        if width == 0 or width % 2:
            raise InputError(f"stabilizers has {width} columns; rows (x | z) need two for each {unit}.")
        symbol_size = checked(symbol_size, PositiveCount, "symbol_size")
        if width // 2 % symbol_size:
            raise InputError(f"symbol_size={symbol_size} does not divide the {width // 2} {unit}s.")
        require_commuting(field, matrix, additive)
        if field.q == 2:
            signs = consistent_signs(matrix, signs)
        else:
            if signs is not None and not np.all(np.asarray(signs, object) == 1):
                raise InputError(f"signs are for qubits. Leave them out over {field}.")
            signs = np.ones(matrix.shape[0], np.int8)
        operators = Operators(field, width // 2 * field.m, additive).knowing(stabilizers=matrix, signs=signs)
        self._definition = Definition(operators, symbol_size=symbol_size)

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
        return self.field.q

    @property
    def ebits(self) -> int:
        """The entangled pairs that assist it. The receiver's halves are the last qudits, free of noise."""
        return self._definition.ebits

    @property
    def symbol_size(self) -> int:
        """The number of consecutive qudits in a symbol."""
        return self._definition.symbol_size

    @property
    def n(self) -> int:
        """The length, in symbols."""
        return (self.num_qudits - self.ebits * self.field.m) // self.symbol_width

    @property
    def k(self) -> int | Fraction:
        """The dimension, in symbols. It is a fraction only if the logical qudits do not fill symbols."""
        k = Fraction(self.num_logical_qudits, self.symbol_width)
        return k.numerator if k.denominator == 1 else k

    @property
    def known_distance(self) -> int | None:
        """The distance where the family's definition fixes it, else None. Nothing is computed."""
        return self._definition.known_distance

    @property
    def coordinates(self) -> np.ndarray | None:
        """A row (x, y) of integers for each qubit of a planar or toric family, and otherwise None."""
        points = self._definition.coordinates
        return read_only(points.qubits) if points else None

    @property
    def check_coordinates(self) -> np.ndarray | None:
        """A row (x, y) for the ancilla of each check, if the family places its ancillas, or else None."""
        points = self._definition.coordinates
        return read_only(points.checks) if points and points.checks is not None else None

    @property
    def spec(self) -> str | None:
        """The spec that rebuilds this code, or None for a code made from Python objects."""
        provenance = recorded(self) or recorded(unexpanded(self))
        return str(provenance.full) if provenance and provenance.rebuildable else None

    @property
    def name(self) -> str:
        """What results call this code: its spec, or a digest of its checks if that is absent or long."""
        named = self if recorded(self) else unexpanded(self)
        provenance = recorded(named)
        if provenance and len(name := str(provenance.full)) <= LONGEST_NAME:
            return name
        return f"code_{named.__content_digest__()}"

    @property
    def stabilizers(self) -> Matrix:
        """The checks as given, as sparse rows (x | z)."""
        return gf2.frozen(self.operators.stabilizers)

    @property
    def signs(self) -> np.ndarray:
        """The sign of each check, +1 or -1."""
        self.operators.signs.flags.writeable = False  # Here, because pickling forgets it.
        return self.operators.signs

    @property
    def is_css(self) -> bool:
        """Whether every check is made of X alone or of Z alone."""
        return self.operators.is_css

    @property
    def hx(self) -> Matrix:
        """The X checks of a CSS code. They detect phase flips."""
        return gf2.frozen(self._css_checks()[0])

    @property
    def hz(self) -> Matrix:
        """The Z checks of a CSS code. They detect bit flips."""
        return gf2.frozen(self._css_checks()[1])

    def _css_checks(self) -> tuple[Matrix, Matrix]:
        if not self.is_css:
            raise InputError(f"{self.name} is not a CSS code, so it has no hx or hz. Use .stabilizers.")
        return self.operators.css_checks

    @property
    def logical_x(self) -> Matrix:
        """Logical X operators as rows (x | z). Row i has form 1 with row i of ``logical_z`` alone."""
        return gf2.frozen(self.operators.logicals[0])

    @property
    def logical_z(self) -> Matrix:
        """Logical Z operators as rows (x | z). In a CSS code they are made of Z alone."""
        return gf2.frozen(self.operators.logicals[1])

    def distance(
        self,
        pauli: str | None = None,
        *,
        seconds: float | None = 600,
        method: str = "auto",
        seed: int = 0,
        workers: int | None = None,
        progress: bool = False,
        theorems: bool = True,
    ) -> "Distance":
        """Proven bounds on the least number of symbols in a logical operator, with a witness.

        Args:
            pauli: "X" or "Z" to count only the operators made of that Pauli.
            seconds: The time limit, after which the bounds so far are returned. None is no limit.
            method: "auto", or the name of one method of search.
            seed: For the random search for a witness.
            workers: The number of threads, by default one for each core.
            progress: Whether to show the bounds on stderr once a second has passed.
            theorems: Whether "auto" may take the lower bound that the code's construction proves.

        Returns:
            The bounds, which meet unless the time ran out, and a logical operator of weight ``upper``.
        """
        from qsim_codes.codes.distance._distance import code_distance
        from qsim_codes.min_weight._search import DistanceSearch

        require_checks(self)
        return code_distance(self, pauli, DistanceSearch(seconds, method, seed, workers, progress, theorems))

    def syndrome(self, error: Any) -> np.ndarray:
        """Which checks an error anticommutes with.

        The error is a Pauli string or a vector (x | z). A matrix of errors gives a matrix of syndromes.
        Over GF(q), a check (a | b) gives a.z - b.x, or in an additive code the trace of that.
        """
        rows, single = error_rows(self, error)
        syndromes = self.operators.forms(self.stabilizers, rows)
        return syndromes[0] if single else syndromes

    def equivalent(self, first: Any, second: Any) -> bool:
        """Whether two errors differ by a stabilizer, up to phase, and so act alike on the code."""
        rows = [error_rows(self, error)[0] for error in (first, second)]
        if any(row.shape[0] != 1 for row in rows):
            raise InputError("equivalent compares one error with one error, not matrices of them.")
        forms = self.operators.forms(self.operators.tracked(), sparse.vstack(rows, format="csr"))
        return np.array_equal(forms[0], forms[1])

    # What the other packages read of a code. Their counts of qudits are those of ``expanded``.

    @property
    def construction(self) -> Construction:
        return self._definition.construction

    @property
    def operators(self) -> Operators:
        return self._definition.operators

    @property
    def field(self) -> Field:
        return self._definition.operators.field

    @property
    def additive(self) -> bool:
        return self._definition.operators.additive

    @property
    def num_qudits(self) -> int:
        return self._definition.operators.num_qudits

    @property
    def num_logical_qudits(self) -> int:
        return self._definition.operators.num_logical_qudits

    @property
    def symbol_width(self) -> int:
        return self.symbol_size * self.field.m

    @property
    def check_types(self) -> np.ndarray:
        """For each check "X", "Z" or "mixed"."""
        return self.operators.check_types

    @property
    def check_digits(self) -> int:
        """How many checks of the expansion each check, or logical operator, stands for."""
        return self._definition.operators.check_digits

    @property
    def expanded(self) -> "StabilizerCode":
        """This code over the prime field, with m qudits for each of its own."""
        operators, m = self.operators, self.field.m
        if m == 1:
            return self
        return StabilizerCode(
            Definition(
                operators.expanded, Expanded(self), self.symbol_size * m, self.ebits * m, self.known_distance
            )
        )

    def __content_digest__(self) -> str:
        settings = [self.symbol_size]
        if self.q > 2 or self.ebits:
            settings += [self.q, self.additive, self.ebits, *self.stabilizers.data.tolist()]
        return gf2.digest(self.stabilizers, self.signs, settings)

    def __repr__(self) -> str:
        try:
            ebits, over = f"; {self.ebits}" * bool(self.ebits), f" over {self.field}" * (self.q > 2)
            return f"<{self.name}: [[{self.n}, {self.k}{ebits}]]{over}>"
        except InputError:  # The code is too large for its rank to be found.
            return f"<{self.name}: n = {self.n}>"


C = TypeVar("C", bound=StabilizerCode)


def redefined(code: C, **changes: Any) -> C:
    """A new code like this one, but for some fields of its ``Definition``."""
    result = copy.copy(code)
    result._definition = dataclasses.replace(code._definition, **changes)
    return result


def require_checks(code: StabilizerCode) -> None:
    """A code whose checks depend on a key refuses."""
    _ = code.operators
