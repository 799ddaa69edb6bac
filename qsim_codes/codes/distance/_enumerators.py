"""Weight enumerators and purity, as users ask for them."""

from typing import Any

from qsim_codes.codes._classical import AdditiveCode
from qsim_codes.codes._stabilizer import StabilizerCode
from qsim_codes.codes.distance._sectors import classical_sector, quantum_sector, quantum_sectors
from qsim_codes.errors import InputError
from qsim_codes.kernels._cores import available_cores
from qsim_codes.min_weight._enumerators import enumerators
from qsim_codes.min_weight._search import DistanceSearch, bounds
from qsim_codes.min_weight._threads import ThreadPool


def weight_enumerators(code: StabilizerCode | AdditiveCode) -> tuple[list[int], list[int]]:
    """How many stabilizers have each weight from 0 to n, and how many elements of the normalizer.

    For a classical code, the words of the code and those of its dual. Weights count symbols.
    For a subsystem code the gauge group takes the stabilizers' place in the first list, so that the
    difference of the two still counts the logical operators, which are the dressed ones.

    >>> weight_enumerators(StabilizerCode.from_paulis(["XXXX", "ZZZZ"]))
    ([1, 0, 0, 0, 3], [1, 0, 18, 24, 21])
    """
    with ThreadPool(available_cores()) as pool:
        if isinstance(code, AdditiveCode):
            return enumerators(classical_sector(code), pool)
        normalizer, stabilizer = enumerators(quantum_sector(_quantum(code), "XZ", logical=False), pool)
        if code.operators.has_gauge:
            stabilizer = enumerators(quantum_sector(code, "XZ", logical=False, bare=True), pool)[1]
    return stabilizer, normalizer


def is_pure(code: StabilizerCode) -> bool:
    """Whether no stabilizer but the identity has a lower weight than the distance. It has no time limit.

    In a subsystem code, no gauge operator may have a lower weight either.

    >>> is_pure(StabilizerCode.from_paulis(["XXXX", "ZZZZ"]))
    True
    """
    if not _quantum(code).k and not code.operators.has_gauge:
        return True
    commuting, logical = quantum_sectors(code, logical=False), quantum_sectors(code)
    DistanceSearch().run(commuting)
    least, upper = bounds(commuting)
    for sector in logical:
        sector.prove(least)
    DistanceSearch().run(logical, until=lambda: bounds(logical)[0] > least)
    if least < upper or bounds(logical)[0] <= least < bounds(logical)[1]:
        raise InputError(f"{code.name} is too large for any method to decide whether it is pure.")
    return bounds(logical)[1] == least


def _quantum(code: Any) -> StabilizerCode:
    if not isinstance(code, StabilizerCode):
        raise InputError(f"code must be a code such as qsim_codes.code('steane'), not {type(code).__name__}.")
    return code
