"""CSS codes from their two check matrices."""

from typing import Any

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.algebra import _symplectic as symplectic
from qsim_codes.codes._checks import require_even_overlaps
from qsim_codes.codes._stabilizer import StabilizerCode
from qsim_codes.errors import InputError


class CSSCode(StabilizerCode):
    """The stabilizer code with X checks ``hx`` and then Z checks ``hz``. Either may be ``[]``.

    >>> CSSCode([[1, 1, 1, 1]], [[1, 1, 0, 0], [0, 0, 1, 1]]).k
    1
    """

    def __init__(self, hx: Any, hz: Any, *, symbol_size: int = 1) -> None:
        hx, hz = gf2.from_user(hx, "hx"), gf2.from_user(hz, "hz")
        qubits = max(hx.shape[1], hz.shape[1])
        if qubits == 0:
            raise InputError("hx and hz are both empty. A code needs at least one qubit.")
        hx, hz = (gf2.zeros(0, qubits) if checks.shape == (0, 0) else checks for checks in (hx, hz))
        if hx.shape[1] != hz.shape[1]:
            raise InputError(
                f"hx has {hx.shape[1]} columns and hz has {hz.shape[1]}, but both need one column a qubit. "
                "If the matrices hold one qubit a row, transpose them."
            )
        require_even_overlaps(hx, hz)
        super().__init__(gf2.vstack([symplectic.x_type(hx), symplectic.z_type(hz)]), symbol_size=symbol_size)
        # A row of zeros keeps the side that it was given on.
        self._check_types[hx.shape[0] :] = "Z"
