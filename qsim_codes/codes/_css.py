"""CSS codes from their two check matrices."""

from typing import Any

import numpy as np
from scipy import sparse

from qsim_codes.algebra import _field_matrices as matrices
from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.algebra._spanning import is_crowded
from qsim_codes.algebra._symplectic import one_sided
from qsim_codes.algebra.fields._field import BINARY
from qsim_codes.codes._checks import clashes, require_even_overlaps
from qsim_codes.codes._stabilizer import StabilizerCode
from qsim_codes.errors import InputError


class CSSCode(StabilizerCode):
    """The stabilizer code with X checks ``hx`` and then Z checks ``hz``. Either may be ``[]``.

    ``q``, ``additive`` and ``modulus`` are as for ``StabilizerCode``.

    >>> CSSCode([[1, 1, 1, 1]], [[1, 1, 0, 0], [0, 0, 1, 1]]).k
    1
    """

    def __init__(
        self,
        hx: Any,
        hz: Any,
        *,
        symbol_size: int = 1,
        q: int | None = None,
        additive: bool = False,
        modulus: Any = None,
    ) -> None:
        field = matrices.field_of(q, hx, hz)
        hx, hz = matrices.from_user(field, hx, "hx", modulus), matrices.from_user(field, hz, "hz", modulus)
        qubits = max(hx.shape[1], hz.shape[1])
        if qubits == 0:
            raise InputError("hx and hz are both empty. A code needs at least one qubit.")
        hx, hz = (gf2.zeros(0, qubits) if checks.shape == (0, 0) else checks for checks in (hx, hz))
        if hx.shape[1] != hz.shape[1]:
            raise InputError(
                f"hx has {hx.shape[1]} columns and hz has {hz.shape[1]}, but both need one column per qubit. "
                "If the matrices hold one qubit per row, transpose them."
            )
        stacked = sparse.vstack([one_sided(hx, "X"), one_sided(hz, "Z")], format="csr")
        if field is BINARY:
            require_even_overlaps(hx, hz)
        elif len(pairs := np.transpose(clashes(field, stacked, additive))):
            raise InputError(
                f"X check {pairs[0, 0]} and Z check {pairs[0, 1] - hx.shape[0]} (counting from 0) do not "
                f"commute: their dot product over {field} must be 0. Pairs that do not: "
                f"{len(pairs) // 2}{' or more' * is_crowded(stacked)}."
            )
        super().__init__(stacked, symbol_size=symbol_size, q=field.q, additive=additive)
        # A row of zeros keeps the side that it was given on.
        self.check_types[hx.shape[0] :] = "Z"
