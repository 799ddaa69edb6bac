"""How a code was built. Encoders, schedules and decoders match on these records."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, TypeVar

import numpy as np
from scipy import sparse

from qsim_codes.algebra import _field_matrices as matrices
from qsim_codes.algebra._gf2 import Matrix
from qsim_codes.codes.composite._cayley_complex import TannerComplex
from qsim_codes.codes.composite._low_weight import low_weight_logical
from qsim_codes.codes.composite._stage import Stage

if TYPE_CHECKING:
    from qsim_codes.codes._classical import ClassicalCode
    from qsim_codes.codes._stabilizer import StabilizerCode


@dataclass(frozen=True)
class BareChecks:
    """Only its checks are known. ``read_as`` says how a file was read to get them."""

    read_as: str = ""


@dataclass(frozen=True, eq=False)
class GateOrder:
    """Its family has a schedule of its own: the qubit that each check (a row) meets in each layer, or -1."""

    qubits: np.ndarray


@dataclass(frozen=True, eq=False)
class HexagonalFaces:
    """A colour code: the qubits of each face (a row), anticlockwise from the east, or -1 if absent."""

    qubits: np.ndarray


@dataclass(frozen=True)
class CssConstituents:
    """The classical codes of the X errors, and of the Z errors, that no check sees."""

    x: "ClassicalCode"
    z: "ClassicalCode"


@dataclass(frozen=True)
class HermitianConstituent:
    """The code over GF(q^2) whose words ``to_symplectic`` takes to the errors that no check sees."""

    normalizer: "ClassicalCode"


@dataclass(frozen=True)
class ProductFactors:
    """The classical codes of a hypergraph product."""

    a: "ClassicalCode"
    b: "ClassicalCode"


@dataclass(frozen=True)
class Enlargement:
    """The two classical codes of Steane's enlargement."""

    smaller: "ClassicalCode"
    larger: "ClassicalCode"


@dataclass(frozen=True)
class Propagation:
    """A code made from another, whose distance it falls short of by at most ``loss``."""

    before: "StabilizerCode"
    loss: int


@dataclass(frozen=True)
class Expanded:
    """A code over GF(p^m) on qudits of dimension p. It has its source's name and logical operators."""

    source: "StabilizerCode"


@dataclass(frozen=True, eq=False)
class Concatenation:
    """Both codes are over the prime field. Qudit j of inner block i sits at ``places[i, j]``."""

    outer: "StabilizerCode"
    inner: "StabilizerCode"
    places: np.ndarray

    @property
    def blocks(self) -> int:
        return len(self.places)

    @property
    def has_css_parts(self) -> bool:
        return self.outer.is_css and self.inner.is_css

    def on_each_block(self, operators: Matrix) -> Matrix:
        """Rows (x | z) on the inner code, for block 0, then block 1, and so on."""
        entries, size = sparse.coo_array(operators), self.inner.num_qudits
        rows = entries.row + operators.shape[0] * np.arange(self.blocks)[:, None]
        columns = self.places[:, entries.col % size] + self.places.size * (entries.col // size)
        shape = (self.blocks * operators.shape[0], 2 * self.places.size)
        tiled = sparse.coo_array((np.tile(entries.data, self.blocks), (rows.ravel(), columns.ravel())), shape)
        return matrices.compressed(self.inner.field, tiled)


class Stages:
    """Error-reduction stages in the encoder's order, and the qubits that start as message, |+> and |0>."""

    def __init__(self, stages: tuple[Stage, ...]) -> None:
        self.stages, self.message = stages, stages[0].message
        self.pluses = np.sort(np.concatenate([stage.x_checks for stage in stages]))
        self.zeros = np.sort(np.concatenate([stage.z_checks for stage in stages]))
        self.num_qubits = len(self.message) + 2 * len(self.pluses)

    @cached_property
    def low_weight_logicals(self) -> dict[str, np.ndarray]:
        """The qubits of a low-weight logical operator made of X, and of one made of Z."""
        return {pauli: low_weight_logical(self.stages, self.num_qubits, pauli) for pauli in "XZ"}

    @property
    def distance_at_most(self) -> int:
        """In qubits, which bounds the distance in symbols too."""
        return min(map(len, self.low_weight_logicals.values()))


Construction = (
    BareChecks
    | GateOrder
    | HexagonalFaces
    | CssConstituents
    | HermitianConstituent
    | ProductFactors
    | Enlargement
    | Propagation
    | TannerComplex
    | Expanded
    | Concatenation
    | Stages
)
Record = TypeVar("Record", bound=Construction)


def built_by(code: "StabilizerCode", kind: type[Record]) -> Record:
    """The construction of a code that is known to be of this kind."""
    assert isinstance(code.construction, kind)
    return code.construction


def unexpanded(code: "StabilizerCode") -> "StabilizerCode":
    return code.construction.source if isinstance(code.construction, Expanded) else code


def constituents(code: "StabilizerCode") -> list["ClassicalCode"]:
    """The classical codes that the algebraic decoders work on, or none if the code has no such structure."""
    match unexpanded(code).construction:
        case CssConstituents(x, z) if x.alternant and z.alternant:
            return [x, z]
        case HermitianConstituent(normalizer) if normalizer.alternant:
            return [normalizer]
    return []
