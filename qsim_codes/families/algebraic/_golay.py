"""The quantum Golay codes."""

from typing import Literal

from qsim_codes.codes._css import CSSCode
from qsim_codes.codes._stabilizer import redefined
from qsim_codes.families._registry import families
from qsim_codes.families.classical._cyclic import golay

_DISTANCES = {2: 7, 3: 5}


@families.register
def quantum_golay(q: Literal[2, 3] = 2) -> CSSCode:
    """The [[23, 1, 7]] Golay code on qubits, or with q = 3 the [[11, 1, 5]] code on qutrits.

    Args:
        q: The size of the field.

    Returns:
        The CSS code whose X checks and Z checks are both those of the classical Golay code.

    >>> quantum_golay()
    <quantum_golay(q=2): [[23, 1]]>
    """
    checks = golay(q).checks
    return redefined(CSSCode(checks, checks, q=q), known_distance=_DISTANCES[q])
