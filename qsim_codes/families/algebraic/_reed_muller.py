"""Quantum Reed-Muller codes."""

from typing import Annotated

import numpy as np

from qsim_codes.codes._css import CSSCode
from qsim_codes.codes._limits import require_entries
from qsim_codes.codes._stabilizer import redefined
from qsim_codes.errors import InputError
from qsim_codes.families._registry import families
from qsim_codes.spec._arguments import Count, Range

Variables = Annotated[int, Range(2, 20)]


@families.register
def quantum_reed_muller(r: Count, m: Variables, rz: Count | None = None) -> CSSCode:
    """The code on 2^m qubits with X checks from RM(r, m) and Z checks from RM(rz, m). rz defaults to r.

    Args:
        r: The highest degree of an X check. The distance against phase flips is 2^(r + 1).
        m: The number of variables.
        rz: The highest degree of a Z check. The distance against bit flips is 2^(rz + 1).

    Returns:
        The code, with a logical qubit for each monomial of degree r + 1 to m - rz - 1.

    >>> quantum_reed_muller(1, 4)
    <quantum_reed_muller(r=1, m=4, rz=None): [[16, 6]]>
    """
    rz = r if rz is None else rz
    if r + rz > m - 2:
        raise InputError(
            f"quantum_reed_muller: r + rz = {r} + {rz} must be at most m - 2 = {m - 2}, or "
            f"{'no logical qubit is left' if r + rz == m - 1 else 'the checks do not commute'}. "
            "Lower a degree, or raise m."
        )
    return _from_monomials(r, rz, m, punctures=0)


@families.register
def punctured_reed_muller(r: Count, m: Variables, rz: Count | None = None) -> CSSCode:
    """The quantum Reed-Muller code on 2^m - 1 qubits, such as [[15, 1, 3]] for r = 1 and m = 4.

    Args:
        r: The highest degree of an X check. The distance against phase flips is 2^(r + 1) - 1.
        m: The number of variables.
        rz: The highest degree of a Z check. The distance against bit flips is 2^(rz + 1) - 1. The
            default, m - r - 1, leaves one logical qubit.

    Returns:
        The code without the qubit at the origin and without the constant checks. It has one more logical
        qubit than there are monomials of degree r + 1 to m - rz - 1.

    >>> punctured_reed_muller(1, 4).known_distance
    3
    """
    rz = max(m - r - 1, 0) if rz is None else rz
    if r + rz > m - 1:
        raise InputError(
            f"punctured_reed_muller: r + rz = {r} + {rz} must be at most m - 1 = {m - 1}, or the checks do "
            "not commute. Lower a degree, or raise m."
        )
    return _from_monomials(r, rz, m, punctures=1)


def _from_monomials(rx: int, rz: int, m: int, punctures: int) -> CSSCode:
    """A number's bits stand for a point, and for the variables of a monomial."""
    points = np.arange(punctures, 1 << m, dtype=np.int32)
    x, z = (points[np.bitwise_count(points) <= degree, None] for degree in (rx, rz))
    require_entries(len(x) + len(z), len(points))
    hx, hz = ((points & monomials == monomials).astype(np.uint8) for monomials in (x, z))
    # The undetected flats of least dimension are no stabilizers: their degree is too high, or they
    # pass through the puncture and so have odd weight.
    return redefined(CSSCode(hx, hz), known_distance=(2 << min(rx, rz)) - punctures)
