"""The distances of codes."""

from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from qsim_codes.algebra._qudit_paulis import contracted
from qsim_codes.codes.distance._theorems import logical_sectors, word_sector
from qsim_codes.errors import InputError
from qsim_codes.min_weight._search import Distance, DistanceSearch, bounds, theorem_behind
from qsim_codes.min_weight._sector import Sector
from qsim_codes.spec._arguments import checked

if TYPE_CHECKING:
    from qsim_codes.codes._classical import AdditiveCode
    from qsim_codes.codes._stabilizer import StabilizerCode

_QUICK_EFFORT = 3.0
_QUICK_QUDITS = 10_000


def _best(sectors: list[Sector]) -> Sector:
    return min(sectors, key=lambda sector: sector.upper)


def _found(sectors: list[Sector], witness: np.ndarray) -> Distance:
    witness.flags.writeable = False
    return Distance(*bounds(sectors), witness, theorem_behind(sectors))


def quantum_result(code: "StabilizerCode", sectors: list[Sector]) -> Distance:
    best, digits = _best(sectors), np.zeros((1, 2 * code.num_qudits), np.int32)
    assert best.witness is not None
    digits[0, best.columns] = best.witness
    return _found(sectors, contracted(code.field, digits)[0])


def classical_result(code: "AdditiveCode", sectors: list[Sector]) -> Distance:
    if not sectors:
        raise no_word(code)
    return _found(sectors, code.field.from_digits(_best(sectors).witness))


def no_word(code: "AdditiveCode") -> InputError:
    return InputError(f"{code.name} holds only the zero word, so it has no distance.")


def no_operator(code: "StabilizerCode", pauli: str | None = None) -> InputError:
    kind = f"made of {pauli} alone" if pauli else "on the sender's qudits alone"
    remedy = " Leave out pauli." if pauli else ""
    what = "logical operator" if code.k else "logical qudit and no stabilizer"
    return InputError(f"{code.name} has no {what} {kind}, so it has no such distance.{remedy}")


def code_distance(code: "StabilizerCode", pauli: Any, search: DistanceSearch, bare: bool = False) -> Distance:
    pauli = None if pauli is None else checked(pauli, Literal["X", "Z"], "pauli")
    search.run(logical_sectors(code, pauli, bare))
    if not search.sectors:
        raise no_operator(code, pauli)
    return quantum_result(code, search.sectors)


def classical_distance(code: "AdditiveCode", search: DistanceSearch) -> Distance:
    search.run([word_sector(code)])
    return classical_result(code, search.sectors)


def quick_distance(code: "StabilizerCode") -> Distance | None:
    """What a fixed amount of work shows, which is the same on every machine. A large code gets none."""
    if code.num_qudits > _QUICK_QUDITS:
        return None
    return code_distance(code, None, DistanceSearch(workers=1, effort=_QUICK_EFFORT))
